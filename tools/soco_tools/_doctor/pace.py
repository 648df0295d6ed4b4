"""How long a round of the bike's polls takes, worked out from what is heard."""

from collections import deque
from statistics import median

from soco_bms import frames, messages

from ..capture._timeline import is_request
from ..capture.events import Event

# Owners have seen a round every 3 s, and the battery alone every 5 s with the ignition off.
SLOWEST_ROUND_S = 5
# Shorter times are those of a log's buffer, and longer ones are pauses.
_LEAST_ROUND_S = 0.025
_MOST_ROUND_S = 2 * SLOWEST_ROUND_S


def request_kind(event: Event) -> bytes | None:
    """What a request shares with its repeat a round later. None for any other event."""
    if event.kind != frames.FRAME or not is_request(event):
        return None
    # The battery may get several commands in one round. The others' payloads are values.
    return event.raw if messages.unit_of(event.raw) == frames.BATTERY else event.raw[:3]


class Pace:
    def __init__(self, remembered_count: int | None = None) -> None:
        """It goes by that many of the latest repeats, or by all of them."""
        self._asked_s: dict[bytes, float] = {}
        self._intervals_s: deque[float] = deque(maxlen=remembered_count)

    def note(self, event: Event) -> None:
        time_s = event.time_s
        if time_s is None or not (kind := request_kind(event)):
            return
        interval_s = time_s - self._asked_s.get(kind, time_s)
        self._asked_s[kind] = time_s
        if _LEAST_ROUND_S < interval_s < _MOST_ROUND_S:
            self._intervals_s.append(interval_s)

    @property
    def round_s(self) -> float | None:
        """None until a request has been repeated, and for a recording with no times."""
        return median(self._intervals_s) if self._intervals_s else None

    def overdue_s(self, least_s: float) -> float:
        """How long it takes to be sure that the next round has not come."""
        round_s = self.round_s
        return max(least_s, 1.5 * round_s) if round_s else 1.05 * SLOWEST_ROUND_S
