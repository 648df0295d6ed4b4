"""Works a source or a poller one turn at a time, for a caller that has no scheduler."""

from . import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine
    from typing import Any


class Stepper:
    """`work` is called with a function that takes its results, and with the time."""

    def __init__(self, work: "Callable[..., Coroutine[Any, Any, Any]]") -> None:
        self.delay_ms = 0
        self._work = work
        self._steps: Coroutine[Any, Any, Any] | None = None
        self._results: list[Any] = []

    def take_turn(self, now_ms: int) -> "Any":
        """Return what this turn gave, if anything. After an exception the work begins anew."""
        steps = self._steps
        self._steps = None
        if steps:
            self.delay_ms = steps.send(now_ms)
        else:
            steps = self._work(self._results.append, now_ms)
            self.delay_ms = steps.send(None)
        self._steps = steps
        return self._results.pop() if self._results else None


def for_poller(poller: "Any") -> Stepper:
    async def read(give: "Callable[[object], None]", now_ms: int) -> None:
        while True:
            reading, _ = await poller.next_reading(now_ms)
            give(reading)
            now_ms = await clock.pause(0)

    return Stepper(read)
