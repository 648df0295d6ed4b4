"""Compiles the firmware as it is imported, so that each fork's `build` finds that done."""

from soco_tools._firmware.bundle import bundled
from soco_tools.resources import PACKAGE_DIR

bundled(sorted(PACKAGE_DIR.rglob("*.py")))
