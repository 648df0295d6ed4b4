"""A simulated Pico W on a USB port, which takes an install as a real one does."""
