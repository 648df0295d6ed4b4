"""Judging: from a bus and what a board says of itself to verdicts, their words and the report."""
