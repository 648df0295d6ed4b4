"""Our own gauge: voltage through a divider, the controller's current, and an optional NTC."""

import math

from .. import clock
from ..flash.store import Store
from ..gauge.estimator import Estimator
from ..gauge.memory import FORMAT, GAUGE_FILE, Memory
from ..packs.reading import Reading
from ..policy import ReadingPolicy
from ..storage import LEAST_GAIN, MOST_GAIN
from . import Source
from ._findings import lines_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Protocol

    from ..hardware import Voltmeter
    from ..shapes.config import SourceConfig
    from ..tracking.controller import Controller
    from . import Parts

    class _BmsGauge(Protocol):
        @property
        def shown_pct(self) -> float | None: ...

        def follow_divider(self, voltage_v: float, current_a: float | None) -> Iterator[None]: ...


_WITHOUT_CONTROLLER_MS = 500
# Beyond any controller of these bikes. What one sends while it regenerates is unpublished.
_MOST_CURRENT_DA = 4000
_CALIBRATION_READS = 16

_SUPPLY_V = 3.3
_KELVIN_AT_0_C, _KELVIN_AT_25_C = 273.15, 298.15
_COLDEST_C, _HOTTEST_C = -40, 150


class GaugeSource(Source):
    period_ms = 50

    def __init__(
        self,
        config: "SourceConfig",
        open_voltmeter: "Callable[[int], Voltmeter]",
        controller: "Controller",
    ) -> None:
        super().__init__(config)
        self._gauge = gauge = config["gauge"]
        self._divider = open_voltmeter(gauge["pin"])
        self._ntc = open_voltmeter(gauge["ntc"]["pin"]) if gauge["ntc"] else None
        self._controller = controller
        self._policy = ReadingPolicy(config, controller)
        empty_mv = gauge["empty_mv"] if "empty_mv" in gauge else None
        pack = gauge["cells"], gauge["capacity_mah"], gauge["rest_curve_mv"], empty_mv
        self.memory = Memory(lambda: Estimator(*pack))
        self.gain = 1.0
        self._used_status: object = None
        self._sampled_ms: int | None = None
        self._turns: Iterator[None] | None = None
        self._reading: Reading | None = None
        self._has_current = False
        self._estimated_ms = 0
        self._report, self._code = "no reading yet", "starting"
        self._detail = ""
        # Behind a BMS that has charge = "gauge", this works the estimator and keeps its file.
        self._bms_gauge: _BmsGauge | None = None

    def remember(self, root: str) -> "Store | None":
        if self._bms_gauge:
            return None
        self.store = Store(root, GAUGE_FILE, FORMAT, self.memory)
        return self.store

    def read(self, now_ms: int) -> "dict[str, int] | None":
        """Sampling, estimating and telling take their own turns, to keep all of them short."""
        self.period_ms = 0
        if self._reading:
            reading, self._reading = self._reading, None
            self.period_ms = GaugeSource.period_ms
            values = self._policy.fields(reading, now_ms)
            if not self._has_current:
                del values["current"]
            return self._completed(values, "gauge")
        if self._turns:
            try:
                next(self._turns)
            except StopIteration:
                self._turns = None
        elif not self._take_sample(now_ms):
            self.period_ms = GaugeSource.period_ms
        return None

    def calibrate(self, voltage_v: object) -> None:
        least_v, most_v = self.memory.estimator.least_v, self.memory.estimator.most_v
        if not isinstance(voltage_v, (int, float)) or not least_v <= voltage_v <= most_v:
            raise ValueError(f"voltage must be {least_v:.0f} to {most_v:.0f} V for this pack")
        pins_v = [self._divider.read() for _ in range(_CALIBRATION_READS)]
        total_v = sum(pin_v for pin_v in pins_v if pin_v is not None)
        if None in pins_v:
            raise ValueError("the divider is open, shorted or saturated; mend that first")
        measured_v = total_v / _CALIBRATION_READS * self._gauge["ratio"]
        if not LEAST_GAIN <= voltage_v / measured_v <= MOST_GAIN:
            raise ValueError(f"the divider reads {measured_v:.1f} V: check [gauge]'s resistors")
        self.gain = voltage_v / measured_v

    def details(self) -> "list[str]":
        if self._bms_gauge:
            return [f"Divider, for when the BMS is silent: {self._report}"]
        return [f"Gauge: {self._report}"] + lines_of(self.memory.estimator, self.gain)

    def _take_sample(self, now_ms: int) -> bool:
        """Just after each frame of the controller's, so that voltage and current match."""
        status = self._controller.status
        if self._sampled_ms is None:
            # Wait for the controller: a first guess without its current may be far off.
            self._sampled_ms = now_ms
        if status is None:
            if clock.age_ms(self._sampled_ms, now_ms) < _WITHOUT_CONTROLLER_MS:
                return False
        elif status is self._used_status:
            return False
        self._used_status, self._sampled_ms = status, now_ms
        pin_v = self._divider.read()
        if pin_v is None:
            self._report = "no reading: the divider is open, shorted or saturated"
            self._code = "no_voltage"
            return False
        voltage_v = pin_v * self._gauge["ratio"] * self.gain
        estimator = self.memory.estimator
        if not estimator.least_v <= voltage_v <= estimator.most_v:
            advice = "check cells and chemistry under [pack], and the divider"
            self._report = f"no reading: {voltage_v:.1f} V cannot be this pack; {advice}"
            self._code, self._detail = "misfit", f"{voltage_v:.1f} V"
            self.alarms = ("check cells",)
            return False
        is_known = status is not None and status.current_da <= _MOST_CURRENT_DA
        current_a = -status.current_da / 10 if status and is_known else None
        self._turns = self._estimate(voltage_v, current_a, now_ms)
        return True

    def _estimate(
        self, voltage_v: float, current_a: "float | None", now_ms: int
    ) -> "Iterator[None]":
        memory, estimator, bms_gauge = self.memory, self.memory.estimator, self._bms_gauge
        alarms: tuple[str, ...] = ()
        if bms_gauge:
            yield from bms_gauge.follow_divider(voltage_v, current_a)
            shown_pct = bms_gauge.shown_pct
        else:
            memory.use_gain(self.gain)
            elapsed_s = clock.age_ms(self._estimated_ms, now_ms) / 1000 * estimator.is_started
            self._estimated_ms = now_ms
            yield from estimator.turns(elapsed_s, voltage_v, current_a)
            yield
            memory.note(elapsed_s, current_a)
            shown_pct, alarms = estimator.shown_pct, estimator.alarms
        method = "counting the controller's current"
        if not estimator.is_current_believed:
            method, current_a = "without the controller's current", None
        elif current_a is None:
            method = "from filtered voltage alone, as no current comes from the controller"
        self._report, self._code = f"{voltage_v:.2f} V, {method}", "reading"
        temp_dc = self._temp_dc()
        self.alarms = ("NTC open or short",) + alarms if self._ntc and temp_dc is None else alarms
        if shown_pct is None:
            return
        self._has_current = current_a is not None
        self._reading = Reading(
            voltage_mv=round(voltage_v * 1000),
            current_ma=round((current_a or 0) * 1000),
            soc_permille=round(shown_pct * 10),
            temp_dc=temp_dc,
            temps_dc=(),
            cycles=None,
            cells_mv=(),
            charge_mosfet=None,
            discharge_mosfet=None,
            alarms=(),
        )

    def _temp_dc(self) -> "int | None":
        """The NTC goes from the pin to ground, and a resistor from the pin to 3.3 V."""
        ntc, pin_v = self._gauge["ntc"], self._ntc.read() if self._ntc else None
        if ntc is None or pin_v is None:
            return None
        of_nominal = ntc["series_share"] * pin_v / (_SUPPLY_V - pin_v)
        temp_c = 1 / (1 / _KELVIN_AT_25_C + math.log(of_nominal) / ntc["beta"]) - _KELVIN_AT_0_C
        return round(temp_c * 10) if _COLDEST_C < temp_c < _HOTTEST_C else None


def open_source(config: "SourceConfig", parts: "Parts") -> GaugeSource:
    return GaugeSource(config, parts.hardware.voltmeter, parts.controller)
