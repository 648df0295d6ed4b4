"""Works a pack's port in short turns, and finds the protocol if there are several to try."""

import sys

from . import load, module_name
from .link import Link
from .reading import implausibility

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from ..shapes.config import LinkConfig
    from .reading import Reading

    class Port(Protocol):
        def read_waiting(self, max_bytes: int) -> bytes: ...
        def write(self, data: bytes) -> None: ...
        def may_write(self) -> bool: ...

    class PackPort(Port, Protocol):
        def set_baud_rate(self, baud_rate: int) -> None: ...


# As much as can be parsed well within a turn. The port's buffer holds the longest reply.
_BYTES_PER_TURN = 128
_WAITING_MS = 25
_IDLE_MS = 50
_ROUNDS_TO_CONVINCE = 2


class LinkPoller:
    """Call `step` again after `delay_ms`. `problem` is why the last reading was thrown away."""

    # Until the next look, while a request is due but the port will not take it.
    blocked_ms = _IDLE_MS

    def __init__(self, name: str, link: Link, port: "Port") -> None:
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


class SerialPoller(LinkPoller):
    """On a serial port. The first plausible reading ends the search."""

    def __init__(self, config: "LinkConfig", port: "PackPort") -> None:
        self._config = config
        self._set_baud_rate = port.set_baud_rate
        # All now, because a task must not import.
        self._candidates = [(name, load(name)) for name in config["protocols"]]
        super().__init__(*self._next_link(), port=port)
        self.link.hurry()
        # The protocol and dialect of the last plausible reading.
        self.found: tuple[str, int] | None = None

    @property
    def has_choice(self) -> bool:
        return self.is_searching or self.link.dialect_count > 1

    def prefer(self, name: str, dialect: int) -> None:
        """Before the first step: begin with these, if the configuration allows them."""
        if name not in self._config["protocols"]:
            return
        # The rest keep their order.
        self._candidates.sort(key=lambda each: self._rank(each[0], name))
        self.name, self.link = self._next_link()
        if self.link.dialect_count == 1:
            self.link.hurry()
        elif 0 <= dialect < self.link.dialect_count:
            self.link.dialect = dialect

    @property
    def is_searching(self) -> bool:
        return len(self._candidates) > 1

    def take_reading(self) -> "Reading | None":
        reading = super().take_reading()
        if reading:
            if not self.link.silences:
                self.found = self.name, self.link.dialect
            for name, _ in self._candidates[:-1]:
                _unload(name)
            del self._candidates[:-1]
        return reading

    def _rank(self, name: str, first_name: str) -> int:
        return -1 if name == first_name else self._config["protocols"].index(name)

    def _moves_on(self) -> bool:
        link = self.link
        is_hopeless = link.has_tried_all_dialects or link.round_count >= _ROUNDS_TO_CONVINCE
        if not (self.is_searching and is_hopeless):
            return False
        self.name, self.link = self._next_link()
        return True

    def _next_link(self) -> "tuple[str, Link]":
        config, (name, protocol_type) = self._config, self._candidates[0]
        self._candidates.append(self._candidates.pop(0))
        self._set_baud_rate(config["baud_rate"] or protocol_type.baud_rate)
        return name, Link(protocol_type(config["address"]), config["is_current_inverted"])


# Its released name.
Poller = SerialPoller


def _unload(name: str) -> None:
    """Gives a protocol's RAM back to the heap."""
    if sys.implementation.name == "micropython":
        package, _, module = module_name(name).rpartition(".")
        del sys.modules[module_name(name)]
        delattr(sys.modules[package], module)
