"""Lets today's virtual board run an earlier release's firmware. Runs on MicroPython too."""

import sys


class _NoHeap:
    pass


def add_missing_names():
    """Give the firmware on the path what the virtual board looks for in it."""
    import soco_bms

    if not hasattr(soco_bms, "_started"):
        from soco_bms import startup

        soco_bms._started = startup._started
    if soco_bms.__version__ == "1.1.0":
        soco_bms._heap = sys.modules["soco_bms._heap"] = _NoHeap()
