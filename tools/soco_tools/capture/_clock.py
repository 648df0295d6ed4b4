"""Turns a log's stamps into seconds from the first, and says wherever it has to guess."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import NamedTuple

# A time of day; a count that rises; and "[ 120 ms]", which is either such a count or a gap.
CLOCK = "clock"
COUNT = "count"
BRACKETED = "bracketed"
SECOND_US = 1_000_000
HOUR_US = 3600 * SECOND_US
_DAY_US = 24 * HOUR_US
# Lines from two threads change places by less than this.
_JITTER_US = 2 * SECOND_US
_SHOWN_NOTES = 5
_BRACKETS_TO_JUDGE = 64
_BRACKETS_TO_BE_SURE = 6

# Year, month and day, in each order that the text allows. A year of 0 was not given.
Dates = tuple[tuple[int, int, int], ...]


class Stamp(NamedTuple):
    kind: str
    time_us: int
    # For BRACKETED: all of them so far, added up.
    sum_us: int = 0
    dates: Dates = ()
    # Else the date, if any, is from a line above.
    has_own_date: bool = False
    has_half_day: bool = False


class Brackets:
    """SuperSoco485Monitor prints gaps as "[ 120 ms]", and sketches print millis() just so."""

    def __init__(self) -> None:
        self._times_us: list[int] = []
        self._sum_us = 0
        self._looks_like_monitor = self._has_plain_thousands = False

    @property
    def are_enough(self) -> bool:
        return len(self._times_us) >= _BRACKETS_TO_JUDGE

    def add(self, time_us: int, is_grouped: bool, has_arrow: bool) -> Stamp:
        if not self.are_enough:
            self._times_us.append(time_us)
            # The monitor groups thousands, and puts an arrow after the bytes.
            self._looks_like_monitor |= is_grouped or has_arrow
            self._has_plain_thousands |= time_us >= SECOND_US and not is_grouped
        self._sum_us += time_us
        return Stamp(BRACKETED, time_us, self._sum_us)

    def judge(self) -> tuple[bool, bool]:
        """Whether they are gaps, and whether that is sure."""
        times_us = self._times_us
        steps_us = [later - earlier for earlier, later in pairwise(times_us)]
        falls = sum(step < 0 for step in steps_us)
        rises = sum(step > 0 for step in steps_us)
        if self._has_plain_thousands and 3 * falls <= len(steps_us):
            return False, rises > 0 or len(times_us) == 2
        if falls:
            is_restart = falls == 1 and rises > 1 and not self._looks_like_monitor
            are_gaps = 5 * falls >= rises
            return are_gaps, not (are_gaps and (is_restart or self._has_plain_thousands))
        if len(set(times_us[1:])) == 1 and (len(times_us) > 2 or not rises or not times_us[0]):
            return True, True
        if rises >= _BRACKETS_TO_BE_SURE:
            return False, True
        return self._looks_like_monitor and rises < 3, False


class Clock:
    """`time_s` is None until there has been a stamp, and never goes back."""

    def __init__(
        self, brackets: Brackets, warn: Callable[[str], None], unit: str = "line"
    ) -> None:
        """`unit` is what the places in its notes count."""
        self.time_s: float | None = None
        self._brackets = brackets
        self._warn = warn
        self._unit = unit
        self._last: Stamp | None = None
        self._last_of_frame: Stamp | None = None
        self._has_shared = False
        self._time_us = self._note_count = self._line = 0
        self._are_gaps: bool | None = None

    def set(self, stamp: Stamp, line: int) -> None:
        last = self._last
        self._last = stamp
        self._line = line
        if last and last is not stamp:
            step_us = self._step_us(last, stamp)
            if step_us < 0:
                self._note(f"the time goes back by {-step_us / SECOND_US:g} s; ours does not")
            self._time_us += step_us if step_us > -_JITTER_US else 0
        self.time_s = max(self.time_s or 0.0, self._time_us / SECOND_US)

    def note_frame(self, line: int, has_own_stamp: bool) -> None:
        """Says once that frames on lines of their own have only one stamp between them."""
        if not has_own_stamp and self._last is self._last_of_frame and not self._has_shared:
            self._has_shared = True
            self._warn(f"line {line}: such lines have no time, and get that of the last with one")
        self._last_of_frame = self._last

    def _step_us(self, last: Stamp, stamp: Stamp) -> int:
        if last.kind != stamp.kind:
            self._note("the times change their form, so the gap before this line is unknown")
            return 0
        if stamp.kind == CLOCK:
            return self._clock_step_us(last, stamp)
        if stamp.kind == BRACKETED and self._brackets_are_gaps():
            return stamp.sum_us - last.sum_us
        return stamp.time_us - last.time_us

    def _brackets_are_gaps(self) -> bool:
        if self._are_gaps is None:
            self._are_gaps, is_sure = self._brackets.judge()
            if not is_sure:
                self._note(
                    "the times in ms may be gaps between lines or a running count; they are "
                    f"taken as {'gaps' if self._are_gaps else 'a running count'}"
                )
        return self._are_gaps

    def _clock_step_us(self, last: Stamp, stamp: Stamp) -> int:
        step_us = stamp.time_us - last.time_us
        if last.dates and stamp.dates and last.dates != stamp.dates:
            step_us += self._days(last.dates, stamp.dates) * _DAY_US
            is_dated = True
        else:
            is_dated = last.has_own_date and stamp.has_own_date
        may_be_12_hour = not stamp.has_half_day and all(
            HOUR_US <= time_us < 13 * HOUR_US for time_us in (last.time_us, stamp.time_us)
        )
        if may_be_12_hour and step_us < -_DAY_US / 4:
            self._note("the clock is taken for a 12-hour one, though it has no AM or PM")
            return step_us + _DAY_US // 2
        if may_be_12_hour and last.time_us < 12 * HOUR_US <= stamp.time_us and step_us > _DAY_US:
            self._note("the clock has no AM or PM, so this time may be 12 hours late")
        if not is_dated and step_us < -_DAY_US / 2:
            step_us += _DAY_US
            if step_us > HOUR_US:
                self._note("the clock is earlier than before, and is taken for the next day's")
        elif not is_dated and step_us > _DAY_US / 2:
            self._note("the clock jumps by over 12 hours, and is taken for the same day's")
        return step_us

    def _days(self, earlier: Dates, later: Dates) -> int:
        counts = set()
        for (year, month, day), (next_year, *next_day) in zip(earlier, later, strict=False):
            if not year or not next_year:
                year = 2000 if (2, 29) in ((month, day), tuple(next_day)) else 2001
                next_year = year + (month - next_day[0] > 6)
            with suppress(ValueError):
                counts.add((date(next_year, *next_day) - date(year, month, day)).days)
        if not counts:
            self._note("the date cannot be read, and is taken for the same day")
            return 0
        count = min(counts, key=lambda days: (days < 0, abs(days)))
        if sum(days >= 0 for days in counts) > 1:
            self._note(f"day and month could be either way round; the step is taken as {count} d")
        return count

    def _note(self, words: str) -> None:
        self._note_count += 1
        if self._note_count <= _SHOWN_NOTES:
            if self._note_count == _SHOWN_NOTES:
                words += " (no more notes on times)"
            self._warn(f"{self._unit} {self._line}: {words}")
