"""The firmware on a virtual board, with a bike and a source around it."""
