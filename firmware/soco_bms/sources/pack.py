"""An aftermarket BMS on a second serial port."""

from .._pack_uart import PackUart
from ..flash.store import Store
from ..packs.poller import SerialPoller
from .bridge import BridgeSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..packs.poller import PackPort
    from ..shapes.config import SourceConfig
    from ..tracking.controller import Controller
    from . import Parts, Publish

_BUFFER_BYTES = 512


class PackSource(BridgeSource):
    def __init__(self, config: "SourceConfig", port: "PackPort", controller: "Controller") -> None:
        self._port = port
        self._serial_poller = SerialPoller(config["link"], port)
        super().__init__(config, self._serial_poller, controller)

    async def run(self, publish: "Publish", now_ms: int) -> None:
        # A reply may have lain there since a `bms.stop()`.
        self._port.read_waiting(_BUFFER_BYTES)
        self.poller.link.discard_unread()
        await super().run(publish, now_ms)

    def remember(self, root: str) -> "Store | None":
        if not self._serial_poller.has_choice:
            return None
        from ..packs.memory import FORMAT, LINK_FILE, LinkMemory

        self.store = Store(root, LINK_FILE, FORMAT, LinkMemory(self._serial_poller))
        return self.store


def open_source(config: "SourceConfig", parts: "Parts") -> PackSource:
    hardware = parts.hardware
    link = config["link"]
    de = hardware.de_pin(link)
    port = PackUart(hardware.uart(link), de, parts.is_free_time, hardware)
    return PackSource(config, port, parts.controller)
