"""Notices when the count and the voltage keep disagreeing, which a wrong [pack] causes.

It goes by the configured curve alone, since learning would hide the fault.
"""

from .._modules import explain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .curve import Curve

# The likely key, and the code of what was seen. A stored finding is its place here.
_FINDINGS = (
    None,
    ("cells", "too_high"),
    ("chemistry", "flat"),
    ("capacity_ah", "too_slow"),
    ("capacity_ah", "too_fast"),
    ("chemistry", "not_flat"),
    ("cells", "past_empty"),
    ("empty_v", "lower_empty"),
)
_TOO_HIGH = 1
_FLAT = 2
_TOO_SLOW = 3
_TOO_FAST = 4
_NOT_FLAT = 5
_PAST_EMPTY = 6
_LOWER_EMPTY = 7

# An eager charger stays below the first. A divider can err by up to the second, and one cell too
# few gives more.
_ABOVE_FULL_V = 0.09
_MOST_DIVIDER_SHARE = 1.04
# With one cell too many, a pack never seems to get this full.
_SURELY_FULL = 92
_HIGH_READINGS = 3
# In percent counted: between two marks of the voltage, and a finding's life.
_MARK_EVERY = 10.0
_FINDING_LASTS = 150.0
# Ridden at 0 %, and the same once the voltage has been well below empty.
_MOST_PAST_EMPTY = 11.0
_MOST_PAST_HIT = 6.0
# Some NMC is nearly flat for a third of its charge, so it takes the longer span to judge that.
_MARKS = 4
_MOST_MARKS = 7
# Levels passed per percent counted. A label that is 40 % too high gives 1.5.
_SLOWEST = 0.5
_FASTEST = 2.2
_REST_ERROR_V = 0.012
# LFP stays within this over the marks' span, and NMC never does.
_FLAT_V = 0.06
_PLATEAU_LEVELS = (30, 70)
# NMC falls by this many mV or more from mark to mark, and evenly. At its knees LFP falls as far,
# but by more than this many times as much in one step as in another.
_STEADY_MV = 40
_MOST_UNEVEN = 2.5


