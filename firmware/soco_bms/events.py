"""A small log in RAM. Tasks must not print: that would corrupt mpremote's conversation."""

from collections import deque, namedtuple

from . import clock
from ._errors import frames_of, text_of
from ._modules import explain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_KEPT_EVENTS = 12
_MAX_TEXT_CHARS = 120

Event = namedtuple("Event", ("uptime_s", "text", "times"))


class EventLog:
    """`coded` has the events with coded values for their texts. `_words.py` explains those."""

    def __init__(self) -> None:
        self.uptime_s = 0
        self.coded: deque[Event] = deque((), _KEPT_EVENTS)
        # The uptime, the place and the exception of the last error that was not a Ctrl-C.
        self.last_error: list[Any] = [0, "", None]
        self._second_began_ms = clock.ticks_ms()

    def advance(self, now_ms: int) -> None:
        """Count whole seconds, since the tick counter itself wraps after twelve days."""
        seconds = clock.ticks_diff(now_ms, self._second_began_ms) // 1000
        self.uptime_s += seconds
        self._second_began_ms = clock.ticks_add(self._second_began_ms, seconds * 1000)

    def add(self, text: object) -> None:
        """Log a text or a coded value. A repeat is counted, so that it cannot push others out."""
        if isinstance(text, str):
            text = text[:_MAX_TEXT_CHARS]
        events: deque[Event] = deque((), _KEPT_EVENTS)
        times = 1
        for event in self.coded:
            if event.text == text:
                times += event.times
            else:
                events.append(event)
        events.append(Event(self.uptime_s, text, times))
        self.coded = events

    def add_error(self, where: object, error: BaseException) -> None:
        """Log an exception, with a text or a coded value for its place. Raises no MemoryError."""
        if isinstance(error, Exception):
            # In place, which takes no memory.
            self.last_error[0] = self.uptime_s
            self.last_error[1] = where
            self.last_error[2] = error
        try:
            self.add(("error", where, text_of(error)[:_MAX_TEXT_CHARS]))
        except MemoryError:
            pass

    def traceback(self) -> "list[str]":
        """Return the last error's time and words, and then the calls that it came through."""
        uptime_s, where, error = self.last_error
        if error is None:
            return []
        text = text_of(error)[:_MAX_TEXT_CHARS]
        return [explain(("error_at", uptime_s, where, text))] + frames_of(error)

    def recent(self) -> "list[Event]":
        """Return the events in words, the oldest first."""
        return [Event(uptime_s, explain(text), times) for uptime_s, text, times in self.coded]
