"""How long something on the bus counts as recent, by how often the bike repeats it."""

from .. import clock

# The usual period of the bike's rounds. Owners have seen 3 s, and 5 s with the ignition off.
_USUAL_MS = 358
_LONGEST_MS = 6000
_LEAST_RECENT_MS = 2000


class Pace:
    """`period_ms` is the shorter of the last two intervals, so that one gap is not a pace."""

    def __init__(self) -> None:
        self.period_ms = _USUAL_MS
        self.recent_ms = _LEAST_RECENT_MS
        self._heard_ms: int | None = None
        self._interval_ms = _LONGEST_MS

    def note(self, heard_ms: "int | None") -> None:
        """Take the time at which it was last heard, whether or not that is news."""
        if heard_ms is None or heard_ms == self._heard_ms:
            return
        if self._heard_ms is not None:
            interval_ms = clock.age_ms(self._heard_ms, heard_ms)
            if interval_ms <= _LONGEST_MS:
                self.period_ms = min(interval_ms, self._interval_ms)
                # It outlasts one lost round.
                self.recent_ms = max(self.period_ms * 5 // 2, _LEAST_RECENT_MS)
                self._interval_ms = interval_ms
        self._heard_ms = heard_ms
