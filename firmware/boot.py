# Soco BMS starts here and not in main.py, which mpremote's soft reset skips.
import sys

import soco_bms  # noqa: F401

# Every import of a built-in module would first search the flash for a file of that name.
_path = sys.path[:]
sys.path[:] = [".frozen"]
try:
    from soco_bms.startup import start

    bms = start()
finally:
    sys.path[:] = _path
