"""The share of a full ride that is still to come. docs/reference/gauge.md has the method.

No I/O. Each sample is counted at once, and the voltage is weighed in blocks of ten seconds.
"""

from . import _learner
from ._empty import EarlyCutOff, LoadMonitor
from ._inputs import BELIEVED, CURRENT_FAULTS, CurrentCheck, OutlierFilter
from ._learner import Block, VoltageOnlyEstimator, draw_c_at
from ._phases import CHARGING, DECIDED, ON_TRIAL, RIDING, VERDICT_DUE, Parking, StartPhase
from .curve import EMPTY_MV, Curve, chemistry_of
from .cutoff import CutOff
from .depths import Depths
from .sag import Sag
from .shown import Shown
from .trial import TRIAL_S, Trial
from .witness import Witness

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

# Chosen on measured cells.
_RESTART_STD_DEV_PCT = 0.5
_RETRY_S = 3.0
# Full LFP falls to this level of its curve while it stands.
_RESTED_FULL_LFP = 95
# With more sag than this, the voltage at rest is too unsure to speak against anything.
_MOST_SURE_SAG_V = 0.2
# The depth of an early cut-off says nothing of a warmer pack: one that has less than this share of
# the resistance, by swings of this weight. The resistance is half the present one, half the mean.
_WARMER_SHARE = 0.8
_SURE_WEIGHT = 10.0

# From how the bikes are used. No measurement is behind these.
# Most charges end at full, so a pack that seems this near to it is taken to have been.
_NEARLY_FULL_PCT = 1.5
_FULL_VARIANCE = 0.5
# The number shown before a power cut is kept, if the estimate is this near.
_MOST_CARRIED_PCT = 3.0
# A gap of the first length is a lost link. After the second, the charge may be anything.
_LOST_AFTER_S = 15.0
_FORGET_AFTER_S = 600.0
# A current that is only reported late never contradicts the voltage for this long.
_REVERSED_S = 20.0
# Beyond these shares of its empty and its full voltage, it is not this pack.
_LEAST_OF_EMPTY = 0.8
_MOST_OF_FULL = 1.08
# A lowest cell outside these is a loose sense wire: its volts, and how far above the mean.
_LEAST_CELL_V = 1.0
_MOST_WIRING_V = 0.2
_ALARMS = {
    "no_current": "no current",
    "high_current": "current wrong",
    "reversed_current": "sign reversed",
    "above_full": "above full",
}


class _Run:
    """All that begins anew at each start."""

    def __init__(self, cell_v: float, rate_c: "float | None", ohm_ah: float) -> None:
        self.first = cell_v, rate_c
        self.sag = sag = Sag(rate_c or 0.0, ohm_ah)
        sag.update(0.0, cell_v, rate_c)
        self.outliers = OutlierFilter(cell_v, sag.fast_v)
        self.block = Block(rate_c or 0.0)
        self.start = StartPhase()
        self.parking = Parking()
        self.shown = Shown(0.0)
        self.smooth_v = cell_v - sag.fast_v - sag.slow_v
        self.has_dropped_stored = False


