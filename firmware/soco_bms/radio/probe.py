"""Finds the dialect that a BMS speaks over its radio, from how its first reply begins."""

from .. import clock, packs
from . import LinkError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ..packs.protocol import PackProtocol, Request
    from .gatt import Port

# Waiting out each dialect in turn would outlast the dashboard's patience.
_BETWEEN_MS = 160
# After each round. A JBD can miss the first request, and a Daly can take 2 s.
_ROUND_WAITS_MS = (500, 2500, 2500)
_BYTES_PER_LOOK, _LONGEST_START_BYTES = 512, 4


class Dialect:
    def __init__(
        self, name: str, protocol: "type[PackProtocol]", requests: "list[Request]", *starts: bytes
    ) -> None:
        self.name, self.protocol, self.requests, self.starts = name, protocol, requests, starts


def dialects_of(name: str) -> "list[Dialect]":
    """Not for a task, since it imports."""
    protocol = packs.load(name)
    spoken = protocol().radio_dialects()
    if not spoken:
        raise ValueError(f"{name} is not read over Bluetooth")
    return [Dialect(name, protocol, requests, *starts) for requests, starts in spoken]


class Probe:
    """After `run`, `reply` is what has come of the first one, and `took_ms` how long that took."""

    def __init__(self, port: "Port", dialects: "list[Dialect]") -> None:
        self.reply = b""
        self.took_ms = 0
        self._port, self._dialects = port, dialects
        self._found: Dialect | None = None

    def run(self, likely: "list[Dialect]") -> "Generator[int, None, Dialect]":
        """The likely ones have the first round to themselves."""
        port, connection = self._port, self._port.connection
        asked_ms: dict[Dialect, int] = {}
        for number, wait_ms in enumerate(_ROUND_WAITS_MS):
            if number == len(_ROUND_WAITS_MS) - 1:
                port.try_with_response()
            dialects = likely if likely and not number else self._dialects
            for dialect in dialects:
                yield from connection.wait(lambda: self._listen() or port.may_write(), wait_ms * 2)
                if not self._found and port.may_write():
                    port.write(dialect.requests[0].frame)
                    asked_ms.setdefault(dialect, clock.ticks_ms())
                    is_last = dialect is dialects[-1]
                    yield from connection.wait(self._listen, wait_ms if is_last else _BETWEEN_MS)
                if self._found:
                    now_ms = clock.ticks_ms()
                    self.took_ms = clock.age_ms(asked_ms.get(self._found, now_ms), now_ms)
                    if self._found not in asked_ms:
                        # A JK may still be sending from before.
                        yield from connection.turn_to_call()
                        port.write(self._found.requests[0].frame)
                    return self._found
        raise LinkError("it connects, but does not answer: wake it with a load or its charger")

    def _listen(self) -> bool:
        if self._found:
            return True
        if self._port.connection.radio.inbox.has_reached_gap():
            self.reply = b""
        data = self._port.read_waiting(_BYTES_PER_LOOK)
        if not data:
            return False
        heard = self.reply + data
        first = len(heard)
        for dialect in self._dialects:
            for start in dialect.starts:
                at = heard.find(start, 0, first)
                if at >= 0:
                    self._found, first = dialect, at
        self.reply = heard[first:] if self._found else heard[1 - _LONGEST_START_BYTES :]
        return self._found is not None
