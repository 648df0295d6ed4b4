"""What was heard lately: the state of the bus in one word, and when the next poll is far off."""

from . import clock
from ._modules import moved_to
from .tracking._pace import Pace

# Programs may import it from here too.
from .tracking.controller import Controller as Controller

ANSWERING = "answering"
NO_READING = "no_reading"
YIELDING = "yielding"
NOT_POLLED = "not_polled"
SWAPPED = "swapped"
NOISY = "noisy"
SILENT = "silent"
STOPPED = "stopped"

# What C5 5C, the start of every request, becomes on an inverted line.
SWAPPED_HEADER = b"\x1d\xd4"
_SWAPPED_SIGHTINGS = 3
# After a poll. The usual period is 358 ms, but that of a bike with no tracker box is unpublished.
_LEAST_FREE_MS = 45
_MOST_FREE_MS = 180
_LONGEST_CALL_MS = 35
# From this period on, all but the last third of it is free as well.
_SLOW_MS = 1000

__getattr__ = moved_to("_words", "EXPLANATIONS")


class BusHealth:
    def __init__(self, other_pace: "Pace | None" = None) -> None:
        """`other_pace` is that of another unit's frames, for a bike that does not poll us."""
        self.pace = Pace()
        self._other_pace = other_pace or self.pace
        self.is_yielding = False
        self.polled_ms: int | None = None
        self._free_ms = _MOST_FREE_MS
        self._frame_ms: int | None = None
        self._noise_ms: int | None = None
        self._swapped_ms: int | None = None
        self._swapped_sightings = 0
        self._last_noise_byte = b""

    def note_poll(self, now_ms: int) -> None:
        if self.polled_ms is not None:
            free_ms = clock.age_ms(self.polled_ms, now_ms) - _LONGEST_CALL_MS
            self._free_ms = min(max(free_ms, _LEAST_FREE_MS), _MOST_FREE_MS)
        self.polled_ms = now_ms

    def is_free_time(self, now_ms: int) -> bool:
        """Whether no poll can be near: one has just been, or there are none."""
        return self.is_just_polled(now_ms, self._free_ms)

    def is_just_polled(self, now_ms: int, limit_ms: int = _LEAST_FREE_MS) -> bool:
        """Whether the next poll is as far off as it gets, so that the longest call may start."""
        if self.polled_ms is None:
            return True
        # It calls no Python code, since the radio asks from the very end of a Pico's stack.
        age_ms = abs(clock.ticks_diff(now_ms, self.polled_ms))
        period_ms = self.pace.period_ms
        if period_ms < _SLOW_MS:
            return age_ms < limit_ms
        return age_ms % period_ms < period_ms * 2 // 3

    def note_frame(self, now_ms: int) -> None:
        self._frame_ms = now_ms
        self._swapped_sightings = 0

    def note_noise(self, noise: bytes, now_ms: int) -> None:
        self._noise_ms = now_ms
        if SWAPPED_HEADER in self._last_noise_byte + noise:
            self._swapped_ms = now_ms
            self._swapped_sightings = min(self._swapped_sightings + 1, _SWAPPED_SIGHTINGS)
        self._last_noise_byte = noise[-1:]

    def assess(self, has_reading: bool, now_ms: int) -> str:
        """Return the bus's state. Call it often, as it forgets times before the ticks wrap."""
        # Here and not at each poll, where it would delay the reply.
        self.pace.note(self.polled_ms)
        recent_ms = max(self.pace.recent_ms, self._other_pace.recent_ms)
        self.polled_ms = _if_recent(self.polled_ms, now_ms, recent_ms)
        self._frame_ms = _if_recent(self._frame_ms, now_ms, recent_ms)
        self._noise_ms = _if_recent(self._noise_ms, now_ms, recent_ms)
        self._swapped_ms = _if_recent(self._swapped_ms, now_ms, recent_ms)
        if self._swapped_ms is None:
            self._swapped_sightings = 0
        if self._swapped_sightings == _SWAPPED_SIGHTINGS:
            return SWAPPED
        if self.polled_ms is not None:
            if self.is_yielding:
                return YIELDING
            return ANSWERING if has_reading else NO_READING
        if self._frame_ms is not None:
            return NOT_POLLED
        return SILENT if self._noise_ms is None else NOISY


def _if_recent(stamp_ms: "int | None", now_ms: int, recent_ms: int) -> "int | None":
    if stamp_ms is None or clock.age_ms(stamp_ms, now_ms) > recent_ms:
        return None
    return stamp_ms
