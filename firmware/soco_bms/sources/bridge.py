"""What the sources that read an aftermarket BMS share."""

from .. import clock
from ..policy import ReadingPolicy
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
    gauge: "BmsGauge | None" = None

    def __init__(
        self, config: "SourceConfig", poller: "LinkPoller", controller: "Controller"
    ) -> None:
        super().__init__(config)
        self.poller = poller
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
        return self._alarms + self.gauge.alarms if self.gauge else self._alarms

    def may_charge(self) -> bool:
        return self._controller.is_standing and self.poller.link.direction.allows_charging()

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
                    # In turns of its own: beside the gauge the heap is fuller, and turns slower.
                    await clock.pause(0)
                    await self.gauge.take(reading)
                    now_ms = await clock.pause(0)
                publish(self._values_of(reading, now_ms))
            now_ms = await clock.pause(0)

    def _values_of(self, reading: "Reading", now_ms: int) -> "dict[str, int]":
        if self._without_probes:
            reading = self._without_probes(reading, self.ignored_probes)
        given = self._policy.fields(reading, now_ms, self.may_charge())
        values = self._completed(given, self.poller.name)
        shown_pct = self.gauge.shown_pct if self.gauge else None
        if shown_pct is not None:
            values["soc"] = int(shown_pct + 0.5)
            self._origins["soc"] = GAUGE
        return values
