"""Several packs over Bluetooth, of which the board reads the one that drives the bike."""

from .. import clock
from ..packs.direction import Direction
from ..radio._choosing import ChoosingReader
from .radio_pack import RadioPackSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..flash.store import Store
    from ..packs.reading import Reading
    from ..radio.adapter import Radio
    from ..shapes.config import SourceConfig
    from ..tracking.controller import Controller

_TURN_CHECK_MS = 15


class SeveralPacksSource(RadioPackSource):
    """`address` is that of the pack which is being read, or else was read last."""

    reader: ChoosingReader
    _reader_type = ChoosingReader
    # The board's gauge, of either kind, whose memory goes with the pack.
    any_gauge: "Any" = None

    def __init__(
        self,
        config: "SourceConfig",
        radio: "Radio",
        controller: "Controller",
        tell: "Callable[[object], None]",
    ) -> None:
        super().__init__(config, radio, controller, tell)
        self.addresses = config["link"]["packs"]
        self._is_inverted = config["link"]["is_current_inverted"]
        self._gauged_address: str | None = None
        self._is_read = True
        self._has_judged = False
        self._begin_with(self.address)

    def recall_packs(self, root: str) -> "Store":
        store = super().recall_packs(root)
        known = self.memory.known
        if "first" not in known:
            self.memory.keep("first", self.addresses[0])
        if known.get("last") in self.addresses:
            self._begin_with(known["last"])
        return store

    def use_gauge_of_pack(self) -> None:
        """Give the gauge this pack's memory. It uses the flash."""
        gauge = self.any_gauge
        name = "soco_gauge.json"
        if self.address != self.memory.known.get("first", self.addresses[0]):
            name = name.replace(".", "_" + self.address.replace(":", "") + ".")
        # Also the same file, if the last try at it has failed.
        if gauge and gauge.store and not (gauge.store.path.endswith(name) and self._is_read):
            self._is_read = False
            (self.gauge or gauge.memory).forget()
            gauge.store.change_file(name)
            self._is_read = True
        self._gauged_address = self.address

    def may_charge(self) -> bool:
        # A spare pack in range is likely to be on its charger.
        return self.check.has_carried and super().may_charge()

    async def _checked(self, reading: "Reading", now_ms: int) -> "Reading | None":
        connection = self.reader.connection
        address = connection.address.hex(":").upper()
        if address != self.address:
            self._change_to(address)
            self.check.restart(self._has_judged, self._has_judged and self._controller.is_moving)
            # Again, with its own sign.
            reading = self.poller.take_reading() or reading
        checked = await super()._checked(reading, now_ms)
        if self.check.has_carried:
            self._has_judged = True
            self.memory.keep("last", address)
        if checked and address != self._gauged_address:
            while not connection.radio.may_call() or self._is_flash_busy():
                await clock.pause(_TURN_CHECK_MS)
            self.use_gauge_of_pack()
        return checked

    def _reject(self) -> None:
        super()._reject()
        self._has_judged = True
        self.reader.connection.pass_over()
        self.reader.restart()

    def _is_flash_busy(self) -> bool:
        return bool(self.any_gauge and self.any_gauge.store and self.any_gauge.store.must_wait)

    def _begin_with(self, address: str) -> None:
        """Before the first connection: look for this pack first, and then for the others."""
        self.reader.prefer([address] + [each for each in self.addresses if each != address])
        self._change_to(address)

    def _change_to(self, address: str) -> None:
        self.address = address
        self.poller.link.direction = Direction(self._is_inverted)
        self._use_known_sign()
