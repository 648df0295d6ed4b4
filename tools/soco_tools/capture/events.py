"""From stretches of bytes to frames and noise, each with its place and its time."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from soco_bms.frames import Piece

from .protocols import Protocol


class Chunk(NamedTuple):
    data: bytes
    time_s: float | None = None
    line: int | None = None
    # For a binary file, where `data` starts in it.
    file_offset: int | None = None


class Event(NamedTuple):
    """A piece of the stream. `chunk` holds its first byte, at `index_in_chunk`."""

    kind: str
    raw: bytes
    chunk: Chunk
    index_in_chunk: int

    @property
    def time_s(self) -> float | None:
        return self.chunk.time_s

    @property
    def place(self) -> str:
        if self.chunk.line is not None:
            return f"line {self.chunk.line}"
        if self.chunk.file_offset is not None:
            return f"offset {self.chunk.file_offset + self.index_in_chunk}"
        return f"{self.chunk.time_s:.3f} s"


# Half the time of Event(...), and it runs for every frame.
_new_event = tuple.__new__


class EventCutter:
    def __init__(self, protocol: Protocol) -> None:
        self._parser = protocol.new_parser()
        self._chunks: deque[Chunk] = deque()
        self._index = 0

    def feed(self, chunk: Chunk) -> list[Event]:
        self._chunks.append(chunk)
        return self._locate(self._parser.feed(chunk.data))

    def finish(self) -> list[Event]:
        return self._locate(self._parser.finish())

    def _locate(self, pieces: list[Piece]) -> list[Event]:
        events = []
        chunks = self._chunks
        index = self._index
        for kind, raw in pieces:
            while index >= len(chunks[0].data):
                index -= len(chunks.popleft().data)
            events.append(_new_event(Event, (kind, raw, chunks[0], index)))
            index += len(raw)
        self._index = index
        return events


def cut_events(chunks: Iterable[Chunk], protocol: Protocol) -> Iterator[Event]:
    cutter = EventCutter(protocol)
    for chunk in chunks:
        if chunk.data:
            yield from cutter.feed(chunk)
    yield from cutter.finish()
