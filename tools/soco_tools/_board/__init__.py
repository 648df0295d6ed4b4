"""Talking to a board: its prompt, installing, its commands and its tap."""
