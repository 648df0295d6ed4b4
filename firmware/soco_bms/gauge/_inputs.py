"""Checks the gauge's inputs: a single false voltage, and a current that cannot be the pack's."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .curve import Curve
    from .sag import Sag

# A sample may be this far from what the last ones and its current would give: always, and as a
# share of the step in the current's sag. Warm measured cells stay within it until they are empty.
_OUTLIER_V = 0.08
_STEP_SHARE = 0.5
# The pack may have cooled, so a step can be larger by this share until swings of this weight.
_UNKNOWN_SHARE = 3.0
_KNOWN_WEIGHT = 10.0
# With no current known, a sag may be this much deeper than any before it.
_NEW_SAG_V = 0.15
_UNLOADED_MEAN_S = 1.0
# So much of a ride may be passed over, and that is earned back in a minute. What lasts longer, or
# keeps coming, is real.
_MOST_PASSED_S = 3.1
_EARNED_SHARE = 0.05

# A stored state is its place here, so add at the end.
BELIEVED, TOO_SMALL, TOO_LARGE = range(3)
CURRENT_FAULTS = (None, "no_current", "high_current")

# A current this large, over some seconds, is neither absent nor a tenth of the real one.
_REAL_C = 0.7
_REAL_A = 22.0
_DRAW_S = 4.0
# Short of that, the voltage at rest must not fall by this much and by so many levels: a few, and
# some for each percent counted. It falls less when a charger is pulled.
_LEAST_FALL_V = 0.09
_LEAST_LEVELS = 4.0
_LEVELS_PER_PCT = 3.0
_MEAN_S = 10.0
_REST_ERROR_V = 0.025
_COMPARED_PCT = 8.0
# The sag at 1 C of a pack in a frost. The one that is learned would rest on the same current.
_MOST_SAG_V = 0.45
# In a hard frost it is more still, so a fall under this current or more proves nothing.
_UNCLEAR_C = 0.22
# A pack that has just been charged falls to this level while it stands.
_RESTED_FULL = 95
# No bike draws this much for so long, and no cell would sag so little under it.
_MOST_C = 4.0
_MOST_A = 120.0
_HELD_S = 40.0
_LEAST_OHM_AH = 0.03
# After this long under a lesser load, the unit is right again.
_CALM_S = 900.0
# While a pack charges, more current must raise its voltage. The sign is reversed if a rise of this
# much lowers it as this resistance would.
_RISE_C = 0.1
_REVERSED_OHM_AH = 0.015


class OutlierFilter:
    """Keeps a single dip, spike or late frame from being believed.

    Each method returns the voltage to go by. `is_outlier` tells that it is not the one given.
    """

    def __init__(self, cell_v: float, fast_v: float) -> None:
        self.is_outlier = False
        self._unloaded_v = cell_v - fast_v
        self._fast_v = fast_v
        self._spare_s = _MOST_PASSED_S

    def with_current(self, elapsed_s: float, cell_v: float, rate_c: float, sag: "Sag") -> float:
        fast_v = sag.ohm_ah * rate_c
        share = _STEP_SHARE
        step_v = fast_v - self._fast_v
        if step_v * (cell_v - fast_v - self._unloaded_v) > 0:
            share += _UNKNOWN_SHARE / (1 + sag.weight / _KNOWN_WEIGHT)
        return self._believed_v(elapsed_s, cell_v, fast_v, share * abs(step_v))

    def without_current(self, elapsed_s: float, cell_v: float, deepest_sag_v: float) -> float:
        return self._believed_v(elapsed_s, cell_v, 0.0, deepest_sag_v + _NEW_SAG_V)

    def _believed_v(self, elapsed_s: float, cell_v: float, fast_v: float, slack_v: float) -> float:
        innovation_v = cell_v - fast_v - self._unloaded_v
        cost_s = min(elapsed_s, 1.0)
        self.is_outlier = abs(innovation_v) > _OUTLIER_V + slack_v and cost_s <= self._spare_s
        if self.is_outlier:
            self._spare_s -= cost_s
            return self._unloaded_v + fast_v
        self._spare_s = min(self._spare_s + _EARNED_SHARE * elapsed_s, _MOST_PASSED_S)
        share = elapsed_s / (elapsed_s + _UNLOADED_MEAN_S)
        self._unloaded_v += innovation_v * share
        self._fast_v += (fast_v - self._fast_v) * share
        return cell_v


class CurrentCheck:
    """Judges whether the reported current can be the pack's, by what the voltage does.

    `reversed_s` is for how much longer the voltage has spoken against the sign than for it.
    """

    def __init__(self, curve: "Curve", capacity_ah: float) -> None:
        self.state = BELIEVED
        self._curve = curve
        self._full_v = curve.volts_at(_RESTED_FULL)
        self._real_c = min(_REAL_C, _REAL_A / capacity_ah)
        self._most_c = max(_MOST_C, _MOST_A / capacity_ah)
        self._draw_c = 0.0
        self._held_c = 0.0
        self._held_v = 0.0
        self.reversed_s = 0.0
        self._calm_s = 0.0
        self._mean_v = 0.0
        self._mean_c = 0.0
        self._top_v = 0.0
        self._counted = 0.0
        self._fallen = 0.0

    def restart(self, cell_v: float, rate_c: float) -> None:
        """Compare from here."""
        self._held_v = cell_v
        self.reversed_s = 0.0
        self._mean_v = cell_v
        self._mean_c = rate_c
        self._top_v = 0.0
        self._counted = 0.0
        self._fallen = 0.0

    def note(self, elapsed_s: float, cell_v: float, rate_c: float, ohm_ah: float) -> None:
        share = elapsed_s / (elapsed_s + _MEAN_S)
        self._mean_v += (cell_v - self._mean_v) * share
        self._mean_c += (rate_c - self._mean_c) * share
        self._draw_c -= (rate_c + self._draw_c) * elapsed_s / (elapsed_s + _DRAW_S)
        self._held_c -= (rate_c + self._held_c) * elapsed_s / (elapsed_s + _HELD_S)
        self._held_v += (cell_v - self._held_v) * elapsed_s / (elapsed_s + _HELD_S)
        self._counted -= rate_c * elapsed_s / 36
        rise_c = rate_c + self._held_c
        if self._held_c >= 0:
            self.reversed_s = 0.0
        elif rise_c > _RISE_C:
            is_lower = self._held_v - cell_v > _REVERSED_OHM_AH * rise_c
            self.reversed_s = max(self.reversed_s + (elapsed_s if is_lower else -elapsed_s), 0.0)
        is_real = abs(self._draw_c) >= self._real_c
        is_suspect = ohm_ah < _LEAST_OHM_AH or self.state == TOO_LARGE
        if (self._draw_c if is_suspect else self._held_c) > self._most_c:
            self.state = TOO_LARGE
            self._calm_s = 0.0
        elif is_real:
            self._calm_s += elapsed_s
            if self.state == TOO_SMALL or self._calm_s >= _CALM_S:
                self.state = BELIEVED
                self._calm_s = 0.0
        least_rest_v = min(self._mean_v - _MOST_SAG_V * max(self._mean_c, 0), self._full_v)
        if is_real or -self._mean_c > _UNCLEAR_C or least_rest_v > self._top_v:
            self._top_v = least_rest_v
            self._counted = 0.0
            self._fallen = 0.0

    def compare(self) -> None:
        """Compare the voltage's fall with the count. Call it every few seconds."""
        if self.state == TOO_LARGE:
            return
        top_v = self._top_v
        level_at = self._curve.level_at
        rest_v = self._mean_v - _MOST_SAG_V * min(self._mean_c, 0)
        if top_v - rest_v > _LEAST_FALL_V:
            fallen = level_at(top_v - _REST_ERROR_V) - level_at(rest_v + _REST_ERROR_V)
            self._fallen = max(self._fallen, fallen)
        if self._fallen > _LEAST_LEVELS + _LEVELS_PER_PCT * abs(self._counted):
            self.state = TOO_SMALL
        elif self._counted >= _COMPARED_PCT:
            self.state = BELIEVED
        if self._counted >= _COMPARED_PCT:
            self.restart(self._mean_v, self._mean_c)
