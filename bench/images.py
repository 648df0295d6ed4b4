"""Finds official MicroPython images on this computer. It never downloads one."""

import os
from pathlib import Path

from soco_tools._basics.errors import UserError
from soco_tools._firmware.image import read_base

NO_IMAGE = (
    "no MicroPython image: download RPI_PICO's UF2 from micropython.org, "
    "and put it in ~/.cache/rp2040py/ or name it in MICROPYTHON_UF2"
)
NO_PICO_W_IMAGE = (
    "no Pico W image: download RPI_PICO_W's UF2 from micropython.org, "
    "and put it in ~/.cache/rp2040py/pico-w/"
)
_CACHE = Path.home() / ".cache" / "rp2040py"


def find_images() -> list[Path]:
    """The one in MICROPYTHON_UF2, or else every usable one in the cache, oldest version first."""
    if named := os.environ.get("MICROPYTHON_UF2"):
        read_base(Path(named))
        return [Path(named)]
    return _usable_in(_CACHE)


def find_pico_w_images() -> list[Path]:
    return _usable_in(_CACHE / "pico-w")


def _usable_in(folder: Path) -> list[Path]:
    versions = {}
    for path in folder.glob("*.uf2"):
        try:
            versions[path] = read_base(path).version
        except UserError:
            continue
    return sorted(versions, key=lambda path: versions[path])
