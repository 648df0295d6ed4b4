"""Listens to a live bus for as many rounds as a verdict takes, however slow they are."""

from collections import Counter
from collections.abc import Callable

from soco_bms import frames, messages

from ..capture.events import Event
from ..capture.live import Listener
from .pace import SLOWEST_ROUND_S, Pace, request_kind

# It takes four replies and two more rounds to find another battery believed, and six ended slots
# to find that every other poll is missed.
_POLLS_TO_JUDGE = 8
_PATIENCE_S = SLOWEST_ROUND_S + 1
# Plugging a wire in, or switching the ignition, gives a few.
STRAY_BYTES = 8
# Some four rounds. A wrong baud rate only shows by the repeats in what it garbles.
_BYTES_TO_JUDGE = 250


def listen_for_rounds(
    listener: Listener,
    least_s: float,
    say: Callable[[str], None],
    poll_count: int = _POLLS_TO_JUDGE,
    most_s: float = _POLLS_TO_JUDGE * _PATIENCE_S,
) -> list[Event]:
    """Listens for `least_s`, and then on until the battery has been polled `poll_count` times.

    A bus that is silent for longer than the slowest round ends it, and so does `most_s`.
    `say` is told why it takes longer than `least_s`.
    """
    heard = _Heard(listener, poll_count)
    while heard.passed_s < least_s:
        heard.listen()

    def wants_more() -> bool:
        return heard.passed_s < most_s and not heard.is_enough

    if wants_more() and not heard.pace.round_s:
        say(f"Listening longer, since some bikes poll only every {SLOWEST_ROUND_S} s")
        while wants_more() and not heard.pace.round_s:
            heard.listen()
    if wants_more() and (round_s := heard.pace.round_s):
        total_s = min(poll_count * round_s, most_s)
        say(f"Listening longer, about {total_s:.0f} s in all, since a round takes {round_s:.2g} s")
        while wants_more():
            heard.listen()
    return heard.events


class _Heard:
    """What a listener has given so far. Times count from the creation of this."""

    def __init__(self, listener: Listener, wanted_polls: int) -> None:
        self.events: list[Event] = []
        self.pace = Pace()
        self._listener = listener
        self._began_s = listener.now_s
        self._wanted_polls = wanted_polls
        self._polls: Counter[bytes] = Counter()
        self._byte_count = 0
        self._heard_s = 0.0

    @property
    def passed_s(self) -> float:
        return self._listener.now_s - self._began_s

    def listen(self) -> None:
        events = self._listener.listen()
        self.events += events
        for event in events:
            self._byte_count += len(event.raw)
            self.pace.note(event)
            if (kind := request_kind(event)) and messages.unit_of(event.raw) == frames.BATTERY:
                self._polls[kind] += 1
        if events and (self._polls or self._byte_count > STRAY_BYTES):
            self._heard_s = self.passed_s

    @property
    def is_enough(self) -> bool:
        if self.passed_s - self._heard_s >= _PATIENCE_S:
            return True
        if self._polls:
            return max(self._polls.values()) >= self._wanted_polls
        return self.passed_s >= _PATIENCE_S and self._byte_count >= _BYTES_TO_JUDGE
