"""A small log in RAM. Tasks must not print: that would corrupt mpremote's conversation."""

from collections import deque, namedtuple

from . import clock

_KEPT_EVENTS = 12
_MAX_TEXT_CHARS = 120

Event = namedtuple("Event", ("uptime_s", "text", "times"))


class EventLog:
    def __init__(self) -> None:
        self.uptime_s = 0
        self._second_began_ms = clock.ticks_ms()
        self._ring: deque[Event] = deque((), _KEPT_EVENTS)

    def advance(self, now_ms: int) -> None:
        """Count whole seconds, since the tick counter itself wraps after twelve days."""
        seconds = clock.ticks_diff(now_ms, self._second_began_ms) // 1000
        self.uptime_s += seconds
        self._second_began_ms = clock.ticks_add(self._second_began_ms, seconds * 1000)

    def add(self, text: str) -> None:
        """A repeat moves its entry to the end and counts, so that it cannot push others out."""
        text = text[:_MAX_TEXT_CHARS]
        ring: deque[Event] = deque((), _KEPT_EVENTS)
        times = 1
        for event in self._ring:
            if event.text == text:
                times += event.times
            else:
                ring.append(event)
        ring.append(Event(self.uptime_s, text, times))
        self._ring = ring

    def add_error(self, where: str, error: BaseException) -> None:
        self.add(f"{where}: {type(error).__name__}: {error}")

    def recent(self) -> "list[Event]":
        return list(self._ring)
