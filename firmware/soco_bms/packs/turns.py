"""Works a pack's link in short turns, over a wire or a radio."""

from .reading import implausibility

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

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
    """Call `step` again after `delay_ms`. `problem` is why the last reading was thrown away."""

    # Until the next look, while a request is due but the port will not take it.
    blocked_ms = _IDLE_MS

    def __init__(self, name: str, link: "Link", port: "Port") -> None:
        self.name, self.link = name, link
        self.delay_ms = 0
        self.problem: str | None = None
        # Plausible or not: its alarms may say what is wrong.
        self.latest: Reading | None = None
        self._port = port

    @property
    def is_searching(self) -> bool:
        return False

    def step(self, now_ms: int) -> "Reading | None":
        link, port = self.link, self._port
        self.delay_ms = 0
        if link.has_frames:
            link.digest()
            return None
        if link.has_news:
            return self.take_reading()
        data, idle_ms = port.read_waiting(_BYTES_PER_TURN), _IDLE_MS
        if data:
            link.receive(data, now_ms)
        if not link.has_frames and link.is_due(now_ms):
            if self._moves_on():
                return None
            idle_ms = self.blocked_ms
            if port.may_write():
                port.write(link.next_request(now_ms))
        if not link.has_frames and len(data) < _BYTES_PER_TURN:
            self.delay_ms = _WAITING_MS if link.is_waiting else idle_ms
        return None

    def take_reading(self) -> "Reading | None":
        """The present one, if it is plausible."""
        reading = self.link.take_reading()
        if reading is None:
            return None
        self.problem = implausibility(reading)
        if not (self.problem and self.is_searching):
            self.latest = reading
        return None if self.problem else reading

    def _moves_on(self) -> bool:
        return False
