"""Watches the voltage under load for the pack's end: at `empty_v`, or where its BMS cuts off."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .cutoff import CutOff

# AT_END is a risk of the ordinary end. It is stored too, as it may be the ride's last save.
SAFE, AT_RISK, AT_END = range(3)

# So far above `empty_v`, or above what is already learned, a cut-off is looked for. A warm pack
# with a quarter of its ride left stays above that.
_ABOVE_EMPTY_V = 0.26
_ABOVE_FLOOR_V = 0.1
# An end at this share of `empty_v` is the ordinary one, and under this share of the most that a
# bike draws: a divider may read 1 % high, and a current 30 %.
_ORDINARY_SHARE = 1.015
_ORDINARY_DRAW_SHARE = 1.35
# A low begins a risk if it lasts; or at once if it is beyond the noise and samples come quickly.
_LASTING_S = 1.2
_NOISE_V = 0.01
_QUICK_S = 0.5
# A risk ends once the voltage has been this far above the lowest, for this long.
_CLEAR_V = 0.02
_CLEAR_S = 0.5
# The cut-off lies between the last voltage and the lowest that was survived; at most this above.
_MOST_ABOVE_LAST_V = 0.03
# Surviving this far below it clears a suspicion, and a learned cut-off: the pack has been mended.
_CLEARED_V = 0.05
_DISPROVED_V = 0.12
# A rider who was shown less than this was warned, so there is nothing to learn.
_WARNED_PCT = 4.0
_CHARGED_PCT = 10.0
_NONE_YET_V = 5.0

# The bikes draw no more for long, so the sag of a higher peak says nothing of the cut-off.
_MOST_DRAW_C = 2.0
_MOST_DRAW_A = 60.0
_LOADED_C = 0.1
# Three of the controller's frames. A low counts if it lasts for this, so a glitch is no peak.
_HELD_S = 0.9
_NO_SPAN = (9.0, 0.0, 0.0)
# Further below empty than a divider errs, and more often than a current is late.
_WELL_BELOW_SHARE = 0.97
_WELL_BELOW_COUNT = 10


class EarlyCutOff:
    """Learns the voltage at which this pack's BMS really cuts off, if that is above `empty_v`.

    The board dies with the pack, so the evidence must be in the flash beforehand. A BMS can only
    cut off at a voltage lower than any since the last charge, and a rider hardly ever switches
    off in just such a moment. So the gauge stores that it is at risk when one begins, and takes
    that back after. A ride that ended at risk is confirmed as a cut-off once the pack is charged
    without having done better.

    `volts` is a cell's, or 0 while no cut-off has been learned. So is `suspect_v`. `ohm_ah` is
    the resistance that the pack had when it was last cut off, or 0 if that depth no longer holds.
    """

    def __init__(self, empty_v: float) -> None:
        self.state = SAFE
        self.volts = 0.0
        self.ohm_ah = 0.0
        self._empty_v = empty_v
        # Since the last charge: under a usual draw, and under any, as a BMS may let a peak pass.
        self._lowest_v = [_NONE_YET_V, _NONE_YET_V]
        self._deepest = 0.0
        self._risk_v = 0.0
        self._low_s = 0.0
        self._clear_s = 0.0
        self._last_v = 0.0
        # Where a ride ended at risk, and whether the next one did so too.
        self.suspect_v = 0.0
        self._suspect_depth = 0.0
        self._suspect_ohm_ah = 0.0
        self._is_repeated = False

    @property
    def likely_v(self) -> "float | None":
        """A cell's voltage at which the BMS has cut off, or seems to have on the last ride."""
        return max(self.volts, self.suspect_v) or None

    @property
    def is_lasting(self) -> bool:
        return self._low_s >= _LASTING_S

    @property
    def is_near(self) -> bool:
        return self._lowest_v[1] < self._ceiling_v() and self._lowest_v[0] > self._empty_v

    def note(self, elapsed_s: float, cell_v: float, is_loaded: bool, is_heavy: bool) -> None:
        """Take a sample. It needs each one, as a BMS waits only a second or two."""
        lowest_v = self._lowest_v[1 if is_heavy else 0]
        may_cut_off = is_loaded and lowest_v > self._empty_v
        limit_v = min(lowest_v, self._ceiling_v())
        is_low = may_cut_off and cell_v < limit_v
        # The last sample is judged anew, since the limit changes with the draw.
        step_s = min(elapsed_s, 1.0)
        if not is_low:
            self._low_s = 0.0
        elif self._last_v < limit_v:
            self._low_s = step_s + max(self._low_s, step_s)
        else:
            self._low_s = step_s
        if self.is_lasting or (is_low and elapsed_s < _QUICK_S and cell_v < limit_v - _NOISE_V):
            self.state = AT_RISK
            self._clear_s = 0.0
            self._risk_v = min(
                lowest_v, max(cell_v, min(self._last_v, limit_v)) + _MOST_ABOVE_LAST_V
            )
        elif not may_cut_off or cell_v > min(lowest_v, self._risk_v) + _CLEAR_V:
            self._clear_s += elapsed_s
            if self._clear_s >= _CLEAR_S:
                self.state = SAFE
        self._last_v = cell_v

    def survived(self, held_v: float, is_heavy: bool) -> None:
        """The pack was held at this voltage for a second, and is still on."""
        lowest_v = self._lowest_v
        lowest_v[1] = min(lowest_v[1], held_v)
        if is_heavy:
            return
        lowest_v[0] = min(lowest_v[0], held_v)
        if held_v < self.suspect_v - _CLEARED_V:
            self.suspect_v = 0.0
        if held_v < self.volts:
            is_disproved = held_v < max(self.volts - _DISPROVED_V, self._empty_v + _CLEARED_V)
            self.volts = 0.0 if is_disproved else held_v

    def confirmed_depth(self, depth: float) -> "float | None":
        """Call it as the depth moves. Once, it gives the depth at which the BMS has cut off."""
        is_charged = depth < self._deepest - _CHARGED_PCT
        if is_charged:
            self._lowest_v = [_NONE_YET_V, _NONE_YET_V]
            self._deepest = depth
        self._deepest = max(self._deepest, depth)
        if not (self.suspect_v and (is_charged or self._is_repeated)):
            return None
        self.volts = max(self.volts, self.suspect_v)
        self.ohm_ah = self._suspect_ohm_ah
        self.suspect_v = 0.0
        self._is_repeated = False
        return self._suspect_depth

    def dump(self, ohm_ah: float) -> "list[int]":
        """Return five voltages in thousandths and a depth in hundredths, with 0 for none.

        With a cut-off or the risk of one, three resistances in thousandths follow.
        """
        volts = [self.volts, self._risk_v if self.state == AT_RISK else 0, self.suspect_v]
        volts += [each if each < _NONE_YET_V else 0 for each in self._lowest_v]
        dumped = [round(1000 * each) for each in volts] + [round(100 * self._suspect_depth)]
        if any(volts[:3]):
            dumped += [round(1000 * each) for each in (self.ohm_ah, ohm_ah, self._suspect_ohm_ah)]
        return dumped

    def load(self, dumped: "list[int]", depth: float, shown_pct: float) -> None:
        volts = [number / 1000 for number in dumped[:5]]
        if len(dumped) not in (6, 9) or not (min(dumped) >= 0 and max(volts) <= _NONE_YET_V):
            raise ValueError("its cut-off makes no sense")
        self.volts, risk_v, self.suspect_v = volts[:3]
        self._lowest_v = [each or _NONE_YET_V for each in volts[3:]]
        self._suspect_depth = dumped[5] / 100
        self.ohm_ah, risk_ohm_ah, self._suspect_ohm_ah = [
            number / 1000 for number in dumped[6:] or (0, 0, 0)
        ]
        self._deepest = depth
        if risk_v > self._empty_v * _ORDINARY_SHARE and shown_pct >= _WARNED_PCT:
            self._is_repeated = bool(self.suspect_v)
            if risk_v > self.suspect_v:
                self.suspect_v = risk_v
                self._suspect_depth = depth
                self._suspect_ohm_ah = risk_ohm_ah

    def _ceiling_v(self) -> float:
        return max(self._empty_v + _ABOVE_EMPTY_V, self.volts + _ABOVE_FLOOR_V)


