"""An aftermarket BMS over Bluetooth."""

from ..radio.reader import Reader
from .bridge import BridgeSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..radio.adapter import Radio
    from ..shapes.config import SourceConfig
    from ..tracking.controller import Controller
    from . import Parts


class RadioPackSource(BridgeSource):
    def __init__(
        self,
        config: "SourceConfig",
        radio: "Radio",
        controller: "Controller",
        tell: "Callable[[str], None]",
    ) -> None:
        self.reader = Reader(config["link"], radio, tell)
        self.address: str = config["link"]["bluetooth"]
        super().__init__(config, self.reader, controller)

    def details(self) -> "list[str]":
        reader, connection = self.reader, self.reader.connection
        lines = [f"Bluetooth {self.address}: {reader.state}"]
        if reader.cause:
            lines.append("  at the last try: " + reader.cause)
        if connection.signal_dbm is not None:
            counts = (
                connection.signal_dbm,
                reader.connection_count,
                connection.radio.inbox.overflow_count,
            )
            lines.append("  signal {} dBm, connections {}, floods {}".format(*counts))
        return lines + (super().details() if reader.connection_count else [])


def open_source(config: "SourceConfig", parts: "Parts") -> RadioPackSource:
    return RadioPackSource(config, parts.radio(), parts.controller, parts.tell)
