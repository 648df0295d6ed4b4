"""Reads a log of voltage and current, for the gauge to be run over."""
