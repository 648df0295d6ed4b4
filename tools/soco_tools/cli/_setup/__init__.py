"""`soco-bms setup`: from a board on a USB cable to a checked install, in plain questions."""
