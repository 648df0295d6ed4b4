"""A bike, a display and a board in simulated time. All of it runs on MicroPython too."""
