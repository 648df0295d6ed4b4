"""The board as its own test instrument, through its USB port."""
