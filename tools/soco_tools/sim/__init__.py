"""Simulating: a bike, packs, a display and a board. The public modules run on MicroPython too."""
