"""The host tools behind the `soco-bms` command. architecture.md shows their packages."""

import sys

# MicroPython, on which `sim` runs too, has no import hooks.
if hasattr(sys, "meta_path"):
    from ._old_paths import OldPaths as _OldPaths

    sys.meta_path.insert(0, _OldPaths())
