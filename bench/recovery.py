"""The long hunt for a breach of the recovery promise. host_tests/recovery/ is the hunter."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from .figures import Figure

_ROOT = Path(__file__).resolve().parents[1]
_RIDE_COUNT = 2500
_UNIX_PORT_RIDE_COUNT = 500
_LOADED_RIDE_COUNT = 200
_PROMISED_S = 10
# The tests use 0.
_SEED = 1


def hunt(*words: object) -> dict[str, Any]:
    """In a process of its own, since it may be given another release's firmware."""
    path = os.pathsep.join(filter(None, [str(_ROOT), os.environ.get("PYTHONPATH")]))
    result: dict[str, Any] = json.loads(
        subprocess.run(
            [sys.executable, "-m", "recovery", *map(str, words)],
            cwd=_ROOT / "host_tests",
            env=os.environ | {"PYTHONPATH": path},
            stdout=subprocess.PIPE,
            check=True,
        ).stdout
    )
    return result


def measure_recovery(
    link: str, is_on_unix_port: bool = False, is_under_load: bool = False
) -> list[Figure]:
    words = ("--link", link, "--seed", _SEED)
    if is_under_load:
        found = hunt(*words, "--rides", _LOADED_RIDE_COUNT, "--under-load")
    elif is_on_unix_port:
        found = hunt(*words, "--rides", _UNIX_PORT_RIDE_COUNT, "--unix-port")
    else:
        found = hunt(*words, "--rides", _RIDE_COUNT)
    if "breach" in found:
        print(found["steps"], file=sys.stderr)
        return [Figure("Breaches", found["breach"], "none", False)]
    return [
        Figure("Breaches", "none", "none"),
        Figure("Rides / polls judged", f"{found['rides']} / {found['polls']}"),
        Figure(
            "Last wrong or missing reply after a fault's end, s",
            f"{found['longest_recovery_ms'] / 1000:.1f}",
            f"under {_PROMISED_S}",
        ),
    ]