class Witness:
    def __init__(self, curve: "Curve") -> None:
        self._curve = curve
        self._finding = 0
        self._high_readings = 0
        self._finding_left = 0.0
        self._since_mark = 0.0
        self._past_empty = 0.0
        self._marks_mv: list[int] = []
        self.has_been_full = False
        low, high = _PLATEAU_LEVELS
        self._is_flat_curve = curve.volts_at(high) - curve.volts_at(low) < 2 * _FLAT_V

    @property
    def suspicion(self) -> "tuple[str, str] | None":
        """The key of [pack] that is most likely wrong, and why."""
        finding = self.finding
        return finding and (finding[0], explain(finding[1:]))

    @property
    def finding(self) -> "tuple[str, str] | None":
        """As `suspicion`, with a code in place of the words."""
        return _FINDINGS[self._finding]

    @property
    def is_above_full(self) -> bool:
        """Whether the voltage stays above full, but by no more than a divider can err."""
        return self._high_readings >= _HIGH_READINGS and self._finding != _TOO_HIGH

    def is_too_high(self, rest_v: float) -> bool:
        return rest_v > self._curve.full_v + _ABOVE_FULL_V

    def restart(self) -> None:
        """Drop the marks, since the charge has changed unseen."""
        self._marks_mv = []
        self._since_mark = 0.0
        self._past_empty = 0.0

    def note(
        self, counted: float, rest_v: float, is_shown_empty: bool, has_hit_empty: bool
    ) -> None:
        """`counted` percent have gone out since the last call."""
        self._finding_left -= abs(counted)
        if self._finding_left < 0:
            self._finding = 0
            self._finding_left = 0.0
        self._high_readings = self._high_readings + 1 if self.is_too_high(rest_v) else 0
        self._past_empty = max(self._past_empty + counted, 0.0) if is_shown_empty else 0.0
        self._since_mark += counted
        if self._since_mark < -_MARK_EVERY:
            self.restart()
        self.has_been_full = self.has_been_full or rest_v > self._curve.volts_at(_SURELY_FULL)
        if self._high_readings >= _HIGH_READINGS:
            if rest_v > self._curve.full_v * _MOST_DIVIDER_SHARE:
                self._find(_TOO_HIGH)
        elif self._since_mark >= _MARK_EVERY or not self._marks_mv:
            self._marks_mv = self._marks_mv[1 - _MOST_MARKS :] + [round(rest_v * 1000)]
            self._since_mark = 0.0
            self._find(self._judge())
        if self._past_empty > (_MOST_PAST_HIT if has_hit_empty else _MOST_PAST_EMPTY):
            self._find(self._judge_past_empty(has_hit_empty))

    def dump(self) -> "list[int]":
        counts = (self._finding_left, self._since_mark, self._past_empty)
        return [self._finding] + [round(10 * count) for count in counts] + self._marks_mv

    def load(self, dumped: "list[int]") -> None:
        if not (4 <= len(dumped) <= 4 + _MOST_MARKS and 0 <= dumped[0] < len(_FINDINGS)):
            raise ValueError("its finding makes no sense")
        self._finding = dumped[0]
        self._marks_mv = dumped[4:]
        self._finding_left, self._since_mark, self._past_empty = [n / 10 for n in dumped[1:4]]

    def _find(self, finding: int) -> None:
        # A wrong count of cells, or chemistry, also makes the rest look wrong.
        if finding and (
            self._finding in (0, finding)
            or finding == _TOO_HIGH
            or (finding in (_FLAT, _NOT_FLAT) and self._finding != _TOO_HIGH)
        ):
            self._finding = finding
            self._finding_left = _FINDING_LASTS

    def _judge(self) -> int:
        if len(self._marks_mv) < _MARKS:
            return 0
        curve = self._curve
        span = _MARK_EVERY * (_MARKS - 1)
        first_v = self._marks_mv[-_MARKS] / 1000
        last_v = self._marks_mv[-1] / 1000
        if self._is_flat_curve:
            # Only the shape tells: a divider's or a sag's error is larger than the whole plateau.
            falls_mv = [self._marks_mv[at - 1] - self._marks_mv[at] for at in range(1 - _MARKS, 0)]
            is_steady = min(falls_mv) >= max(_STEADY_MV, max(falls_mv) / _MOST_UNEVEN)
            return _NOT_FLAT if is_steady and first_v > curve.volts_at(_PLATEAU_LEVELS[1]) else 0
        least = curve.level_at(first_v - _REST_ERROR_V) - curve.level_at(last_v + _REST_ERROR_V)
        return _TOO_FAST if least > _FASTEST * span else self._judge_slowness(first_v - last_v)

    def _judge_slowness(self, recent_fall_v: float) -> int:
        marks_mv = self._marks_mv
        level_at = self._curve.level_at
        # A rise between two marks is a small charge that went unnoticed.
        rise_mv = max([later - earlier for earlier, later in zip(marks_mv, marks_mv[1:])])
        if rise_mv >= 1000 * _REST_ERROR_V:
            return 0
        if recent_fall_v < _FLAT_V * 2 / 3:
            return _FLAT
        first_v = marks_mv[0] / 1000
        last_v = marks_mv[-1] / 1000
        most = level_at(first_v + _REST_ERROR_V) - level_at(last_v - _REST_ERROR_V)
        if len(marks_mv) < _MOST_MARKS or most > _SLOWEST * _MARK_EVERY * (_MOST_MARKS - 1):
            return 0
        least_mv = min(
            [earlier - later for earlier, later in zip(marks_mv, marks_mv[_MARKS - 1 :])]
        )
        return _FLAT if least_mv < 1000 * _FLAT_V else _TOO_SLOW

    def _judge_past_empty(self, has_hit_empty: bool) -> int:
        marks_mv = self._marks_mv
        if len(marks_mv) < 3:
            return 0
        is_flat = marks_mv[-2] - marks_mv[-1] < 1000 * _FLAT_V / 2 and not self._is_flat_curve
        if is_flat:
            return _FLAT
        if not has_hit_empty:
            # The gauge was only too careful, as it is while it learns the capacity.
            return 0
        return _LOWER_EMPTY if self.has_been_full else _PAST_EMPTY
