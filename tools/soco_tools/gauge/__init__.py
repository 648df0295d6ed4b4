"""The firmware's gauge on the host: the cells' rest curves, and logs to run it over."""
