"""A million polls, four days of riding, through the whole firmware on the unix port."""

import tempfile
from pathlib import Path

from soco_bms.storage import CONFIG_FILE

from .figures import Figure
from .ride import firmware
from .unix_port import run_micropython

_POLL_COUNT = 1_000_000


def measure_soak() -> list[Figure]:
    with tempfile.TemporaryDirectory() as flash:
        (Path(flash) / CONFIG_FILE).write_bytes(firmware()[CONFIG_FILE])
        output = run_micropython(
            f"from portable.soak import soak; print(*soak({flash!r}, {_POLL_COUNT}))"
        )
    replies, used_before, used_after = map(int, output.split())
    return [
        Figure("Polls answered", f"{replies} of {_POLL_COUNT}", "all", replies == _POLL_COUNT),
        Figure(
            "Heap in use after a tenth / at the end, bytes",
            f"{used_before} / {used_after}",
            "no growth",
            used_after <= used_before + 1024,
        ),
    ]
