"""Polls a pack on a serial port, and finds the protocol if there are several to try."""

from .._modules import unload
from . import load, module_name
from .link import Link
from .turns import LinkPoller

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from ..shapes.config import LinkConfig
    from .reading import Reading
    from .turns import Port

    class PackPort(Port, Protocol):
        def set_baud_rate(self, baud_rate: int) -> None: ...


_ROUNDS_TO_CONVINCE = 2


class SerialPoller(LinkPoller):
    """The first plausible reading ends the search."""

    def __init__(self, config: "LinkConfig", port: "PackPort") -> None:
        self._config = config
        self._set_baud_rate = port.set_baud_rate
        # All now, because a task must not import.
        self._candidates = [(name, load(name)) for name in config["protocols"]]
        # The protocols that the search has dropped, and that are still in RAM.
        self._dropped: list[str] = []
        super().__init__(*self._next_link(), port=port)
        # A search waits every dialect out in any case.
        if not self.is_searching:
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
        self._change_link()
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
            while self.is_searching:
                self._dropped.append(self._candidates.pop(0)[0])
        return reading

    def _supervise(self, now_ms: int) -> None:
        # One in each turn, since all at once would delay a reply.
        if self._dropped:
            unload(module_name(self._dropped.pop()))

    def _rank(self, name: str, first_name: str) -> int:
        return -1 if name == first_name else self._config["protocols"].index(name)

    def _moves_on(self) -> bool:
        link = self.link
        is_hopeless = link.has_tried_all_dialects or link.round_count >= _ROUNDS_TO_CONVINCE
        if not (self.is_searching and is_hopeless):
            return False
        self._change_link()
        return True

    def _change_link(self) -> None:
        """Go on to the next protocol, and keep a sign that a ride has shown."""
        direction = self.link.direction
        self.name, self.link = self._next_link()
        if direction.is_settled:
            self.link.direction = direction

    def _next_link(self) -> "tuple[str, Link]":
        config = self._config
        name, protocol_type = self._candidates[0]
        self._candidates.append(self._candidates.pop(0))
        self._set_baud_rate(config["baud_rate"] or protocol_type.baud_rate)
        return name, Link(protocol_type(config["address"]), config["is_current_inverted"])


# Its released name.
Poller = SerialPoller
