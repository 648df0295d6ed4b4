"""Our own capture format. docs/captures.md defines it."""

import os
import re
import time
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from pathlib import Path

from ..errors import UserError
from .events import Chunk, Event

FORMAT = 1
HEADER = re.compile(r"\s*# soco-bms capture, format (\d{1,9})(?:, protocol ([a-z0-9-]+))?")
_RECORD = re.compile(r"\s*(\d{1,12}\.\d+)\s+((?:[0-9A-Fa-f]{2}[ \t]*)*+)(.*)", re.ASCII)
_BYTES_PER_LINE = 512
_SYNC_S = 2


class Recorder:
    """Writes through at once, so a kill loses no frame, and a power cut only the last seconds."""

    def __init__(self, path: Path, protocol: str, baud_rate: int, may_overwrite: bool) -> None:
        self._file = path.open("wb" if may_overwrite else "xb")
        self._can_sync = path.is_file()
        self._synced_s = time.monotonic()
        started = datetime.now().astimezone().isoformat(timespec="milliseconds")
        self._write(
            f"# soco-bms capture, format {FORMAT}, protocol {protocol}\n"
            f"# started {started} at {baud_rate} baud\n"
        )

    def add(self, event: Event) -> None:
        for start in range(0, len(event.raw), _BYTES_PER_LINE):
            data = event.raw[start : start + _BYTES_PER_LINE]
            self._write(f"{event.time_s:.4f} {data.hex(' ').upper()}\n")

    def close(self) -> None:
        self._file.close()

    def _write(self, text: str) -> None:
        self._file.write(text.encode())
        self._file.flush()
        if self._can_sync and time.monotonic() - self._synced_s > _SYNC_S:
            self._synced_s = time.monotonic()
            os.fsync(self._file.fileno())


def read_native(lines: Iterable[tuple[int, str]], warn: Callable[[str], None]) -> Iterator[Chunk]:
    """Captures that were joined end to end read as one, with their times running on."""
    base_s = last_s = 0.0
    for number, line in lines:
        if record := _RECORD.match(line):
            last_s = base_s + float(record[1])
            rest = record[3].strip()
            if rest and not rest.startswith("#"):
                warn(f"line {number}: cut short or damaged after {len(record[2].split())} bytes")
            yield Chunk(bytes.fromhex(record[2]), last_s, number)
        elif header := HEADER.match(line):
            if int(header[1]) != FORMAT:
                raise UserError(f"capture format {header[1]} needs a newer soco-bms")
            base_s = last_s
        elif line.strip() and not line.lstrip().startswith("#"):
            warn(f"line {number}: not a time and bytes, so it is left out")
