"""Runs code under the real MicroPython unix port, with the project importable."""

import os
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from soco_tools._basics.resources import PACKAGE_DIR
from soco_tools._firmware.bundle import bundled

_ROOT = Path(__file__).resolve().parents[1]


def run_micropython(code: str, firmware: Path = _ROOT / "firmware") -> str:
    """Runs MicroPython's unix port, and returns all that it printed, a traceback included."""
    path = [
        ".frozen",
        str(firmware),
        *(str(_ROOT / folder) for folder in ("tools", "host_tests", "")),
    ]
    return subprocess.run(
        [sys.executable, "-m", "micropython_unix", "-c", code],
        env=os.environ | {"MICROPYPATH": ":".join(path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ).stdout


def compiled_firmware() -> Path:
    """Returns a folder with the firmware as it is installed. It lasts as long as this process."""
    return Path(_compiled().name)


@cache
def _compiled() -> "tempfile.TemporaryDirectory[str]":
    folder = tempfile.TemporaryDirectory()
    package = Path(folder.name, "soco_bms")
    package.mkdir()
    for name, content in bundled(sorted(PACKAGE_DIR.rglob("*.py"))).items():
        (package / name).write_bytes(content)
    return folder
