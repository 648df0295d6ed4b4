"""Whether the stored charge still stands, or the pack was charged or swapped meanwhile.

The board has no clock, so only the voltage can tell. It is asked at the start, and for a while.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# These were chosen on measured rides that were cut, and cut and charged. None is fitted.
TRIAL_S = 200.0
# The voltage must be within this many volts and points of the stored charge. On LFP's plateau a
# fresh guess is so poor that it takes more to give the stored one up.
_SAME_V = {"nmc": 0.014, "lfp": 0.026}
_SAME_PCT = 3.0
# And within this share of the sag, which gets better known: at first, and in each half after that.
_FIRST_SHARE = 1.5
_EARLY_SHARE = 0.7
_LATE_SHARE = 0.3
# What is left of the stored sag after each block of the second half.
_SAG_KEPT = 0.75


class Trial:
    """`misfit_v` is how far the voltage at rest has lately been from the curve."""

    def __init__(self, chemistry: str, volts_at_depth: "Callable[[float], float]") -> None:
        self.misfit_v = 0.0
        self.stored_sag_v = 0.0
        self._same_v = _SAME_V[chemistry]
        self._volts_at = volts_at_depth

    def passes_first(self, depth: float, rest_v: float, fast_v: float, doubt_v: float) -> bool:
        return self._passes(depth, rest_v, doubt_v + _FIRST_SHARE * abs(fast_v))

    def passes_early(self, depth: float, rest_v: float, sag_v: float, doubt_v: float) -> bool:
        return self._passes(depth, rest_v, doubt_v + _EARLY_SHARE * sag_v)

    def passes_late(self, depth: float, smooth_v: float, slow_v: float, doubt_v: float) -> bool:
        self.stored_sag_v *= _SAG_KEPT
        return self._passes(depth, smooth_v, doubt_v + _LATE_SHARE * slow_v)

    def _passes(self, depth: float, rest_v: float, doubt_v: float) -> bool:
        """The slow sag may be all there still, or long gone."""
        sag_v = abs(self.stored_sag_v)
        # A pack is often charged while the board is off, but seldom drained.
        least_v = self._volts_at(depth + 2 * _SAME_PCT) + min(self.misfit_v, 0) - sag_v
        most_v = self._volts_at(depth - _SAME_PCT) + max(self.misfit_v, 0) + sag_v / 3
        doubt_v += self._same_v
        return least_v - 2 * doubt_v <= rest_v <= most_v + doubt_v
