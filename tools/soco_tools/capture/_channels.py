"""Frames from a recording of several streams at once, each of which is cut up by itself.

A phone also talks to watches and earbuds, and an analyser may have a probe on anything. So a
stream counts only from its first frame on.
"""

import heapq
from collections import Counter, deque
from collections.abc import Hashable, Iterator
from itertools import count
from typing import Generic, TypeVar

from soco_bms.frames import BAD_CHECKSUM, FRAME

from .events import Chunk, Event, EventCutter
from .protocols import NAMES, Protocol, likeliest, open_protocol

_SAMPLE_BYTES = 4096
_MOST_SAMPLES = 256
# These keep memory flat.
_MOST_CHANNELS = 64
_MOST_HELD_EVENTS = 1000

_Key = TypeVar("_Key", bound=Hashable)


class _Channel:
    def __init__(self, protocol: Protocol, is_wanted: bool) -> None:
        self.cutter = EventCutter(protocol)
        self.is_wanted = is_wanted
        self.sample = bytearray()
        # Its first events with their turns, while it is not known to be wanted.
        self.doubtful: list[tuple[int, Event]] = []
        # The turn and the size of each chunk that is not yet wholly in events.
        self.open_chunks: deque[tuple[int, int]] = deque()
        self.given_bytes = self._used_bytes = 0

    def turn_of(self, event: Event) -> int:
        turn = self.open_chunks[0][0]
        self.given_bytes += len(event.raw)
        self._used_bytes += len(event.raw)
        while self.open_chunks and self._used_bytes >= self.open_chunks[0][1]:
            self._used_bytes -= self.open_chunks.popleft()[1]
        return turn


class Channels(Generic[_Key]):
    """Events come out in the order in which they began, so a request precedes its reply."""

    def __init__(self, protocol: Protocol) -> None:
        self.frame_count = self.left_out_bytes = 0
        self._protocol = protocol
        self._channels: dict[_Key, _Channel] = {}
        self._samples: list[bytearray] = []
        self._held: list[tuple[int, int, _Key, Event]] = []
        self._numbers = count()
        self._given_turn = 0

    def open(self, key: _Key, is_wanted: bool = False) -> None:
        if len(self._channels) == _MOST_CHANNELS:
            least_used = next(iter(self._channels))
            self.interrupt(least_used)
            del self._channels[least_used]
        self._channels[key] = channel = _Channel(self._protocol, is_wanted)
        if len(self._samples) < _MOST_SAMPLES:
            self._samples.append(channel.sample)

    def feed(self, key: _Key, chunk: Chunk) -> None:
        if key not in self._channels:
            self.open(key)
        self._channels[key] = channel = self._channels.pop(key)
        if chunk.data:
            channel.sample += chunk.data[: _SAMPLE_BYTES - len(channel.sample)]
            channel.open_chunks.append((next(self._numbers), len(chunk.data)))
            self._hold(key, channel.cutter.feed(chunk))

    def interrupt(self, key: _Key) -> None:
        """Bytes are missing here, so those to come cannot complete a frame."""
        self._hold(key, self._channels[key].cutter.finish())

    def ready(self) -> Iterator[tuple[_Key, Event]]:
        while self._held:
            turn = self._held[0][0]
            earlier = [
                key
                for key, channel in self._channels.items()
                if channel.open_chunks and channel.open_chunks[0][0] < turn
            ]
            if not earlier:
                self._given_turn, _, key, event = heapq.heappop(self._held)
                yield key, event
            elif len(self._held) > _MOST_HELD_EVENTS:
                self.interrupt(earlier[0])
            else:
                return

    def finish(self) -> Iterator[tuple[_Key, Event]]:
        for key in self._channels:
            self.interrupt(key)
        return self.ready()

    def doubtful_events(self) -> Iterator[Event]:
        """The start of each stream that had no frame."""
        return (event for channel in self._channels.values() for _, event in channel.doubtful)

    def likelier_protocol(self) -> str | None:
        """One that makes far more of the streams' first bytes than ours does."""
        sizes = Counter(dict.fromkeys(NAMES, 0))
        for name in NAMES:
            protocol = open_protocol(name)
            for sample in self._samples:
                parser = protocol.new_parser()
                pieces = parser.feed(bytes(sample)) + parser.finish()
                size = sum(len(raw) for kind, raw in pieces if kind == FRAME)
                # Fewer may be chance.
                sizes[name] += size if 4 * size > len(sample) else 0
        name = likeliest(sizes)
        return name if sizes[name] > 2 * sizes[self._protocol.name] else None

    def _hold(self, key: _Key, events: list[Event]) -> None:
        channel = self._channels[key]
        for event in events:
            turn = channel.turn_of(event)
            self.frame_count += event.kind == FRAME
            if not channel.is_wanted and self._is_ours(event):
                channel.is_wanted = True
                for early_turn, early in channel.doubtful:
                    if early_turn >= self._given_turn:
                        self.left_out_bytes -= len(early.raw)
                        heapq.heappush(self._held, (early_turn, next(self._numbers), key, early))
                channel.doubtful.clear()
            if channel.is_wanted:
                heapq.heappush(self._held, (turn, next(self._numbers), key, event))
                continue
            self.left_out_bytes += len(event.raw)
            if channel.given_bytes - len(event.raw) < _SAMPLE_BYTES:
                channel.doubtful.append((turn, event))

    def _is_ours(self, event: Event) -> bool:
        """A damaged frame counts too, if a packet begins with it."""
        if event.kind != BAD_CHECKSUM:
            return event.kind == FRAME
        return not event.index_in_chunk and event.chunk.data.startswith(self._protocol.headers)
