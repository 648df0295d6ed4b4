"""Runs code under the real MicroPython unix port, with the project importable."""

import os
import subprocess
import sys
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]


def run_micropython(code: str) -> str:
    """Runs MicroPython's unix port, and returns all that it printed, a traceback included."""
    path = [
        ".frozen",
        *(str(_ROOT / folder) for folder in ("firmware", "tools", "host_tests", "")),
    ]
    return subprocess.run(
        [sys.executable, "-m", "micropython_unix", "-c", code],
        env=os.environ | {"MICROPYPATH": ":".join(path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ).stdout
