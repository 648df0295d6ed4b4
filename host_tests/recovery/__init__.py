"""Hunts for a breach of the promise in policy.md, with faults that Hypothesis draws.

It judges by the bike's wires alone, so it also runs on an earlier release's firmware.
`python -m recovery --help` in host_tests/ runs it by hand.
"""
