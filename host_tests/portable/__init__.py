"""Tests that run under both CPython and the MicroPython unix port, so they cannot use pytest.

Each `test_` function takes the path of a folder that holds the default Pico configuration.
test_portable.py finds and runs them.
"""
