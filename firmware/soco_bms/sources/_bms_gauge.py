"""The gauge behind a BMS. A divider, if there is one, feeds it while the BMS is silent."""

from .. import clock
from .._errors import in_words
from ..flash.store import Store
from ..gauge.estimator import Estimator
from ..gauge.memory import FORMAT, GAUGE_FILE, Memory
from ..storage import LEAST_GAIN, MOST_GAIN
from ..tracking.feeds import FRESH_MS
from ._cells import Cells
from ._findings import lines_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ..packs.reading import Reading
    from ..shapes.config import PackConfig
    from ..shapes.report import Percentages
    from ..tracking.controller import Controller
    from .gauge import GaugeSource

# From this on, the estimator takes a gap for a lost link, and tries its charge on the voltage.
_LOST_MS = 15_000
# Far beyond what the estimator bridges, and still a small integer.
_LONGEST_MS = 3_600_000
# The stored charge is the weakest cell's, so its trial waits for the cells. A Daly's come last.
_CELLS_WAIT_MS = 4000
_APART_PCT, _LASTING_S = 10, 60
# The divider and the BMS are read up to seconds apart, so they are only compared at rest.
_RESTING_MA, _MOST_COMPARISONS = 2000, 16
# A divider that was further off than this has misled the estimator.
_MISLEADING_GAIN = 0.01
# The same for a weakest cell that was further from where it was taken to be, and the most stored.
_MISLEADING_V, _MOST_WEAKNESS_MV = 0.005, 2000
_REASONS = {
    "misfit": "{} cannot be this pack; check cells and chemistry under [pack]",
    "wrong_cells": "the BMS counts {}; check cells under [pack]",
}


