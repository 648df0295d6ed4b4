"""Aftermarket BMSs on the host: their frames in words, reading one, and playing one."""
