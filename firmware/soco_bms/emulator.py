"""The path from a source to the replies, as the board and `soco-bms emulate` both run it."""

from . import health
from .battery import Battery
from .events import EventLog
from .responder import Responder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .sources import Source


class Emulator:
    def __init__(self, config: "dict[str, Any]", source: "Source") -> None:
        self.source = source
        self.events = EventLog()
        self.battery = Battery(config["serial"], config["source"]["hold_ms"])
        self.responder = Responder(self.battery)
        self.state = health.SILENT

    def read_source(self, now_ms: int) -> None:
        self.battery.update(self.source.read(now_ms), now_ms)

    def keep_time(self, now_ms: int) -> None:
        """Age the reading and the bus state. Apart from `read_source`, since that may fail."""
        self.events.advance(now_ms)
        self.battery.update(None, now_ms)
        state = self.responder.health.assess(self.battery.told is not None, now_ms)
        if state != self.state:
            self.state = state
            self.events.add(health.EXPLANATIONS[state])
