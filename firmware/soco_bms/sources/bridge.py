"""What the sources that read an aftermarket BMS share."""

from .. import clock
from ..flash.store import Store
from ..policy import ReadingPolicy
from ..tracking._load_check import LoadCheck
from ..tracking._pack_memory import FORMAT, PACKS_FILE, PackMemory
from . import GAUGE, PACK, TaskSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..packs.reading import Reading
    from ..packs.turns import LinkPoller
    from ..shapes.config import SourceConfig
    from ..tracking.controller import Controller
    from . import Publish
    from ._bms_gauge import BmsGauge


class BridgeSource(TaskSource):
    """With a `gauge`, the bike is told that gauge's percentage in place of the BMS's own."""

    kind = PACK
    # What the pack is remembered by.
    address = "wire"
    gauge: "BmsGauge | None" = None
    packs_store: "Store | None" = None

    def __init__(
        self, config: "SourceConfig", poller: "LinkPoller", controller: "Controller"
    ) -> None:
        super().__init__(config)
        self.poller = poller
        self.check = LoadCheck(controller)
        self.memory = PackMemory()
        self.ignored_probes = config["link"].get("ignored_probes", ())
        self._controller = controller
        self._policy = ReadingPolicy(config, controller)
        self._alarms: tuple[str, ...] = ()
        self._without_probes: Callable[..., Reading] | None = None
        if self.ignored_probes:
            from ..packs._probes import without_probes

            self._without_probes = without_probes

    @property
    def alarms(self) -> "tuple[str, ...]":  # type: ignore[override]
        if self.check.is_idle:
            return ("wrong pack",)
        return self._alarms + self.gauge.alarms if self.gauge else self._alarms

    def may_charge(self) -> bool:
        return self._controller.is_standing and self.poller.link.direction.allows_charging()

    def recall_packs(self, root: str) -> Store:
        """Before the first reading: recall what earlier rides have shown of the BMS."""
        self.packs_store = Store(root, PACKS_FILE, FORMAT, self.memory)
        self._use_known_sign()
        return self.packs_store

    async def run(self, publish: "Publish", now_ms: int) -> None:
        while True:
            reading, now_ms = await self.poller.next_reading(now_ms)
            if latest := self.poller.latest:
                alarms = set(latest.alarms)
                if latest.discharge_mosfet is False:
                    alarms.add("output off")
                self._alarms = tuple(sorted(alarms))
            if reading:
                if self.gauge:
                    # In turns of their own: beside the gauge the heap is fuller, and turns slower.
                    await clock.pause(0)
                reading = await self._checked(reading, now_ms)
                if reading and self.gauge:
                    now_ms = await clock.pause(0)
                    # It ends with a pause.
                    await self.gauge.take(reading)
                if reading:
                    publish(self._values_of(reading, now_ms))
                elif self.check.is_idle:
                    publish(None)
            now_ms = await clock.pause(0)

    async def _checked(self, reading: "Reading", now_ms: int) -> "Reading | None":
        """Return the reading, unless the bike shows it to be false."""
        finding = self.check.note(reading, now_ms)
        if finding == "reversed":
            direction = self.poller.link.direction
            direction.settle(not direction.is_inverted)
            self.memory.keep_sign(self.address, direction.is_inverted)
            if self.gauge:
                self.gauge.forget()
                if self.check.at_rest:
                    # A first guess under load would be much worse.
                    await self.gauge.take(self.check.at_rest)
            return None
        if finding == "idle":
            self._reject()
        return None if self.check.is_idle else reading

    def _reject(self) -> None:
        """Undo what a pack has done that turns out not to be the bike's."""
        if self.gauge:
            self.gauge.disown()

    def _use_known_sign(self) -> None:
        is_inverted = self.memory.known["signs"].get(self.address)
        if is_inverted is not None:
            self.poller.link.direction.settle(is_inverted)

    def _values_of(self, reading: "Reading", now_ms: int) -> "dict[str, int]":
        if self._without_probes:
            reading = self._without_probes(reading, self.ignored_probes)
        self.last_reading = reading
        given = self._policy.fields(reading, now_ms, self.may_charge())
        values = self._completed(given, self.poller.name)
        shown_pct = self.gauge.shown_pct if self.gauge else None
        if shown_pct is not None:
            values["soc"] = int(shown_pct + 0.5)
            self._origins["soc"] = GAUGE
        return values
