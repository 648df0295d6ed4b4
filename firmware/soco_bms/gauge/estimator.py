"""Counts charge, and corrects the count by the voltage that the pack would have at rest.

A Kalman filter of three values: the charge, and the shares of the fast and of the slow sag that
are real. No I/O. The count is a whole number, since a 32-bit float would lose its small steps.
"""

from .sag import Sag

# For the charge in %, the fast share and the slow share: the first variance, and what it gains
# with each percent counted.
_FIRST_VARIANCES = (400.0, 1.2, 0.05)
_VARIANCES_PER_PCT = (0.04, 0.002, 0.0009)
_FIRST_SHARES = (1.0, 0.8)
_MOST_SHARE = 3.0

# How far a cell's rest voltage may be off: always, and as shares of the two kinds of sag.
_REST_DOUBT_V = 0.005
_FAST_DOUBT, _UNLEARNED_FAST_DOUBT = 0.046, 2.0
_SLOW_DOUBT = 0.016
# Such errors last about this long, so more samples within it add nothing.
_DOUBT_LASTS_S = 9.0

# Longer than a traffic light. From then on, a charger may be at work unseen.
_PARKED_AFTER_S = 180.0
_PARKED_C = 0.04
_UNSEEN_CURRENT_V = 0.015
_UNSEEN_VARIANCE_PER_S = 0.005
# With no current known, the highest recent voltage is the nearest to rest.
_VOLTAGE_RISE_S, _VOLTAGE_FALL_S = 30.0, 300.0

# The first guess may have been made under load, so the display may rise for this long.
_SETTLING_S = 280.0
_SETTLING_PCT_PER_S = 0.25
_SLEW_PCT_PER_S = 0.1
_RISE_MARGIN_PCT = 2.0
# After a gap as long as this, nothing that was known still holds.
_FORGET_AFTER_S = 600.0
_LEAST_OF_EMPTY, _MOST_OF_FULL = 0.8, 1.08


