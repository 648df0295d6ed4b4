"""What the emulator keeps track of over time, apart from the bus's health."""
