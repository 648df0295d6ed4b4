# Soco BMS starts here and not in main.py, which mpremote's soft reset skips.
import sys

import micropython

_path = sys.path[:]
# mpremote opens with a Ctrl-C, which must not leave the bike without its battery.
micropython.kbd_intr(-1)
try:
    import soco_bms  # noqa: F401

    # Every import of a built-in module would first search the flash for a file of that name.
    sys.path[:] = [".frozen"]
    from soco_bms.startup import start

    bms = start()
finally:
    sys.path[:] = _path
    micropython.kbd_intr(3)
