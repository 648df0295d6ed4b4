"""Shows the bike's bus to a computer, through the REPL. docs/architecture.md has the format.

The computer asks for each batch, so the board never has output waiting on one that has stalled.
"""

import json
import struct
import sys

from .. import clock
from ..tracking.backlog import Backlog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import Protocol

    from ..emulator import Emulator
    from ..shapes.report import Facts

    class Watched(Protocol):
        emulator: Emulator

        def watch(self, tap: "Tap | None") -> None: ...


GREETING, FORMAT, FAREWELL = "soco-tap", 1, "soco-tap ends"
ASK_BUS, ASK_FACTS = "?", "f"
# The microsecond at which the bytes ended, whether we sent them, and how many follow.
RECORD_HEAD = "<IBH"
RECORD_HEAD_BYTES = 7

# Some four seconds of the bus.
_BUFFER_BYTES = 3072
_BATCH_MS = 100
_UNWATCHED_MS = 60_000
# An ESP32 holds up the tick while its UART is full, so each line gets the time to leave.
_LINE_BYTES, _LINE_MS = 16, 3


class Tap:
    def __init__(self) -> None:
        self.dropped_bytes = 0
        self._records = Backlog(_BUFFER_BYTES)

    def note(self, end_us: int, is_sent: bool, data: bytes) -> None:
        if not self._records.add(struct.pack(RECORD_HEAD, end_us, is_sent, len(data)) + data):
            self.dropped_bytes += len(data)

    def take(self) -> bytes:
        records = self._records.take(_BUFFER_BYTES)
        self._records.has_reached_gap()
        return records


def _as_json(value: object) -> "Iterator[bytes]":
    """In small pieces. All at once could hold up a reply, and may not fit a nearly full heap."""
    if isinstance(value, dict) and value:
        for index, key in enumerate(value):
            yield (b"," if index else b"{") + json.dumps(key).encode() + b":"
            yield from _as_json(value[key])
        yield b"}"
    elif isinstance(value, list) and value:
        for index, item in enumerate(value):
            yield (b"," if index else b"[") + json.dumps(item).encode()
        yield b"]"
    else:
        yield json.dumps(value).encode()


def _in_lines(pieces: "Iterable[bytes]") -> "Iterator[bytes]":
    rest = b""
    for piece in pieces:
        data = rest + piece if rest else piece
        whole = len(data) - len(data) % _LINE_BYTES
        for at in range(0, whole, _LINE_BYTES):
            yield data[at : at + _LINE_BYTES]
        rest = data[whole:]
    if rest:
        yield rest


def serve(
    app: "Watched",
    facts: "Callable[[], Facts]",
    read_key: "Callable[[int], str | None]",
    write_line: "Callable[[str], object]",
) -> None:
    """Until any other key comes, or none for a minute."""
    tap = Tap()
    try:
        write_line(f"{GREETING} {FORMAT} {clock.ticks_us()}")
        app.watch(tap)
        while True:
            key = read_key(_UNWATCHED_MS)
            if key == ASK_BUS:
                clock.sleep_ms(_BATCH_MS)
                pieces: Iterable[bytes] = (tap.take(),)
            elif key == ASK_FACTS:
                pieces = _as_json(facts())
            else:
                break
            end_line = f"@{clock.ticks_us()} {tap.dropped_bytes}"
            for line in _in_lines(pieces):
                write_line("=" + line.hex())
                clock.sleep_ms(_LINE_MS)
            write_line(end_line)
    finally:
        app.watch(None)
        if tap.dropped_bytes:
            app.emulator.events.add(
                f"the computer fell behind; {tap.dropped_bytes} bytes not shown"
            )
    write_line(FAREWELL)


def serve_repl(app: "Watched", facts: "Callable[[], Facts]") -> None:
    micropython, select = __import__("micropython"), __import__("select")
    waiting = select.poll()
    waiting.register(sys.stdin, select.POLLIN)
    # Then a Ctrl-C is a key like any other, and cannot land in a reply.
    micropython.kbd_intr(-1)
    try:
        serve(app, facts, lambda ms: sys.stdin.read(1) if waiting.poll(ms) else None, print)
    finally:
        micropython.kbd_intr(3)
