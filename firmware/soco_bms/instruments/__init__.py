"""The board as its own test instrument."""
