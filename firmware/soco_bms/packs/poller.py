"""Works a pack's port in short turns, and finds the protocol if there are several to try."""

import sys

from ..policy import implausibility
from . import load, module_name
from .link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from .reading import Reading

    class PackPort(Protocol):
        def read_waiting(self, max_bytes: int) -> bytes: ...
        def write(self, data: bytes) -> None: ...
        def set_baud_rate(self, baud_rate: int) -> None: ...
        def may_write(self) -> bool: ...


# As much as can be parsed well within a turn. The port's buffer holds the longest reply.
_BYTES_PER_TURN = 128
_WAITING_MS = 25
_IDLE_MS = 50
_ROUNDS_TO_CONVINCE = 2


class Poller:
    """Call `step` again after `delay_ms`. `problem` is why the last reading was thrown away."""

    def __init__(self, config: "dict[str, Any]", port: "PackPort") -> None:
        self.delay_ms = 0
        self.problem: str | None = None
        # Plausible or not: its alarms may say what is wrong.
        self.latest: Reading | None = None
        self._config = config
        self._port = port
        # All now, because a task must not import.
        self._candidates = [(name, load(name)) for name in config["protocols"]]
        self._try_next()

    @property
    def is_searching(self) -> bool:
        return len(self._candidates) > 1

    def step(self, now_ms: int) -> "Reading | None":
        link, port = self.link, self._port
        self.delay_ms = 0
        if link.has_frames:
            link.digest()
            return None
        if link.has_news:
            return self.take_reading()
        data = port.read_waiting(_BYTES_PER_TURN)
        if data:
            link.receive(data, now_ms)
        if not link.has_frames and link.is_due(now_ms):
            is_hopeless = link.has_tried_all_dialects or link.round_count >= _ROUNDS_TO_CONVINCE
            if self.is_searching and is_hopeless:
                self._try_next()
                return None
            if port.may_write():
                port.write(link.next_request(now_ms))
        if not link.has_frames and len(data) < _BYTES_PER_TURN:
            self.delay_ms = _WAITING_MS if link.is_waiting else _IDLE_MS
        return None

    def _try_next(self) -> None:
        self.name, protocol_type = self._candidates[0]
        self._candidates.append(self._candidates.pop(0))
        self.link = Link(
            protocol_type(self._config["address"]), self._config["is_current_inverted"]
        )
        self._port.set_baud_rate(self._config["baud_rate"] or protocol_type.baud_rate)

    def take_reading(self) -> "Reading | None":
        """The present one, if it is plausible. The first such ends the search."""
        reading = self.link.take_reading()
        if reading is None:
            return None
        self.problem = implausibility(reading)
        if not (self.problem and self.is_searching):
            self.latest = reading
        if self.problem:
            return None
        for name, _ in self._candidates[:-1]:
            _unload(name)
        del self._candidates[:-1]
        return reading


def _unload(name: str) -> None:
    """Gives a protocol's RAM back to the heap."""
    if sys.implementation.name == "micropython":
        package, _, module = module_name(name).rpartition(".")
        del sys.modules[module_name(name)]
        delattr(sys.modules[package], module)
