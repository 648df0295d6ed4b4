"""How far a cell's voltage is from rest, and the resistance that this is learned from.

Currents are in C (amperes over ampere-hours), so one set of constants fits every pack size.
"""

# A cell's resistance times its capacity: that of the measured cells at 25 C, and its limits.
FIRST_OHM_AH = 0.11
_LEAST_OHM_AH = 0.01
_MOST_OHM_AH = 1.0
# A swing is the distance from the last few seconds' mean. Unlike a step between two samples, it
# hardly depends on their rate, or on voltage and current being read a moment apart.
_SWING_S = 4.0
# Swings count with their square and their duration: the first guess's weight, and the most kept.
_FIRST_WEIGHT = 2.5
_MOST_WEIGHT = 200.0
_LEARNED_WEIGHT = 0.1
_LONGEST_STEP_S = 10.0
# Beside the fast sag a slow one builds up and fades, to this share of it.
_SLOW_SHARE = 0.75
_SLOW_S = 80.0
# Under load at the start, it has probably been so for a moment.
_FIRST_SLOW_SHARE = 0.12


class Sag:
    """`fast_v` and `slow_v` are negative under load. `weight` is that of the swings seen."""

    def __init__(self, rate_c: float, ohm_ah: float = FIRST_OHM_AH) -> None:
        self.ohm_ah = ohm_ah
        self.weight = 0.0
        self.fast_v = ohm_ah * rate_c
        self.slow_v = _FIRST_SLOW_SHARE * self.fast_v
        self._mean_v: float | None = None
        self._mean_c = rate_c
        self._squares = _FIRST_WEIGHT
        self._products = _FIRST_WEIGHT * ohm_ah

    @property
    def is_learned(self) -> bool:
        return self.weight > _LEARNED_WEIGHT

    @property
    def volts_at_1c(self) -> float:
        return self.ohm_ah

    def update(self, elapsed_s: float, cell_v: float, rate_c: "float | None") -> None:
        if rate_c is None:
            self._mean_v = None
            rate_c = 0.0
        elif self._mean_v is None or elapsed_s > _LONGEST_STEP_S:
            self._mean_v = cell_v
            self._mean_c = rate_c
        else:
            share = elapsed_s / (elapsed_s + _SWING_S)
            self._mean_v += (cell_v - self._mean_v) * share
            self._mean_c += (rate_c - self._mean_c) * share
            self._learn(elapsed_s, cell_v - self._mean_v, rate_c - self._mean_c)
        self.fast_v = fast_v = self.ohm_ah * rate_c
        self.slow_v += (_SLOW_SHARE * fast_v - self.slow_v) * elapsed_s / (elapsed_s + _SLOW_S)

    def _learn(self, elapsed_s: float, swing_v: float, swing_c: float) -> None:
        weight = swing_c * swing_c * elapsed_s
        kept = _MOST_WEIGHT / (_MOST_WEIGHT + weight)
        self._squares = self._squares * kept + weight
        self._products = self._products * kept + swing_v * swing_c * elapsed_s
        self.ohm_ah = min(max(self._products / self._squares, _LEAST_OHM_AH), _MOST_OHM_AH)
        self.weight += weight
