"""The conversation with a JK over Bluetooth, which goes on sending once it has been asked."""

from .. import clock
from .link import Link
from .protocol import ACKNOWLEDGEMENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .reading import Reading

# It ignores a request until it has acknowledged the last, some 170 ms after that reply began.
_BUSY_MS = 400
# Without news, until the last request is repeated. Ever longer, since it beeps at each.
_REPEAT_MS = (1500, 2400, 4500)


class StreamLink(Link):
    """For a pack that goes on sending by itself after one round of requests."""

    _repeat_count = 0
    _waiting_since_ms = 0
    _has_begun = False

    def digest(self) -> None:
        super().digest()
        if self.has_news:
            self._repeat_count = 0
            self._waiting_since_ms = self._active_ms

    def is_due(self, now_ms: int) -> bool:
        if not self._has_begun:
            return True
        waited_ms = clock.age_ms(self._waiting_since_ms, now_ms)
        if self.round_count:
            return waited_ms >= _REPEAT_MS[self._repeat_count]
        is_replying = self.is_waiting and waited_ms <= self.protocol.timeout_ms
        is_busy = not self._state.has(ACKNOWLEDGEMENT) and waited_ms < _BUSY_MS
        return not (is_replying or is_busy)

    @property
    def is_waiting(self) -> bool:
        return self._has_begun and not (self.round_count or self._state.has(self._request().kind))

    def next_request(self, now_ms: int) -> bytes:
        last = len(self._dialects[0]) - 1
        if self.round_count:
            self._repeat_count = min(self._repeat_count + 1, len(_REPEAT_MS) - 1)
        if self._has_begun:
            self._index = min(self._index + 1, last)
        self.round_count = int(self._index == last)
        self._has_begun = True
        self._waiting_since_ms = now_ms
        return super().next_request(now_ms)

    def take_reading(self) -> "Reading | None":
        self.has_news = False
        return self._state.reading(self.direction.is_inverted)