class LoadMonitor:
    """Notes how far the rider's load pulls the voltage down, and whether that has reached empty.

    `expected_v` is the voltage at rest that goes with the count.
    """

    def __init__(
        self, cut_off: "CutOff", early: "EarlyCutOff", empty_v: float, capacity_ah: float
    ) -> None:
        self.expected_v = 0.0
        self._most_draw_c = 0.0
        self._span_s = 0.0
        self.is_low = False
        self._well_below_count = 0
        self._cut_off = cut_off
        self.early_cut_off = early
        self._empty_v = empty_v
        self._capacity_ah = capacity_ah
        # Of the span so far: the highest voltage, and the least and the greatest draw.
        self._span = _NO_SPAN
        # The last two spans' voltages and whether they were heavy, until they have been outlived.
        self._unproven: list[tuple[float, bool]] = []

    @property
    def has_passed_empty(self) -> bool:
        return self._well_below_count >= _WELL_BELOW_COUNT

    def restart(self) -> None:
        self._span = _NO_SPAN
        self._span_s = 0.0
        self._unproven = []
        self.is_low = False
        self._well_below_count = 0

    def refresh(self, expected_v: float, real_share: float) -> None:
        """`real_share` is the pack's capacity over the label's."""
        self.expected_v = expected_v
        self._most_draw_c = max(_MOST_DRAW_C * real_share, _MOST_DRAW_A / self._capacity_ah)

    def note_end(self, cell_v: float, draw_c: float) -> None:
        """End a risk if a usual draw has reached empty. That last plunge may be an outlier."""
        early = self.early_cut_off
        is_usual = draw_c <= self._most_draw_c * _ORDINARY_DRAW_SHARE
        if early.state == AT_RISK and is_usual and cell_v <= self._empty_v * _ORDINARY_SHARE:
            early.state = AT_END

    def note(self, elapsed_s: float, cell_v: float, draw_c: float) -> bool:
        """Take a sample, and return whether the pack is empty."""
        early = self.early_cut_off
        most_c = self._most_draw_c
        held_v, least_c, greatest_c = self._span
        early.note(elapsed_s, cell_v, draw_c > _LOADED_C, max(draw_c, greatest_c) > most_c)
        self.is_low = draw_c <= most_c and cell_v <= self._empty_v
        held_v = max(held_v, cell_v)
        least_c = min(least_c, draw_c)
        greatest_c = max(greatest_c, draw_c)
        self._span_s += elapsed_s
        if self._span_s < _HELD_S:
            self._span = held_v, least_c, greatest_c
            return False
        self._span = (cell_v, draw_c, draw_c)
        self._span_s = 0.0
        is_heavy = greatest_c > most_c
        self._unproven.append((held_v, is_heavy))
        if len(self._unproven) > 2:
            early.survived(*self._unproven.pop(0))
        self._cut_off.note_load(
            min(least_c, most_c), 0.0 if is_heavy else self.expected_v - held_v
        )
        if is_heavy:
            return False
        if held_v < self._empty_v * _WELL_BELOW_SHARE:
            self._well_below_count += 1
        return held_v <= self._empty_v
