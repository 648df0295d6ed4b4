"""Describing a bike: its configuration, its circuit, and the questions that lead to them."""
