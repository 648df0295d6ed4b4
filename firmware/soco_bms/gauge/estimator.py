"""The share of a full ride that is still to come. docs/gauge.md has the method.

No I/O. Each sample is counted at once, and the voltage is weighed in blocks of ten seconds.
"""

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

# Fitted to measured cells; bench/tune_gauge.py does that again with each cell type left out.
# How far a block's voltage at rest may be off: always, and as a share of the slow sag.
_REST_DOUBT_V, _SLOW_DOUBT = 0.016, 0.07
# Such errors last for about this much charge, so more blocks within it add little.
_DOUBT_LASTS_PCT = 5.5
# The sag at a start under load is unknown, by as much as this current would give.
_OFFSET_UNDER_LOAD_C = 0.35

# Chosen on the same cells, and not fitted.
_BLOCK_S = 10.0
# The whole of the fast sag is in doubt, until swings of this weight have shown the resistance.
_FAST_DOUBT, _SURE_WEIGHT = 1.0, 1.5
_CURVE_DOUBT_PCT, _RESTART_DOUBT_PCT = 0.2, 0.5
# Time at a standstill tells as much as riding this many percent a second.
_IDLE_PCT_PER_S = 0.005
# The unknown sag of a start at rest. It fades as the slow sag does, and riding adds a little.
_OFFSET_AT_REST_V, _OFFSET_FADES_S, _OFFSET_DRIFT = 0.018, 80.0, 2e-4
# Full LFP falls to this level of its curve while it stands.
_RESTED_FULL_LFP = 95

# From how the bikes are used. No measurement is behind these.
# Most charges end at full, so a pack that seems this near to it is taken to have been.
_NEARLY_FULL_PCT, _FULL_VARIANCE = 1.5, 0.5
# The first guess may have been made under load, so the display may rise for this long.
_SETTLING_S = 270.0
# The number shown before a power cut is kept, if the estimate is this near.
_MOST_CARRIED_PCT = 3.0
# Longer than a traffic light. A rise in the voltage from then on is a charger at work unseen.
_PARKED_AFTER_S, _PARKED_C, _CHARGER_RISE_V = 180.0, 0.04, 0.03
# With no current known, the highest recent voltage is the nearest to rest.
_VOLTAGE_RISE_S, _VOLTAGE_FALL_S, _UNCOUNTED_VARIANCE_PER_S = 30.0, 300.0, 0.02
# The bikes draw no more for long, so the sag of a higher peak says nothing of the cut-off.
_MOST_DRAW_C, _MOST_DRAW_A = 2.0, 60.0
# After a gap as long as this, the charge may be anything.
_FORGET_AFTER_S = 600.0
# Beyond these shares of its empty and its full voltage, it is not this pack.
_LEAST_OF_EMPTY, _MOST_OF_FULL = 0.8, 1.08


class _Block:
    """Sums over time. `used` is in percent of the label's capacity."""

    def __init__(self) -> None:
        self.seconds = self.used = self.rest_vs = self.slow_vs = self.fast_vs = 0.0


