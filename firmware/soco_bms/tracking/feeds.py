"""Whose values the bike gets, and for how long. policy.md states the rules for owners."""

from .. import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..sources import Source

FRESH = "fresh"
HELD = "held"
FALLBACK = "fallback"
NONE = "none"

# More than twice the slowest BMS's period.
FRESH_MS = 5000
# The board boots at each ignition-on, and error 94 follows in 3 s. A BMS that is up needs less.
_FIRST_READING_MS = 500


class Feed:
    """A source, and its last word."""

    def __init__(self, source: "Source", now_ms: int) -> None:
        self.source = source
        self.values: dict[str, int] | None = None
        self.age_ms = 0
        self._aged_ms = now_ms

    def take(self, values: "dict[str, int] | None", now_ms: int) -> None:
        """Take new values. None takes back the last ones, which have proved false."""
        self.values = values
        self.age_ms = 0 if values else FRESH_MS
        self._aged_ms = now_ms

    def age(self, now_ms: int) -> None:
        """Adds up the age in steps and caps it, so that it outlasts a wrap of the ticks."""
        step_ms = clock.age_ms(self._aged_ms, now_ms)
        self.age_ms = min(self.age_ms + step_ms, 1 << 28)
        self._aged_ms = now_ms
        is_confirmed = self.age_ms <= FRESH_MS and self.source.may_charge()
        if self.values and self.values["charging"] and not is_confirmed:
            # A flag that nobody confirms any more would strand the rider.
            self.values = dict(self.values, charging=0)


def choose_feed(feeds: "list[Feed]", hold_ms: int, keeps_holding: bool) -> "tuple[str, Feed]":
    """Return how fresh the values are, and whose. Any second feed is the fallback."""
    main = feeds[0]
    if main.values is None:
        if main.age_ms <= _FIRST_READING_MS:
            return NONE, main
    elif main.age_ms <= hold_ms:
        return FRESH if main.age_ms <= FRESH_MS else HELD, main
    for feed in feeds[1:]:
        if feed.values and feed.age_ms <= hold_ms:
            return FALLBACK, feed
    heard = [feed for feed in feeds if feed.values]
    if keeps_holding and heard:
        return HELD, min(heard, key=lambda feed: feed.age_ms)
    return NONE, main