class Estimator:
    def __init__(self, cells: int, capacity_mah: int, rest_curve_mv: "list[int]") -> None:
        self._cells = cells
        self._capacity_ah = capacity_mah / 1000
        self._mas_per_pct = capacity_mah * 36
        self._curve_mv = rest_curve_mv
        self._step_pct = 100 / (len(rest_curve_mv) - 1)
        self._sag: Sag | None = None
        self._parked_s = self._last_c = 0.0
        # A voltage outside these cannot be this pack's, and must not be given to `update`.
        self.least_v = cells * rest_curve_mv[0] / 1000 * _LEAST_OF_EMPTY
        self.most_v = cells * rest_curve_mv[-1] / 1000 * _MOST_OF_FULL

    @property
    def resistance_ohm(self) -> "float | None":
        """The whole pack's, at 1 C; None until the current has made a step."""
        sag = self._sag
        return (
            sag.volts_at_1c * self._cells / self._capacity_ah if sag and sag.is_learned else None
        )

    def restart(self) -> None:
        self._sag = None

    def update(self, elapsed_s: float, voltage_v: float, current_a: "float | None") -> float:
        """The charge to show, in %. Current is positive while charging, or None if unknown."""
        cell_v = voltage_v / self._cells
        rate_c = (current_a or 0.0) / self._capacity_ah
        sag = self._sag
        if sag is None or elapsed_s > _FORGET_AFTER_S:
            sag, elapsed_s = self._start(cell_v, rate_c), 0.0
        sag.update(elapsed_s, cell_v, None if current_a is None else rate_c)
        self._parked_s = min(self._parked_s + elapsed_s, _PARKED_AFTER_S) * (
            abs(rate_c) < _PARKED_C
        )
        counted_pct = (rate_c + self._last_c) / 2 * elapsed_s / 36
        self._last_c = rate_c
        if current_a is None:
            self._follow_voltage(elapsed_s, cell_v)
        elif elapsed_s:
            self._count(counted_pct)
            self._correct(elapsed_s, cell_v, sag)
        self._show(elapsed_s, counted_pct, sag)
        return self._shown_pct

    def _start(self, cell_v: float, rate_c: float) -> Sag:
        self._sag = sag = Sag(rate_c)
        self._shares = list(_FIRST_SHARES)
        self._covariance = [[_FIRST_VARIANCES[i] * (i == j) for j in range(3)] for i in range(3)]
        self._charge_mas = 0
        self._move(self._look_up(self._rest_v(cell_v, sag)))
        self._shown_pct = self._pct()
        self._last_c = rate_c
        self._settled_s = self._parked_s = 0.0
        self._may_rise = False
        return sag

    def _pct(self) -> float:
        return self._charge_mas / self._mas_per_pct

    def _move(self, step_pct: float) -> None:
        charge_mas = self._charge_mas + round(step_pct * self._mas_per_pct)
        self._charge_mas = min(max(charge_mas, 0), 100 * self._mas_per_pct)

    def _rest_v(self, cell_v: float, sag: Sag) -> float:
        return cell_v - self._shares[0] * sag.fast_v - self._shares[1] * sag.slow_v

    def _look_up(self, rest_v: float) -> float:
        curve_mv, rest_mv = self._curve_mv, rest_v * 1000
        low, high = 0, len(curve_mv) - 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if curve_mv[middle] <= rest_mv else (low, middle)
        share = (rest_mv - curve_mv[low]) / max(curve_mv[high] - curve_mv[low], 1)
        return (low + min(max(share, 0.0), 1.0)) * self._step_pct

    def _curve_at(self, pct: float) -> "tuple[float, float]":
        """The rest voltage, and the slope in volts per percent."""
        low = min(int(pct / self._step_pct), len(self._curve_mv) - 2)
        slope = max(self._curve_mv[low + 1] - self._curve_mv[low], 1) / 1000 / self._step_pct
        return self._curve_mv[low] / 1000 + slope * (pct - low * self._step_pct), slope

    def _count(self, counted_pct: float) -> None:
        self._move(counted_pct)
        for index in range(3):
            self._add_variance(index, _VARIANCES_PER_PCT[index] * abs(counted_pct))

    def _add_variance(self, index: int, variance: float) -> None:
        row = self._covariance[index]
        # Rounding could take it below zero.
        row[index] = min(max(row[index], 0.0) + variance, _FIRST_VARIANCES[index])

    def _correct(self, elapsed_s: float, cell_v: float, sag: Sag) -> None:
        rest_v, pct = self._rest_v(cell_v, sag), self._pct()
        voltage_pct = self._look_up(rest_v)
        expected_v, slope = self._curve_at(pct)
        if self._parked_s == _PARKED_AFTER_S and abs(rest_v - expected_v) > _UNSEEN_CURRENT_V:
            self._add_variance(0, _UNSEEN_VARIANCE_PER_S * elapsed_s)
        # Until the current has made a step, the resistance is only a guess.
        fast_doubt = _FAST_DOUBT if sag.is_learned else _UNLEARNED_FAST_DOUBT
        doubt_v = _REST_DOUBT_V + fast_doubt * abs(sag.fast_v) + _SLOW_DOUBT * abs(sag.slow_v)
        # Near a flat stretch, as LFP has, the doubt spans more charge than the local slope says.
        span_pct = self._look_up(rest_v + doubt_v) - self._look_up(rest_v - doubt_v)
        slope = min(slope, self._curve_at(voltage_pct)[1], 2 * doubt_v / (span_pct + 0.01))
        # How many percent `voltage_pct` is off, for each unit that a share is off.
        fast, slow = sag.fast_v / slope, sag.slow_v / slope
        spread = [row[0] + row[1] * fast + row[2] * slow for row in self._covariance]
        total = spread[0] + spread[1] * fast + spread[2] * slow
        total = abs(total) + (doubt_v / slope) ** 2 * _DOUBT_LASTS_S / elapsed_s
        surprise = (voltage_pct - pct) / total
        self._move(spread[0] * surprise)
        for index in (0, 1):
            share = self._shares[index] + spread[index + 1] * surprise
            self._shares[index] = min(max(share, 0.0), _MOST_SHARE)
        for row, part in zip(self._covariance, spread):
            for index in range(3):
                row[index] -= part * spread[index] / total

    def _follow_voltage(self, elapsed_s: float, cell_v: float) -> None:
        gap_pct = self._look_up(cell_v) - self._pct()
        time_constant_s = _VOLTAGE_RISE_S if gap_pct > 0 else _VOLTAGE_FALL_S
        self._move(gap_pct * elapsed_s / (elapsed_s + time_constant_s))
        self._add_variance(0, abs(gap_pct) * elapsed_s * _SLEW_PCT_PER_S)

    def _show(self, elapsed_s: float, counted_pct: float, sag: Sag) -> None:
        """While riding it only falls. If the estimate is higher, it waits for that."""
        gap_pct = self._pct() - self._shown_pct
        self._settled_s = min(self._settled_s + elapsed_s, _SETTLING_S)
        is_settling = self._settled_s < _SETTLING_S
        # A log may show the charger's current, which the board never sees.
        is_charged = self._last_c > _PARKED_C and sag.slow_v > 0
        if not (is_settling or is_charged or self._parked_s == _PARKED_AFTER_S) or gap_pct < -0.5:
            self._may_rise = False
        elif gap_pct > _RISE_MARGIN_PCT:
            self._may_rise = True
        most_pct = abs(counted_pct) + elapsed_s * (
            _SETTLING_PCT_PER_S if is_settling else _SLEW_PCT_PER_S
        )
        self._shown_pct += min(max(gap_pct, -most_pct), most_pct if self._may_rise else 0.0)
