"""Gives the tasks their turns from a soft timer, which leaves the REPL free.

`asyncio.run` would end at mpremote's first Ctrl-C, and asyncio has one loop, which an owner's
main.py may want. So a task is a plain coroutine that awaits `clock.pause`, and a tick resumes the
bus if bytes are waiting, or else, on a quiet line, the task that has been due the longest.
A task may run for 6 ms between pauses without delaying a reply.
"""

import gc

from . import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable, Coroutine
    from typing import Any

    from .bus import Bus
    from .events import EventLog
    from .flash._guarded import GuardedFlash

    Pause = Callable[[int], Awaitable[Any]]
    Work = Callable[[Pause], Coroutine[Any, Any, None]]

# A request is recognised at its third byte, and then has 5.2 ms to go.
TICK_MS = 3
_RESTART_MS = 500
# On a flooded line the other tasks must still get their turns.
_MAX_POSTPONED_MS = 100


class _Task:
    def __init__(self, name: str, work: "Work") -> None:
        self.name = name
        self.work = work
        self.due_ms = clock.ticks_ms()
        self.steps: Coroutine[Any, Any, None] | None = None


class Scheduler:
    """`restarts` has how often a task has raised an exception, and the uptime of the last time."""

    def __init__(
        self,
        bus: "Bus",
        work: "list[tuple[str, Work]]",
        events: "EventLog",
        flash: "GuardedFlash | None" = None,
    ) -> None:
        self.restarts = [0, 0]
        self._bus = bus
        self._events = events
        self._flash = flash
        self._bus_task = _Task("bus", bus.run)
        self._tasks = [_Task(*each) for each in work]
        self._next = self._tasks[0]
        self._is_closed = False

    def tick(self, _timer: object = None) -> None:
        try:
            if self._flash and self._flash.is_busy and gc.isenabled():
                self._give_turns_without_collecting()
            else:
                self._give_turns()
        except BaseException as error:
            # Whatever got out of here would be printed, into mpremote's conversation.
            self._bus.release()
            self._choose_next()
            self._events.add_error(("interrupted",), error)

    def run_next(self) -> None:
        """Give a turn to the task that has been due the longest, or at first to the first."""
        self._run(self._next)
        self._choose_next()

    def close(self) -> None:
        """Make the ticks do nothing, also one that the timer has already queued."""
        self._is_closed = True

    def reopen(self, more_work: "list[tuple[str, Work]]") -> None:
        """Go on after `close`, with these tasks as well."""
        self._tasks += [_Task(*each) for each in more_work]
        self._bus.discard_waiting()
        self._is_closed = False

    def _give_turns_without_collecting(self) -> None:
        # A collection closes forgotten files, which would enter littlefs a second time.
        try:
            gc.disable()
            self._give_turns()
        finally:
            gc.enable()

    def _give_turns(self) -> None:
        if self._is_closed:
            return
        now_ms = clock.ticks_ms()
        is_busy = self._bus.has_bytes(now_ms)
        if is_busy:
            # After this `now_ms` is old, and more bytes may have come: the next tick will see.
            self._run(self._bus_task)
        overdue_ms = clock.ticks_diff(now_ms, self._next.due_ms)
        if overdue_ms > _MAX_POSTPONED_MS or (
            overdue_ms >= 0 and not is_busy and self._bus.is_quiet(now_ms)
        ):
            # Not by `run_next`: the radio's coroutines need nearly all of a Pico's stack.
            self._run(self._next)
            self._choose_next()

    def _run(self, task: _Task) -> None:
        """Resume a task. After any exception, a Ctrl-C too, its next turn begins the work anew."""
        steps = task.steps
        task.steps = None
        delay_ms = _RESTART_MS
        try:
            if steps:
                delay_ms = steps.send(clock.ticks_ms())
            else:
                steps = task.work(clock.pause)
                delay_ms = steps.send(None)
            task.steps = steps
        except StopIteration:
            pass
        except Exception as error:
            self.restarts[0] += 1
            self.restarts[1] = self._events.uptime_s
            # Before the log, which may fail too.
            task.due_ms = clock.ticks_add(clock.ticks_ms(), delay_ms)
            self._events.add_error(("restarted", task.name), error)
        task.due_ms = clock.ticks_add(clock.ticks_ms(), delay_ms)

    def _choose_next(self) -> None:
        for task in self._tasks:
            if clock.ticks_diff(task.due_ms, self._next.due_ms) < 0:
                self._next = task