class BmsGauge:
    """Give `take` each reading, and call `step` while `is_busy`. Call `keep_time` before both."""

    def __init__(
        self, pack: "PackConfig", controller: "Controller", divider: "GaugeSource | None"
    ) -> None:
        settings = pack["cells"], pack["capacity_mah"], pack["rest_curve_mv"], pack["empty_mv"]
        self.memory: Memory = divider.memory if divider else Memory(lambda: Estimator(*settings))
        self.store: Store | None = None
        self.alarms: tuple[str, ...] = ()
        self._controller, self._divider = controller, divider
        self._cells = Cells(pack["cells"])
        self._turns: Iterator[None] | None = None
        self._reading: Reading | None = None
        # As shapes/report.pyi lists them, and what to quote beside that.
        self._code, self._detail = "starting", ""
        self._now_ms = clock.ticks_ms()
        # Since the last sample, and the part of that in which the bike may have moved.
        self._gap_ms = self._moved_ms = 0
        # Since the BMS's last reading, and since its first.
        self._silent_ms = self._heard_ms = 0
        # For how long samples have been of no use. Our number outlasts a few, once it has had one.
        self._refused_ms = FRESH_MS
        self._apart_s = 0.0
        self._gain, self._comparison_count = 1.0, 0
        self._is_scaled = self._is_from_divider = False
        if divider:
            divider._bms_gauge = self

    @property
    def gain(self) -> float:
        return self._divider.gain if self._divider else self._gain

    @gain.setter
    def gain(self, gain: float) -> None:
        self._gain = gain
        if self._divider:
            self._divider.gain = gain

    @property
    def is_busy(self) -> bool:
        return self._turns is not None

    @property
    def shown_pct(self) -> "float | None":
        """None if the gauge cannot work."""
        estimator = self.memory.estimator
        is_refusing = self._code not in ("starting", "reading") and self._refused_ms >= FRESH_MS
        has_number = estimator.is_started or estimator.is_remembered
        return estimator.shown_pct if has_number and not is_refusing else None

    def keep_time(self, now_ms: int) -> None:
        step_ms, self._now_ms = min(clock.age_ms(self._now_ms, now_ms), _LONGEST_MS), now_ms
        self._gap_ms = min(self._gap_ms + step_ms, _LONGEST_MS)
        if not self._controller.is_standing:
            self._moved_ms = min(self._moved_ms + step_ms, _LONGEST_MS)
        self._silent_ms = min(self._silent_ms + step_ms, _LONGEST_MS)
        self._refused_ms = min(self._refused_ms + step_ms, FRESH_MS)
        if self._reading:
            self._heard_ms = min(self._heard_ms + step_ms, _CELLS_WAIT_MS)

    def take(self, reading: "Reading") -> None:
        self._reading, self._silent_ms = reading, 0
        self._turns = self._turns or self._follow_bms(reading)

    def follow_divider(self, voltage_v: float, current_a: "float | None") -> "Iterator[None]":
        """Both sources' tasks step the one sample, so that neither depends on the other."""
        self.keep_time(clock.ticks_ms())
        estimator = self.memory.estimator
        is_blank = not (self._reading or estimator.is_started or estimator.is_remembered)
        if (self._silent_ms > FRESH_MS or is_blank) and not (self._turns or self._cells.problem):
            self._is_from_divider = True
            self._turns = self._estimate(voltage_v, current_a, None)
        while self._turns:
            self.step()
            yield

    def step(self) -> None:
        try:
            if self._turns:
                next(self._turns)
        except StopIteration:
            self._turns = None
        except Exception as error:
            # The BMS's own percentage is better than none.
            self._turns = None
            self._code = "no_memory" if isinstance(error, MemoryError) else "failed"
            self._detail = in_words(error)

    def calibrate(self, voltage_v: object) -> None:
        if not self._divider:
            raise ValueError("there is no divider to calibrate: the gauge takes the BMS's voltage")
        self._divider.calibrate(voltage_v)

    def report(self) -> "Percentages":
        shown_pct, reading = self.shown_pct, self._reading
        return {
            "gauge_pct": None if shown_pct is None else int(shown_pct + 0.5),
            "bms_pct": min((reading.soc_permille + 5) // 10, 100) if reading else None,
            "are_apart": shown_pct is not None and self._apart_s >= _LASTING_S,
        }

    def details(self) -> "list[str]":
        report = self.report()
        if report["gauge_pct"] is not None:
            line = "Gauge: {gauge_pct} %".format(**report)
            if self._reading:
                tense = "last said" if self._silent_ms > FRESH_MS else "says"
                line += ", and the BMS itself {} {} %".format(tense, report["bms_pct"])
        elif self._code in ("starting", "reading"):
            line = "Gauge: no reading yet"
        else:
            reason = _REASONS.get(self._code, "{}").format(self._detail)
            line = f"Gauge: not in use, so the bike is told the BMS's own percentage: {reason}"
        lines = [line]
        if report["are_apart"]:
            lines.append(f"  the two have been over {_APART_PCT} points apart for a while")
        if self._cells.is_listed:
            below_mv = self._cells.weakness_v * 1000
            lines.append(f"  it follows the weakest cell, {below_mv:.0f} mV below the mean")
        return lines + lines_of(self.memory.estimator, self.gain if self._divider else None)

    def remember(self, root: str) -> Store:
        self.store = Store(root, GAUGE_FILE, FORMAT, self)
        return self.store

    @property
    def is_due(self) -> bool:
        return self.memory.is_due

    def recall(self, document: "dict[str, Any]") -> None:
        self.memory.recall(document)
        scale, weakness_mv = document.get("scale"), document.get("weakness_mv")
        if isinstance(weakness_mv, int) and 0 <= weakness_mv <= _MOST_WEAKNESS_MV:
            self._cells.weakness_v = weakness_mv / 1000
        if self._divider and isinstance(scale, int) and LEAST_GAIN <= scale / 10_000 <= MOST_GAIN:
            self.gain, self._is_scaled = scale / 10_000, True

    def document(self) -> "dict[str, Any]":
        document = self.memory.document()
        # A BMS that no longer lists its cells must not keep one weak for ever.
        if self._cells.is_listed or not self._reading:
            document["weakness_mv"] = round(1000 * self._cells.weakness_v)
        if self._is_scaled:
            document["scale"] = round(10_000 * self.gain)
        return document

    def _follow_bms(self, reading: "Reading") -> "Iterator[None]":
        cells, voltage_v, estimator = self._cells, reading.voltage_mv / 1000, self.memory.estimator
        was_listed, assumed_v = cells.is_listed, cells.weakness_v
        cells.note(reading)
        is_misled = not was_listed and abs(cells.weakness_v - assumed_v) > _MISLEADING_V
        if is_misled and not estimator.is_remembered:
            estimator.restart()
        if cells.problem:
            self._code, self._detail, self._refused_ms = "wrong_cells", cells.problem, FRESH_MS
        elif not estimator.least_v <= voltage_v <= estimator.most_v:
            self._code, self._detail = "misfit", f"{voltage_v:.1f} V"
        else:
            if self._divider:
                yield
                self._scale_divider(self._divider, reading)
            is_early = not cells.is_listed and self._heard_ms < _CELLS_WAIT_MS
            if is_early and estimator.is_remembered and not estimator.is_started:
                return
            yield
            yield from self._estimate(voltage_v, reading.current_ma / 1000, reading)
        if self.shown_pct is None:
            self.alarms = ("check cells",)

    def _estimate(
        self, voltage_v: float, current_a: "float | None", reading: "Reading | None"
    ) -> "Iterator[None]":
        memory, estimator = self.memory, self.memory.estimator
        gap_ms = self._gap_ms if self._gap_ms < _LOST_MS else max(self._moved_ms, _LOST_MS)
        elapsed_s = gap_ms / 1000 * estimator.is_started
        self._gap_ms = self._moved_ms = 0
        cell_min_v = self._cells.lowest_v(voltage_v)
        yield from estimator.turns(elapsed_s, voltage_v, current_a, cell_min_v)
        yield
        memory.note(elapsed_s, current_a)
        self._code, self._refused_ms, self.alarms = "reading", 0, estimator.alarms
        if reading:
            is_apart = abs(estimator.shown_pct - reading.soc_permille / 10) > _APART_PCT
            self._apart_s = min(self._apart_s + min(elapsed_s, 5), _LASTING_S) * is_apart

    def _scale_divider(self, divider: "GaugeSource", reading: "Reading") -> None:
        """So that the estimator sees the same volts from both."""
        status = self._controller.status
        if max(abs(reading.current_ma), status.current_da * 100 if status else 0) > _RESTING_MA:
            return
        pin_v = divider._divider.read()
        gain = reading.voltage_mv / 1000 / (pin_v * divider._gauge["ratio"]) if pin_v else 0
        if not LEAST_GAIN <= gain <= MOST_GAIN:
            return
        is_unchecked = self._is_from_divider and not self._is_scaled
        if is_unchecked and abs(gain - self.gain) > _MISLEADING_GAIN:
            self.memory.estimator.restart(is_scale_new=True)
        self._comparison_count = min(self._comparison_count + 1, _MOST_COMPARISONS)
        self.gain += (gain - self.gain) / self._comparison_count
        self._is_scaled = True
