"""Describing a bike: its configuration, the circuit for that, and the questions that lead there."""
