"""Hunts for a breach of the promise in policy.md, with faults that Hypothesis draws.

hunt.py draws each ride as plain data, and ride.py plays it, on CPython or on MicroPython's unix
port. It is judged by the bike's wires alone, so it also runs on an earlier release's firmware.
`python -m recovery --help` in host_tests/ runs it by hand.
"""
