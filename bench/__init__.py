"""The emulated Pico, and the measurements made on it."""
