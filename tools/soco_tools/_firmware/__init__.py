"""Making firmware: a board's files, a Pico's image, and the MicroPython beneath them."""
