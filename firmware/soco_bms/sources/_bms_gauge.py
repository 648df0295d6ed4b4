"""The gauge behind a BMS. A divider, if there is one, feeds it while the BMS is silent."""

from .. import clock
from ..flash.store import Store
from ..gauge.estimator import Estimator
from ..gauge.memory import FORMAT, GAUGE_FILE, Memory
from ..storage import LEAST_GAIN, MOST_GAIN, gain_alarms
from ..tracking.feeds import FRESH_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ..packs.reading import Reading
    from ..scheduler import Pause
    from ..shapes.config import PackConfig
    from ..tracking.controller import Controller
    from .gauge import GaugeSource

_PERIOD_MS = 100
# From this on, the estimator takes a gap for a lost link, and tries its charge on the voltage.
_LOST_MS = 15_000
# Far beyond what the estimator bridges, and still a small integer.
_LONGEST_MS = 3_600_000
# The stored charge is the weakest cell's, so its trial waits for the cells. A Daly's come last.
_CELLS_WAIT_MS = 4000
_APART_PCT = 10
_LASTING_S = 60
# The divider and the BMS are read up to seconds apart, so they are only compared at rest.
_RESTING_MA = 2000
_MOST_COMPARISONS = 16
# A divider that was further off than this has misled the estimator.
_MISLEADING_GAIN = 0.01
# The same for a weakest cell that was further from where it was taken to be.
_MISLEADING_V = 0.005
_MOST_WEAKNESS_MV = 2000
# Below this it is a loose sense wire.
_LEAST_CELL_MV = 1000


class Cells:
    """Learns from a BMS's lists of cells, which may have holes, be cut short, or be old."""

    def __init__(self, count: int) -> None:
        # How far the lowest was below the mean of its own list.
        self.weakness_v = 0.0
        # The length of the longest list so far.
        self.listed_count = 0
        # The BMS's count, if it is not the configuration's.
        self.wrong_count = 0
        self._count = count
        self._is_confirmed = False

    def note(self, reading: "Reading") -> None:
        known_mv = [cell_mv for cell_mv in reading.cells_mv if cell_mv is not None]
        count = len(known_mv)
        total_mv = sum(known_mv)
        if not total_mv:
            return
        # A list that adds up to the pack's voltage is whole.
        if not self._is_confirmed and round(reading.voltage_mv * count / total_mv) == count:
            self._is_confirmed = count == self._count
            self.wrong_count = 0 if self._is_confirmed else count
        # A shorter list than before may lack the weakest.
        if self.listed_count <= count <= self._count and min(known_mv) >= _LEAST_CELL_MV:
            self.listed_count = count
            self.weakness_v = (total_mv / count - min(known_mv)) / 1000

    def lowest_v(self, voltage_v: float) -> float:
        """Return the lowest cell's voltage at this voltage of the pack."""
        return voltage_v / self._count - self.weakness_v