class Estimator:
    def __init__(
        self,
        cells: int,
        capacity_mah: int,
        rest_curve_mv: "list[int]",
        empty_mv: "int | None" = None,
    ) -> None:
        """`empty_mv` is the whole pack's."""
        self._chemistry = chemistry_of(rest_curve_mv)
        empty_mv = empty_mv or cells * EMPTY_MV[self._chemistry]
        # What was learned holds for this pack alone.
        fingerprint = sum([(at + 1) * point_mv for at, point_mv in enumerate(rest_curve_mv)])
        self.pack = [cells, capacity_mah, empty_mv, fingerprint]
        # A voltage outside these cannot be this pack's, and must not be given to `update`.
        self.least_v = min(cells * rest_curve_mv[0], empty_mv) / 1000 * _LEAST_OF_EMPTY
        self.most_v = cells * rest_curve_mv[-1] / 1000 * _MOST_OF_FULL
        self.shown_pct = 0.0
        self.is_remembered = False
        self._cells, self._capacity_ah = cells, capacity_mah / 1000
        self._empty_v = empty_mv / cells / 1000
        self._curve = Curve(rest_curve_mv)
        self._depths = Depths()
        self._cut_off = CutOff(self._curve, self._depths, self._empty_v)
        self._witness = Witness(self._curve)
        self._sag: Sag | None = None
        self._block, self._shown, self._running_s = _Block(), Shown(0.0), 0.0
        self._trial = Trial(self._chemistry, self._volts_at)

    @property
    def is_started(self) -> bool:
        return self._sag is not None

    @property
    def resistance_ohm(self) -> "float | None":
        """The whole pack's; None until the current has made a step."""
        sag = self._sag
        return sag.ohm_ah * self._cells / self._capacity_ah if sag and sag.is_learned else None

    @property
    def depth_pct(self) -> float:
        """Counted out since full, in percent of the label's capacity."""
        return self._depths.now + self._block.used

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
        return self._witness.suspicion

    def restart(self, is_scale_new: bool = False) -> None:
        """Take the charge from the next voltage. With a new scale, doubt the learned curve too."""
        self._sag, self.is_remembered = None, False
        if is_scale_new:
            self._depths.doubt_levels()
            self._witness = Witness(self._curve)

    def update(self, elapsed_s: float, voltage_v: float, current_a: "float | None") -> float:
        """The charge to show, in %. Current is positive while charging, or None if unknown."""
        for _ in self.turns(elapsed_s, voltage_v, current_a):
            pass
        return self.shown_pct

    def turns(
        self, elapsed_s: float, voltage_v: float, current_a: "float | None"
    ) -> "Iterator[None]":
        """`update`, in steps that each fit a task's turn."""
        cell_v = voltage_v / self._cells
        rate_c = None if current_a is None else current_a / self._capacity_ah
        if self._sag and elapsed_s > _FORGET_AFTER_S:
            self.restart()
        sag = self._sag
        if sag is None:
            yield from self._start(cell_v, rate_c)
            return
        self._running_s = min(self._running_s + elapsed_s, _SETTLING_S)
        sag.update(elapsed_s, cell_v, rate_c)
        if rate_c is None:
            self._follow_voltage(elapsed_s, cell_v)
        else:
            used = self._count(elapsed_s, cell_v, rate_c, sag)
            if self._block.seconds >= _BLOCK_S:
                yield
                yield from self._weigh_block(sag)
            self._show(elapsed_s, used)
        self.shown_pct = self._shown.pct

    def dump(self, ahead_pct: float = 0.0) -> "dict[str, Any]":
        """All that is worth keeping over a power cut, in whole numbers, as if deeper by that."""
        cut_off, depths = self._cut_off, self._depths.dump()
        depths[0][0] = round(100 * max(self.depth_pct + ahead_pct, 0))
        sag_v = self._sag.slow_v + self._depths.offset_v if self._sag else self._trial.stored_sag_v
        load = (cut_off.ohm_ah, cut_off.peak_c, cut_off.correction, cut_off.deepest_sag_v)
        return {
            "depths": depths,
            "load": [round(1000 * value) for value in load + (self._trial.misfit_v, sag_v)],
            "shown": round(100 * max(self.shown_pct - ahead_pct, 0)),
            "witness": self._witness.dump(),
        }

    def load(self, dumped: "dict[str, Any]") -> None:
        """Before the first `update`. After an exception this estimator is of no more use."""
        cut_off = self._cut_off
        self._depths.load(dumped["depths"])
        self._witness.load(dumped["witness"])
        load = [number / 1000 for number in dumped["load"]]
        cut_off.ohm_ah, cut_off.peak_c, cut_off.correction, cut_off.deepest_sag_v = load[:4]
        self._trial.misfit_v, self._trial.stored_sag_v = load[4:]
        self.shown_pct = dumped["shown"] / 100
        is_sound = 0 < load[0] <= 1 and 0 <= load[1] < 100 and abs(load[2]) < 1000
        if not (is_sound and max(map(abs, load[3:])) < 5 and 0 <= self.shown_pct <= 100):
            raise ValueError("its values are out of range")
        self.is_remembered = True

    def _start(self, cell_v: float, rate_c: "float | None") -> "Iterator[None]":
        depths, cut_off, trial = self._depths, self._cut_off, self._trial
        sag = Sag(rate_c or 0.0, cut_off.ohm_ah)
        sag.update(0.0, cell_v, rate_c)
        self._block = _Block()
        self._running_s = self._parked_s = self._used_since_start = 0.0
        self._last_c, self._last_sag_v = rate_c or 0.0, 0.0
        self._is_on_trial = True
        self._is_charging = self._was_empty = self._has_hit_empty = False
        self._parked_v: float | None = None
        load_share = 1.0 if rate_c is None else min(4 * abs(rate_c), 1.0)
        offset_v = _OFFSET_AT_REST_V + _OFFSET_UNDER_LOAD_C * sag.ohm_ah * load_share
        rest_v = cell_v - sag.fast_v - sag.slow_v
        # An unknown current may be a load.
        doubt_v = sag.ohm_ah if rate_c is None else 0.0
        if self.is_remembered and trial.passes_first(depths.now, rest_v, sag.fast_v, doubt_v):
            depths.move(0.0, _RESTART_DOUBT_PCT**2)
            offset_v += abs(trial.stored_sag_v) / 2
        else:
            self._guess_from(rest_v)
        depths.set_offset(offset_v)
        self._smooth_v = rest_v
        yield
        self._refresh(0.0, sag)
        estimate_pct = self._estimate_pct()
        most_pct = _MOST_CARRIED_PCT * self.is_remembered
        self.shown_pct = min(max(self.shown_pct, estimate_pct - most_pct), estimate_pct + most_pct)
        self._shown, self._sag = Shown(self.shown_pct), sag

    def _try_stored(self, rest_v: float, doubt_v: float, slow_v: float, fast_v: float) -> None:
        trial, depth = self._trial, self._depths.now
        if self._running_s < TRIAL_S / 2:
            if not trial.passes_early(depth, rest_v, fast_v + slow_v, doubt_v):
                self._guess_from(rest_v)
        elif not trial.passes_late(depth, self._smooth_v, slow_v, doubt_v):
            self._guess_from(self._smooth_v)

    def _guess_from(self, rest_v: float) -> None:
        level = min(max(self._curve.level_at(rest_v), 0.0), 100.0)
        if level > _RESTED_FULL_LFP and self._chemistry == "lfp":
            level = 100.0
        self._depths.set_now(self._depths.at_level(level))
        self._cut_off.deepest_sag_v = self._trial.misfit_v = 0.0
        self._witness.restart()
        self.is_remembered = False

    def _count(self, elapsed_s: float, cell_v: float, rate_c: float, sag: Sag) -> float:
        last_c, self._last_c = self._last_c, rate_c
        used = -(rate_c + last_c) * elapsed_s / 72
        block = self._block
        block.seconds += elapsed_s
        block.used += used
        block.rest_vs += (cell_v - sag.fast_v - sag.slow_v) * elapsed_s
        block.slow_vs += abs(sag.slow_v) * elapsed_s
        block.fast_vs += abs(sag.fast_v) * elapsed_s
        if abs(rate_c) < _PARKED_C:
            self._parked_s = min(self._parked_s + elapsed_s, _PARKED_AFTER_S)
        else:
            self._parked_s, self._parked_v, self._is_charging = 0.0, None, False
        # The lesser of two samples, so that a glitch is no peak.
        is_usual = -rate_c <= self._most_draw_c
        sag_v = self._expected_v - cell_v if is_usual else 0.0
        draw_c = min(-rate_c, -last_c, self._most_draw_c)
        self._cut_off.note_load(draw_c, min(sag_v, self._last_sag_v))
        self._last_sag_v = sag_v
        is_empty = is_usual and cell_v <= self._empty_v
        if is_empty and self._was_empty:
            self._shown.pct, self._has_hit_empty = 0.0, True
        self._was_empty = is_empty
        return used

    def _weigh_block(self, sag: Sag) -> "Iterator[None]":
        block, depths = self._block, self._depths
        self._block = _Block()
        seconds, used, counted = block.seconds, block.used, abs(block.used)
        rest_v, slow_v, fast_v = [
            s / seconds for s in (block.rest_vs, block.slow_vs, block.fast_vs)
        ]
        depths.move(used)
        self._used_since_start += used
        doubt_v = fast_v * _FAST_DOUBT / (1 + sag.weight / _SURE_WEIGHT)
        self._smooth_v += (rest_v - self._smooth_v) / 4
        if self.is_remembered and self._running_s < TRIAL_S:
            # Nothing is learned meanwhile, or a charge would pass for the curve.
            self._try_stored(rest_v, doubt_v, slow_v, fast_v)
        elif self._parked_s == _PARKED_AFTER_S:
            self._watch_for_charger(rest_v)
        elif not self._witness.is_too_high(rest_v):
            kept = _OFFSET_FADES_S / (_OFFSET_FADES_S + seconds)
            yield from depths.drift(counted, kept, _OFFSET_DRIFT * counted * sag.ohm_ah**2)
            doubt_v += _REST_DOUBT_V + _SLOW_DOUBT * slow_v
            news = (counted + _IDLE_PCT_PER_S * seconds) / _DOUBT_LASTS_PCT
            yield from self._learn(depths.now - used / 2, rest_v - depths.offset_v, doubt_v, news)
        if self._is_on_trial and self._running_s >= TRIAL_S:
            self._is_on_trial = False
            first_depth = depths.now - self._used_since_start
            if not self.is_remembered and first_depth < _NEARLY_FULL_PCT + depths.now_doubt / 2:
                yield from depths.learn_now(self._used_since_start, _FULL_VARIANCE)
        self._refresh(counted, sag)
        yield
        self._witness.note(used, self._smooth_v, self._shown.pct <= 0, self._has_hit_empty)

    def _learn(self, depth: float, rest_v: float, doubt_v: float, news: float) -> "Iterator[None]":
        curve, depths = self._curve, self._depths
        level = depths.level_at(depth)
        surprise_v = rest_v - curve.volts_at(level)
        self._trial.misfit_v += (surprise_v - self._trial.misfit_v) / 4
        # Near a flat stretch, as LFP has, the doubt spans more charge than the local slope says.
        low = min(level, curve.level_at(rest_v - doubt_v))
        high = max(level, curve.level_at(rest_v + doubt_v))
        slope = curve.volts_at(high) - curve.volts_at(low)
        slope /= depths.at_level(low) - depths.at_level(high)
        variance = (doubt_v**2 + (slope * _CURVE_DOUBT_PCT) ** 2) * (1 + 1 / news)
        yield
        yield from depths.learn_voltage(depth, surprise_v, slope, variance)

    def _watch_for_charger(self, rest_v: float) -> None:
        """Nothing is learned while parked, since a charger's rise would pass for the curve."""
        if self._parked_v is None:
            self._parked_v = max(rest_v, self._expected_v)
        self._is_charging = self._is_charging or rest_v > self._parked_v + _CHARGER_RISE_V
        if self._is_charging:
            self._guess_from(rest_v)

    def _follow_voltage(self, elapsed_s: float, cell_v: float) -> None:
        depths = self._depths
        step = depths.at_level(min(max(self._curve.level_at(cell_v), 0.0), 100.0)) - depths.now
        step *= elapsed_s / (elapsed_s + (_VOLTAGE_RISE_S if step < 0 else _VOLTAGE_FALL_S))
        if depths.now_doubt < 10:
            depths.move(0.0, _UNCOUNTED_VARIANCE_PER_S * elapsed_s)
        depths.move(step)
        self._expected_v = self._volts_at(depths.now)
        estimate_pct = self._estimate_pct()
        # It rises only by a clear margin, or the number would climb at every stop.
        if not self._shown.pct < estimate_pct < self._shown.pct + _MOST_CARRIED_PCT / 2:
            self._shown.follow(elapsed_s, estimate_pct)
        self._last_c = 0.0

    def _show(self, elapsed_s: float, used: float) -> None:
        shown, estimate_pct = self._shown, self._estimate_pct()
        shown.count(100 * used / self._cut_off.depth, estimate_pct)
        is_settling = self._running_s < _SETTLING_S and not self.is_remembered
        if (is_settling and not self._was_empty) or self._is_charging or shown.is_charged:
            shown.follow(elapsed_s, estimate_pct)

    def _refresh(self, counted: float, sag: Sag) -> None:
        """What only changes with the depths."""
        self._cut_off.update(counted, sag.ohm_ah)
        self._expected_v = self._volts_at(self._depths.now)
        real_share = self._depths.at_level(0) / 100
        self._most_draw_c = max(_MOST_DRAW_C * real_share, _MOST_DRAW_A / self._capacity_ah)

    def _volts_at(self, depth: float) -> float:
        return self._curve.volts_at(self._depths.level_at(depth))

    def _estimate_pct(self) -> float:
        return min(max(100 - 100 * self.depth_pct / self._cut_off.depth, 0.0), 100.0)
