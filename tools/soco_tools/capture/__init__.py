"""Reads recordings of a bus in any known form, and writes our own."""
