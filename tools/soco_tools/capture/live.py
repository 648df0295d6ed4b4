"""Frames and noise from a serial port, as they arrive."""

import time

from soco_bms.frames import NOISE

from .._basics.port import AnyPort
from .events import Chunk, Event, EventCutter
from .protocols import Protocol

# A frame that has stalled for this long was cut off. JBD packs pause for over 50 ms in mid-frame.
_STALLED_S = 0.5
_NOISE_GAP_S = 0.03
_NOISE_RUN_BYTES = 32


class Listener:
    """Times count from its creation, and are those at which a first byte was read."""

    def __init__(self, port: AnyPort, protocol: Protocol) -> None:
        self._port = port
        self._cutter = EventCutter(protocol)
        self._started_s = time.perf_counter()
        self._heard_s = 0.0
        self._noise: Event | None = None

    @property
    def now_s(self) -> float:
        return time.perf_counter() - self._started_s

    def listen(self) -> list[Event]:
        """Waits a moment at most. Noise is gathered into runs, not given byte by byte."""
        if data := self._port.read():
            self._heard_s = self.now_s
            return self._gather(self._cutter.feed(Chunk(data, self._heard_s)))
        if self.now_s - self._heard_s > _STALLED_S:
            return self.finish()
        return self._take_noise() if self.now_s - self._heard_s > _NOISE_GAP_S else []

    def listen_for(self, seconds: float) -> list[Event]:
        events = []
        end_s = self.now_s + seconds
        while self.now_s < end_s:
            events += self.listen()
        return events

    def finish(self) -> list[Event]:
        return self._gather(self._cutter.finish()) + self._take_noise()

    def _gather(self, events: list[Event]) -> list[Event]:
        ready = []
        for event in events:
            if event.kind != NOISE:
                ready += [*self._take_noise(), event]
                continue
            noise = self._noise
            self._noise = noise._replace(raw=noise.raw + event.raw) if noise else event
            if len(self._noise.raw) >= _NOISE_RUN_BYTES:
                ready += self._take_noise()
        return ready

    def _take_noise(self) -> list[Event]:
        noise = self._noise
        self._noise = None
        return [noise] if noise else []
