"""Works a pack's link in short turns, over a wire or a radio."""

from .. import clock
from .._modules import load
from .reading import implausibility

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from .link import Link
    from .reading import Reading

    class Port(Protocol):
        def read_waiting(self, max_bytes: int) -> bytes: ...
        def write(self, data: bytes) -> None: ...
        def may_write(self) -> bool: ...


# As much as can be parsed well within a turn. The port's buffer holds the longest reply.
_BYTES_PER_TURN = 128
_WAITING_MS = 25
_IDLE_MS = 50


class LinkPoller:
    """`problem` is why the last reading was thrown away."""

    # Until the next look, while a request is due but the port will not take it.
    blocked_ms = _IDLE_MS
    # Until the next call of `step`.
    delay_ms = 0
    _stepper: "Any" = None

    def __init__(self, name: str, link: "Link", port: "Port") -> None:
        self.name = name
        self.link = link
        self.problem: str | None = None
        # Plausible or not: its alarms may say what is wrong.
        self.latest: Reading | None = None
        self._port = port

    @property
    def is_searching(self) -> bool:
        return False

    async def next_reading(self, now_ms: int) -> "tuple[Reading | None, int]":
        """Work the link until it has news. Return any plausible reading, and the time by then."""
        while True:
            self._supervise(now_ms)
            delay_ms = 0
            if self.link.has_frames:
                self.link.digest()
            elif self.link.has_news:
                return self.take_reading(), now_ms
            else:
                delay_ms = self._exchange(now_ms)
            now_ms = await clock.pause(delay_ms)

    def take_reading(self) -> "Reading | None":
        """Return the present reading, if it is plausible."""
        reading = self.link.take_reading()
        if reading is None:
            return None
        self.problem = implausibility(reading)
        if not (self.problem and self.is_searching):
            self.latest = reading
        return None if self.problem else reading

    def step(self, now_ms: int) -> "Reading | None":
        """Take one turn of `next_reading`, for a caller that has no scheduler."""
        self._stepper = self._stepper or load("_stepping").for_poller(self)
        reading: Reading | None = self._stepper.take_turn(now_ms)
        self.delay_ms = self._stepper.delay_ms
        return reading

    def _exchange(self, now_ms: int) -> int:
        """Take what has come, send any request that is due, and return the delay to the next."""
        link = self.link
        port = self._port
        data = port.read_waiting(_BYTES_PER_TURN)
        idle_ms = _IDLE_MS
        if data:
            link.receive(data, now_ms)
        if not link.has_frames and link.is_due(now_ms):
            if self._moves_on():
                return 0
            idle_ms = self.blocked_ms
            if port.may_write():
                port.write(link.next_request(now_ms))
        if link.has_frames or len(data) == _BYTES_PER_TURN:
            return 0
        return _WAITING_MS if link.is_waiting else idle_ms

    def _supervise(self, now_ms: int) -> None:
        """Look after the link before each turn. A wire needs nothing."""

    def _moves_on(self) -> bool:
        """Change to another protocol if a search should, and return whether it has."""
        return False