class Estimator:
    def __init__(
        self,
        cells: int,
        capacity_mah: int,
        rest_curve_mv: "list[int]",
        empty_mv: "int | None" = None,
    ) -> None:
        """`empty_mv` is the whole pack's."""
        self._chemistry = chemistry = chemistry_of(rest_curve_mv)
        empty_mv = empty_mv or cells * EMPTY_MV[chemistry]
        # What was learned holds for this pack alone.
        fingerprint = sum([(at + 1) * point_mv for at, point_mv in enumerate(rest_curve_mv)])
        self.pack = [cells, capacity_mah, empty_mv, fingerprint]
        # A voltage outside these cannot be this pack's, and must not be given to `update`.
        self.least_v = min(cells * rest_curve_mv[0], empty_mv) / 1000 * _LEAST_OF_EMPTY
        self.most_v = cells * rest_curve_mv[-1] / 1000 * _MOST_OF_FULL
        self.shown_pct = 0.0
        self.is_remembered = False
        # What each current is multiplied by: -1 once the voltage has shown it to be reversed.
        self.sign = 1
        self._cells = cells
        self._capacity_ah = capacity_mah / 1000
        # How far the weakest cell was last seen below the mean. A BMS may tell that seldom.
        self._weakness_v = 0.0
        empty_v = empty_mv / cells / 1000
        curve = Curve(rest_curve_mv)
        depths = Depths()
        self._curve = curve
        self._depths = depths
        self._cut_off = CutOff(curve, depths, empty_v)
        self.early_cut_off = EarlyCutOff(empty_v)
        self._load = LoadMonitor(self._cut_off, self.early_cut_off, empty_v, self._capacity_ah)
        self._current = CurrentCheck(curve, self._capacity_ah)
        self._voltage_only = VoltageOnlyEstimator(curve, depths, chemistry)
        self.witness = Witness(curve)
        self._trial = Trial(chemistry, self._volts_at)
        self._run: _Run | None = None
        # What it knew at power-on, in case the first sample or the current proves false.
        self._at_power_on = self.dump()
        self._was_loaded = False

    @property
    def is_started(self) -> bool:
        return self._run is not None

    @property
    def resistance_ohm(self) -> "float | None":
        """The whole pack's; None until the current has made a step."""
        sag = self._run.sag if self._run else None
        return sag.ohm_ah * self._cells / self._capacity_ah if sag and sag.is_learned else None

    @property
    def depth_pct(self) -> float:
        """Counted out since full, in percent of the label's capacity."""
        return self._depths.now + (self._run.block.used if self._run else 0.0)

    @property
    def stored_pct(self) -> float:
        """What a slow discharge would still get out, of all that it would."""
        return min(max(100 - 100 * self.depth_pct / self._depths.at_level(0), 0.0), 100.0)

    @property
    def usable_ah(self) -> float:
        return self._cut_off.depth / 100 * self._capacity_ah

    @property
    def suspicion(self) -> "tuple[str, str] | None":
        """The key of [pack] that is most likely wrong, and why."""
        return self.witness.suspicion

    @property
    def is_current_believed(self) -> bool:
        return self._current.state == BELIEVED

    @property
    def input_fault(self) -> "str | None":
        """What is wrong with an input: no_current, high_current, reversed_current, above_full."""
        fault = CURRENT_FAULTS[self._current.state]
        fault = fault or ("reversed_current" if self.sign < 0 else None)
        return fault or ("above_full" if self.witness.is_above_full else None)

    @property
    def alarms(self) -> "tuple[str, ...]":
        """The names of its findings. The display has room for 15 characters of each."""
        finding = self.witness.finding
        fault = self.input_fault
        alarms = ("check " + finding[0].split("_")[0],) if finding else ()
        return alarms + (_ALARMS[fault],) if fault else alarms

    def restart(self, is_scale_new: bool = False) -> None:
        """Take the charge from the next voltage. With a new scale, doubt the learned curve too."""
        self._run = None
        self.is_remembered = False
        if is_scale_new:
            self._depths.doubt_levels()
            self.witness = Witness(self._curve)

    def undo_start(self) -> None:
        """Go back to what it knew at power-on, and start again with the next sample."""
        self._run = None
        was_loaded = self._was_loaded
        self.load(self._at_power_on)
        self.is_remembered = was_loaded
        self._was_loaded = was_loaded

    def update(
        self,
        elapsed_s: float,
        voltage_v: float,
        current_a: "float | None",
        cell_min_v: "float | None" = None,
    ) -> float:
        """The charge to show, in %. Current is positive while charging, or None if unknown.

        The weakest cell ends the ride, so with `cell_min_v` it is that cell which is gauged.
        """
        for _ in self.turns(elapsed_s, voltage_v, current_a, cell_min_v):
            pass
        return self.shown_pct

    def turns(
        self,
        elapsed_s: float,
        voltage_v: float,
        current_a: "float | None",
        cell_min_v: "float | None" = None,
    ) -> "Iterator[None]":
        """`update`, in steps that each fit a task's turn."""
        cell_v = voltage_v / self._cells
        if cell_min_v is not None and _LEAST_CELL_V < cell_min_v < cell_v + _MOST_WIRING_V:
            self._weakness_v = cell_v - cell_min_v
        cell_v -= self._weakness_v
        rate_c = None if current_a is None else self.sign * current_a / self._capacity_ah
        run = self._run
        if run is None or elapsed_s >= _LOST_AFTER_S:
            if run:
                self._bridge(elapsed_s, run)
            yield from self._start(cell_v, rate_c, may_retry=run is None)
            return
        run.start.age(elapsed_s)
        if rate_c is not None and self.is_current_believed:
            yield from self._count(elapsed_s, cell_v, rate_c, run)
        else:
            yield from self._follow_voltage(elapsed_s, cell_v, rate_c, run)
        self._load.note_end(cell_v, -(rate_c or 0.0))
        self.shown_pct = run.shown.pct
        if self._current.reversed_s >= _REVERSED_S:
            yield from self._reverse(run)
        elif run.has_dropped_stored and run.outliers.is_outlier and run.start.seconds <= _RETRY_S:
            # The odd one may be the first sample, which alone spoke against the stored charge.
            yield
            self.undo_start()
            yield
            yield from self._start(cell_v, rate_c, may_retry=False)

    def dump(self, ahead_pct: float = 0.0) -> "dict[str, Any]":
        """All that is worth keeping over a power cut, in whole numbers, as if deeper by that."""
        cut_off = self._cut_off
        depths = self._depths.dump()
        run = self._run
        depths[0][0] = round(100 * max(self.depth_pct + ahead_pct, 0))
        sag_v = run.sag.slow_v + self._depths.offset_v if run else self._trial.stored_sag_v
        load = (cut_off.ohm_ah, cut_off.peak_c, cut_off.correction, cut_off.deepest_sag_v)
        dumped = {
            "depths": depths,
            "load": [round(1000 * value) for value in load + (self._trial.misfit_v, sag_v)],
            "shown": round(100 * max(self.shown_pct - ahead_pct, 0)),
            "witness": self.witness.dump(),
        }
        # These two are left out while there is nothing in them, as release 1.1.0 had neither.
        inputs = [self._current.state, int(self.witness.has_been_full)]
        ohm_ah = (cut_off.ohm_ah + (run.sag if run else cut_off).ohm_ah) / 2
        for key, numbers in (("floor", self.early_cut_off.dump(ohm_ah)), ("inputs", inputs)):
            if any(numbers):
                dumped[key] = numbers
        return dumped

    def load(self, dumped: "dict[str, Any]") -> None:
        """Take a `dump` before the first `update`. An exception leaves this one unusable."""
        cut_off = self._cut_off
        self._depths.load(dumped["depths"])
        self.witness.load(dumped["witness"])
        load = [number / 1000 for number in dumped["load"]]
        cut_off.ohm_ah, cut_off.peak_c, cut_off.correction, cut_off.deepest_sag_v = load[:4]
        self._trial.misfit_v, self._trial.stored_sag_v = load[4:]
        self.shown_pct = dumped["shown"] / 100
        if "floor" in dumped:
            self.early_cut_off.load(dumped["floor"], self._depths.now, self.shown_pct)
        self._current.state, self.witness.has_been_full = dumped.get("inputs", (BELIEVED, False))
        is_sound = 0 < load[0] <= 1 and 0 <= load[1] < 100 and abs(load[2]) < 1000
        is_sound = is_sound and 0 <= self._current.state < len(CURRENT_FAULTS)
        if not (is_sound and max(map(abs, load[3:])) < 5 and 0 <= self.shown_pct <= 100):
            raise ValueError("its values are out of range")
        self.is_remembered = True
        self._at_power_on = dumped
        self._was_loaded = True

    def _bridge(self, gap_s: float, run: _Run) -> None:
        """Take the bike to have gone on at its last pace, and put that to the voltage."""
        used = max(run.parking.pace_c, 0.0) * gap_s / 36
        self._depths.move(run.block.used + used, used * used / 4)
        self._trial.stored_sag_v = run.sag.slow_v + self._depths.offset_v
        self.shown_pct = max(self.shown_pct - 100 * used / self._cut_off.depth, 0.0)
        self._run = None
        self.is_remembered = gap_s <= _FORGET_AFTER_S

    def _reverse(self, run: _Run) -> "Iterator[None]":
        """Drop what the false sign has taught, and make the start and its count again."""
        cell_v, rate_c = run.first
        yield
        self.undo_start()
        self.sign = -self.sign
        yield
        used = -run.start.used - run.block.used
        yield from self._start(cell_v, rate_c and -rate_c, may_retry=False, used=used)

    def _start(
        self, cell_v: float, rate_c: "float | None", may_retry: bool, used: float = 0.0
    ) -> "Iterator[None]":
        """`used` is the percent that has been counted since this sample."""
        depths = self._depths
        cut_off = self._cut_off
        trial = self._trial
        self._current.restart(cell_v, rate_c or 0.0)
        self._load.restart()
        if not self.is_current_believed:
            rate_c = None
        run = _Run(cell_v, rate_c, cut_off.ohm_ah)
        offset_v = _learner.first_offset_v(rate_c, run.sag)
        rest_v = run.smooth_v
        # An unknown current may be a load.
        error_v = run.sag.ohm_ah if rate_c is None else 0.0
        if self.is_remembered and trial.passes_first(depths.now, rest_v, run.sag.fast_v, error_v):
            depths.move(0.0, _RESTART_STD_DEV_PCT**2)
            offset_v += abs(trial.stored_sag_v) / 2
        else:
            run.has_dropped_stored = self.is_remembered and may_retry
            self._guess_from(rest_v)
        depths.set_offset(offset_v)
        depths.move(used)
        run.start.used = used
        yield
        self._refresh(0.0, run)
        estimate_pct = self._estimate_pct()
        most_pct = _MOST_CARRIED_PCT if self.is_remembered else 0.0
        run.shown.pct = min(max(self.shown_pct, estimate_pct - most_pct), estimate_pct + most_pct)
        self._run = run
        self.shown_pct = run.shown.pct

    def _guess_from(self, rest_v: float) -> None:
        level = min(max(self._curve.level_at(rest_v), 0.0), 100.0)
        if level > _RESTED_FULL_LFP and self._chemistry == "lfp":
            level = 100.0
        self._depths.set_now(self._depths.at_level(level))
        self._cut_off.deepest_sag_v = 0.0
        self._trial.misfit_v = 0.0
        self.witness.restart()
        self.is_remembered = False

    def _count(
        self, elapsed_s: float, cell_v: float, rate_c: float, run: _Run
    ) -> "Iterator[None]":
        sag = run.sag
        shown = run.shown
        current = self._current
        cell_v = run.outliers.with_current(elapsed_s, cell_v, rate_c, sag)
        sag.update(elapsed_s, cell_v, rate_c)
        run.parking.note(elapsed_s, rate_c)
        used = run.block.add(elapsed_s, cell_v, rate_c, sag)
        yield
        if not run.outliers.is_outlier:
            current.note(elapsed_s, cell_v, rate_c, sag.ohm_ah)
            if self._load.note(elapsed_s, cell_v, -rate_c):
                shown.pct = 0.0
        if run.block.is_full:
            yield
            current.compare()
        if not self.is_current_believed:
            yield from self._unlearn(run)
            return
        if run.block.is_full:
            yield from self._weigh_block(run)
        estimate_pct = self._estimate_pct()
        shown.count(100 * used / self._cut_off.depth, estimate_pct)
        is_settling = run.start.is_settling and not (self.is_remembered or self._load.is_low)
        if is_settling or run.parking.state == CHARGING or shown.is_charged:
            shown.follow(elapsed_s, estimate_pct)

    def _weigh_block(self, run: _Run) -> "Iterator[None]":
        block = run.block
        depths = self._depths
        start = run.start
        parking = run.parking
        run.block = Block(block.last_c)
        rest_v, slow_v, fast_v = block.means_v()
        depths.move(block.used)
        start.count(block.used)
        run.smooth_v += (rest_v - run.smooth_v) / 4
        # Nothing is learned on trial or while parked, or a charge would pass for the curve.
        if self.is_remembered and start.state == ON_TRIAL:
            self._try_stored(block, run)
        elif parking.state != RIDING:
            parking.watch(rest_v, self._load.expected_v)
            if parking.state == CHARGING:
                self._guess_from(rest_v)
        elif not self.witness.is_too_high(rest_v):
            yield from _learner.learn(block, run.sag, self._curve, depths, self._trial)
        if start.state == VERDICT_DUE:
            start.state = DECIDED
            first_depth = depths.now - start.used
            if not self.is_remembered and first_depth < _NEARLY_FULL_PCT + depths.now_doubt / 2:
                yield from depths.learn_now(start.used, _FULL_VARIANCE)
        self._refresh(abs(block.used), run)
        yield
        is_sure = slow_v + fast_v < _MOST_SURE_SAG_V
        seen_v = run.smooth_v if is_sure else min(run.smooth_v, self._curve.full_v)
        is_shown_empty = run.shown.pct <= 0 and not self.early_cut_off.volts
        self.witness.note(block.used, seen_v, is_shown_empty, self._load.has_passed_empty)

    def _try_stored(self, block: Block, run: _Run) -> None:
        trial = self._trial
        depth = self._depths.now
        rest_v, slow_v, fast_v = block.means_v()
        is_unsure = run.start.has_just_braked or slow_v + fast_v > _MOST_SURE_SAG_V
        if is_unsure and self._chemistry == "lfp":
            return
        error_v = _learner.fast_error_v(fast_v, run.sag)
        if run.start.seconds < TRIAL_S / 2:
            if not trial.passes_early(depth, rest_v, fast_v + slow_v, error_v):
                self._guess_from(rest_v)
        elif not trial.passes_late(depth, run.smooth_v, slow_v, error_v):
            self._guess_from(run.smooth_v)

    def _unlearn(self, run: _Run) -> "Iterator[None]":
        """Drop what was learned since power-on, as its current is no longer believed."""
        depths = self._depths
        cut_off = self._cut_off
        level = self._depths.level_at(self._depths.now)
        yield
        cut_off.ohm_ah, cut_off.peak_c, cut_off.correction = [
            number / 1000 for number in self._at_power_on["load"][:3]
        ]
        depths.load(self._at_power_on["depths"])
        depths.set_now(depths.at_level(level))
        run.sag = Sag(0.0, cut_off.ohm_ah)
        run.block = Block(0.0)
        self.witness.restart()
        yield
        self._refresh(0.0, run)

    def _follow_voltage(
        self, elapsed_s: float, cell_v: float, rate_c: "float | None", run: _Run
    ) -> "Iterator[None]":
        monitor = self._load
        shown = run.shown
        cell_v = run.outliers.without_current(elapsed_s, cell_v, self._cut_off.deepest_sag_v)
        run.sag.update(elapsed_s, cell_v, None)
        sag_v = monitor.expected_v - cell_v
        used = self._voltage_only.count(elapsed_s, cell_v, sag_v)
        monitor.expected_v = self._volts_at(self._depths.now)
        yield
        run.parking.note(elapsed_s, -draw_c_at(sag_v))
        if not run.outliers.is_outlier:
            monitor.note(elapsed_s, cell_v, draw_c_at(sag_v))
            if rate_c is not None:
                self._current.note(elapsed_s, cell_v, rate_c, run.sag.ohm_ah)
        if run.block.skip(elapsed_s):
            yield
            self._current.compare()
            self._refresh(0.0, run)
        estimate_pct = self._estimate_pct()
        shown.count(100 * used / self._cut_off.depth, estimate_pct)
        if run.start.is_settling or run.parking.state != RIDING:
            shown.follow(elapsed_s, estimate_pct)

    def _refresh(self, counted: float, run: _Run) -> None:
        """Update what only changes with the depths."""
        depths = self._depths
        cut_off = self._cut_off
        early = self.early_cut_off
        cut_depth = early.confirmed_depth(depths.now)
        ohm_ah = run.sag.ohm_ah
        if early.volts and run.sag.weight > _SURE_WEIGHT:
            # A cold ride's resistance would take rides to leave the mean.
            cut_off.ohm_ah = min(cut_off.ohm_ah, ohm_ah / _WARMER_SHARE)
            if (cut_off.ohm_ah + ohm_ah) / 2 < _WARMER_SHARE * early.ohm_ah:
                early.ohm_ah = 0.0
                cut_off.correction = 0.0
        cut_off.use_early_cut_off(early.volts, cut_depth, early.ohm_ah > 0)
        cut_off.update(counted, ohm_ah)
        self._load.refresh(self._volts_at(depths.now), depths.at_level(0) / 100)

    def _volts_at(self, depth: float) -> float:
        return self._curve.volts_at(self._depths.level_at(depth))

    def _estimate_pct(self) -> float:
        return min(max(100 - 100 * self.depth_pct / self._cut_off.depth, 0.0), 100.0)
