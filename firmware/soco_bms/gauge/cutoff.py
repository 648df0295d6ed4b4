"""The depth at which this rider's load will pull the pack down to its empty voltage."""

from .sag import FIRST_OHM_AH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .curve import Curve
    from .depths import Depths

# From afar, the last sag is expected to be the resistance times this current, in C. Most of it is
# fixed, as the resistance rises near empty whatever the load; the rest follows the rider's peaks.
_END_RATE_C = 2.0
_END_PEAK_SHARE = 0.33
_FIRST_PEAK_C = 1.7
# All of these are in percent counted. The rider's peak, and the deepest sag, fade over:
_PEAK_FADES = 250.0
_SAG_FADES = 25.0
# The resistance is a mean over this much, of which the last start's counts for half.
_RESISTANCE_LASTS = 60.0
# This near the end, the sag that is really seen takes over.
_NEAR = 7.0
# This near, the far estimate is corrected for next time, by all of its error within the second.
_CORRECTS_FROM = 30.0
_CORRECTS_OVER = 45.0
_LEAST_DEPTH = 10.0


class CutOff:
    """`ohm_ah`, `peak_c` and `correction` are what it has learned."""

    def __init__(self, curve: "Curve", depths: "Depths", empty_v: float) -> None:
        self.ohm_ah = FIRST_OHM_AH
        self.peak_c = _FIRST_PEAK_C
        self.correction = 0.0
        self.deepest_sag_v = 0.0
        self.depth = 100.0
        # A cell's voltage at which the BMS has cut off, or 0.
        self._floor_v = 0.0
        self._is_pinned = False
        self._curve = curve
        self._depths = depths
        self._empty_v = empty_v
        self._weight = _RESISTANCE_LASTS / 2

    def note_load(self, draw_c: float, sag_v: float) -> None:
        self.peak_c = max(self.peak_c, draw_c)
        self.deepest_sag_v = max(self.deepest_sag_v, sag_v)

    def update(self, counted: float, ohm_ah: float) -> None:
        """After `counted` percent, in either direction."""
        self._weight = min(self._weight + counted, _RESISTANCE_LASTS)
        self.ohm_ah += (ohm_ah - self.ohm_ah) * counted / self._weight
        far = self._far()
        near = self._depth_under(self.deepest_sag_v)
        now = self._depths.now
        self.peak_c *= _PEAK_FADES / (_PEAK_FADES + counted)
        self.deepest_sag_v *= _SAG_FADES / (_SAG_FADES + counted)
        if self._floor_v and self._is_pinned:
            # A gentle ride proves nothing against a cut-off, so the correction stays.
            self.depth = max(min(far + self.correction, near), _LEAST_DEPTH)
            return
        if self.depth - now < _CORRECTS_FROM:
            error = near - far - self.correction
            self.correction += error * counted / (counted + _CORRECTS_OVER)
        far += self.correction
        nearness = min(max(1 - (near - now) / _NEAR, 0.0), 1.0)
        self.depth = max(far + (near - far) * nearness, _LEAST_DEPTH)

    def use_early_cut_off(
        self, floor_v: float, cut_depth: "float | None", is_pinned: bool = True
    ) -> None:
        """`cut_depth` is where the BMS has cut off, if that has just been learned.

        That depth holds while `is_pinned`. Otherwise only the voltage does.
        """
        if self._floor_v and not floor_v:
            self.correction = 0.0
        self._floor_v = floor_v
        self._is_pinned = is_pinned
        if cut_depth is not None:
            self.correction = cut_depth - self._far()

    def _far(self) -> float:
        return self._depth_under(self.ohm_ah * (_END_RATE_C + _END_PEAK_SHARE * self.peak_c))

    def _depth_under(self, sag_v: float) -> float:
        end_v = max(self._empty_v, self._floor_v)
        return self._depths.at_level(max(self._curve.level_at(end_v + sag_v), 0.0))