class BmsGauge:
    """`status` is a code of shapes/report.pyi, with the value or the error that goes with it."""

    def __init__(
        self, pack: "PackConfig", controller: "Controller", divider: "GaugeSource | None"
    ) -> None:
        settings = pack["cells"], pack["capacity_mah"], pack["rest_curve_mv"], pack["empty_mv"]
        self.memory: Memory = divider.memory if divider else Memory(lambda: Estimator(*settings))
        self.divider = divider
        self.store: Store | None = None
        self.alarms: tuple[str, ...] = ()
        self.status: tuple[str, Any] = ("starting", None)
        self.reading: Reading | None = None
        self.cells = Cells(pack["cells"])
        self._apart_s = 0.0
        # Since the BMS's last reading, and since its first.
        self.silent_ms = 0
        self._heard_ms = 0
        self._controller = controller
        self._turns: Iterator[None] | None = None
        self._now_ms = clock.ticks_ms()
        # Since the last sample, and the part of that in which the bike may have moved.
        self._gap_ms = 0
        self._moved_ms = 0
        # For how long samples have been of no use. Our number outlasts a few, once it has had one.
        self._refused_ms = FRESH_MS
        self._gain = 1.0
        self._comparison_count = 0
        self._is_scaled = False
        # The gain and `_is_scaled` from before the first comparison since power-on.
        self._unscaled: tuple[float, bool] | None = None
        self._is_from_divider = False

    @property
    def gain(self) -> float:
        return self.divider.gain if self.divider else self._gain

    @gain.setter
    def gain(self, gain: float) -> None:
        self._gain = gain
        if self.divider:
            self.divider.gain = gain

    @property
    def shown_pct(self) -> "float | None":
        """None if the gauge cannot work."""
        estimator = self.memory.estimator
        is_refusing = self.status[1] is not None and self._refused_ms >= FRESH_MS
        has_number = estimator.is_started or estimator.is_remembered
        return estimator.shown_pct if has_number and not is_refusing else None

    @property
    def are_apart(self) -> bool:
        """Whether our percentage and the BMS's have been far apart for a while."""
        return self._apart_s >= _LASTING_S

    async def run(self, pause: "Pause") -> None:
        """Keep the times between samples."""
        while True:
            self._keep_time()
            await pause(_PERIOD_MS)

    async def take(self, reading: "Reading") -> None:
        self._keep_time()
        self.reading = reading
        self.silent_ms = 0
        self._turns = self._turns or self._follow_bms(reading)
        await self._finish_sample()

    async def take_from_divider(self, voltage_v: float, current_a: "float | None") -> None:
        self._keep_time()
        estimator = self.memory.estimator
        is_blank = not (self.reading or estimator.is_started or estimator.is_remembered)
        is_miscounted = self.cells.wrong_count
        if (self.silent_ms > FRESH_MS or is_blank) and not (self._turns or is_miscounted):
            self._is_from_divider = True
            self._turns = self._estimate(voltage_v, current_a, None)
        await self._finish_sample()

    def forget(self) -> None:
        """Drop all that it has learned, and the sample under way."""
        self._turns = None
        self.memory.forget()
        self.cells = Cells(self.memory.estimator.pack[0])
        self.reading = None
        self._heard_ms = 0

    def disown(self) -> None:
        """Drop the charge and the divider's scale, which came from another pack."""
        self._turns = None
        self.memory.estimator.restart()
        self.cells = Cells(self.memory.estimator.pack[0])
        self.silent_ms = _LONGEST_MS
        if self._unscaled:
            self.gain, self._is_scaled = self._unscaled
            self._comparison_count = 0

    def calibrate(self, voltage_v: object) -> None:
        if not self.divider:
            raise ValueError("there is no divider to calibrate: the gauge takes the BMS's voltage")
        self.divider.calibrate(voltage_v)

    def remember(self, root: str) -> Store:
        self.store = Store(root, GAUGE_FILE, FORMAT, self)
        return self.store

    @property
    def is_due(self) -> bool:
        return self.memory.is_due

    def recall(self, document: "dict[str, Any]") -> None:
        self.memory.recall(document)
        scale = document.get("scale")
        weakness_mv = document.get("weakness_mv")
        if isinstance(weakness_mv, int) and 0 <= weakness_mv <= _MOST_WEAKNESS_MV:
            self.cells.weakness_v = weakness_mv / 1000
        if self.divider and isinstance(scale, int) and LEAST_GAIN <= scale / 10_000 <= MOST_GAIN:
            self.gain = scale / 10_000
            self._is_scaled = True

    def document(self) -> "dict[str, Any]":
        document = self.memory.document()
        # A BMS that no longer lists its cells must not keep one weak for ever.
        if self.cells.listed_count or not self.reading:
            document["weakness_mv"] = round(1000 * self.cells.weakness_v)
        if self._is_scaled:
            document["scale"] = round(10_000 * self.gain)
        return document

    def _keep_time(self) -> None:
        now_ms = clock.ticks_ms()
        step_ms = min(clock.age_ms(self._now_ms, now_ms), _LONGEST_MS)
        self._now_ms = now_ms
        self._gap_ms = min(self._gap_ms + step_ms, _LONGEST_MS)
        if not self._controller.is_standing:
            self._moved_ms = min(self._moved_ms + step_ms, _LONGEST_MS)
        self.silent_ms = min(self.silent_ms + step_ms, _LONGEST_MS)
        self._refused_ms = min(self._refused_ms + step_ms, FRESH_MS)
        if self.reading:
            self._heard_ms = min(self._heard_ms + step_ms, _CELLS_WAIT_MS)

    async def _finish_sample(self) -> None:
        """Work the sample off. Both sources' tasks do, so that neither depends on the other."""
        while self._turns:
            try:
                next(self._turns)
            except StopIteration:
                self._turns = None
            except Exception as error:
                # The BMS's own percentage is better than none.
                self._turns = None
                self.status = "failed", error
            await clock.pause(0)

    def _follow_bms(self, reading: "Reading") -> "Iterator[None]":
        voltage_v = reading.voltage_mv / 1000
        estimator = self.memory.estimator
        was_listed = self.cells.listed_count
        assumed_v = self.cells.weakness_v
        self.cells.note(reading)
        is_misled = not was_listed and abs(self.cells.weakness_v - assumed_v) > _MISLEADING_V
        if is_misled and not estimator.is_remembered:
            estimator.restart()
        if self.cells.wrong_count:
            self.status = "wrong_cells", self.cells.wrong_count
            self._refused_ms = FRESH_MS
        elif not estimator.least_v <= voltage_v <= estimator.most_v:
            self.status = "misfit", voltage_v
        else:
            if self.divider:
                yield
                self._scale_divider(self.divider, reading)
            is_early = not self.cells.listed_count and self._heard_ms < _CELLS_WAIT_MS
            if is_early and estimator.is_remembered and not estimator.is_started:
                return
            yield
            yield from self._estimate(voltage_v, reading.current_ma / 1000, reading)
        if self.shown_pct is None:
            self.alarms = ("check cells",)

    def _estimate(
        self, voltage_v: float, current_a: "float | None", reading: "Reading | None"
    ) -> "Iterator[None]":
        estimator = self.memory.estimator
        gap_ms = self._gap_ms if self._gap_ms < _LOST_MS else max(self._moved_ms, _LOST_MS)
        elapsed_s = gap_ms / 1000 if estimator.is_started else 0.0
        self._gap_ms = 0
        self._moved_ms = 0
        cell_min_v = self.cells.lowest_v(voltage_v)
        yield from estimator.turns(elapsed_s, voltage_v, current_a, cell_min_v)
        yield
        self.memory.note(elapsed_s, current_a)
        self.status = ("reading", None)
        self._refused_ms = 0
        self.alarms = estimator.alarms + (gain_alarms(self.gain) if self.divider else ())
        if reading and abs(estimator.shown_pct - reading.soc_permille / 10) > _APART_PCT:
            self._apart_s = min(self._apart_s + min(elapsed_s, 5), _LASTING_S)
        elif reading:
            self._apart_s = 0.0

    def _scale_divider(self, divider: "GaugeSource", reading: "Reading") -> None:
        """Calibrate the divider by the BMS, so that both give the estimator the same volts."""
        status = self._controller.status
        if max(abs(reading.current_ma), status.current_da * 100 if status else 0) > _RESTING_MA:
            return
        measured_v = divider.measure_v()
        gain = reading.voltage_mv / 1000 / measured_v if measured_v else 0
        if not LEAST_GAIN <= gain <= MOST_GAIN:
            return
        self._unscaled = self._unscaled or (self.gain, self._is_scaled)
        is_unchecked = self._is_from_divider and not self._is_scaled
        if is_unchecked and abs(gain - self.gain) > _MISLEADING_GAIN:
            self.memory.estimator.restart(is_scale_new=True)
        self._comparison_count = min(self._comparison_count + 1, _MOST_COMPARISONS)
        self.gain += (gain - self.gain) / self._comparison_count
        self._is_scaled = True
