"""How far a cell's voltage is from rest, and the resistance that this is learned from.

Currents are in C (amperes over ampere-hours), so one set of constants fits every pack size.
"""

# A cell's resistance times its capacity: where learning starts, and its limits.
_FIRST_OHM_AH, _LEAST_OHM_AH, _MOST_OHM_AH = 0.2, 0.02, 2.0
# A step in the current counts with its square; this much is remembered.
_MEMORY_C2 = 12.0
_LEAST_STEP_C = 0.2
_LONGEST_STEP_S = 3.0
# Beside the fast sag, a slow one builds up and fades with this time constant.
_SLOW_S = 93.0
_BEND_C = 1.4


def _bent(rate_c: float) -> float:
    """Sag grows less than in proportion to the current."""
    bent_c: float = rate_c / (1 + abs(rate_c) / _BEND_C) ** 0.5
    return bent_c


class Sag:
    """`fast_v` and `slow_v` are negative under load. The estimator learns their real shares."""

    def __init__(self, rate_c: float) -> None:
        self.ohm_ah = _FIRST_OHM_AH
        self.is_learned = False
        self._weight = 0.0
        self._last: tuple[float, float] | None = None
        self._now_c = _bent(rate_c)
        # Under load now, it has probably been so for a while.
        self._slow_c = 0.56 * self._now_c

    @property
    def volts_at_1c(self) -> float:
        return self.ohm_ah * _bent(1.0)

    @property
    def fast_v(self) -> float:
        return self.ohm_ah * self._now_c

    @property
    def slow_v(self) -> float:
        return self.ohm_ah * self._slow_c

    def update(self, elapsed_s: float, cell_v: float, rate_c: "float | None") -> None:
        self._now_c = now_c = _bent(rate_c or 0.0)
        self._slow_c += (now_c - self._slow_c) * elapsed_s / (elapsed_s + _SLOW_S)
        last, self._last = self._last, None if rate_c is None else (cell_v, now_c)
        if last and self._last and elapsed_s <= _LONGEST_STEP_S:
            self._learn(cell_v - last[0], now_c - last[1])

    def _learn(self, step_v: float, step_c: float) -> None:
        if abs(step_c) >= _LEAST_STEP_C:
            ohm_ah = min(max(step_v / step_c, _LEAST_OHM_AH), _MOST_OHM_AH)
            self._weight = min(self._weight, _MEMORY_C2) + step_c * step_c
            self.ohm_ah += (ohm_ah - self.ohm_ah) * step_c * step_c / self._weight
            self.is_learned = True
