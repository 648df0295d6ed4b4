"""MicroPython's wrapping tick counters, on CPython too.

Call these through the module (`clock.ticks_ms()`), so that a simulation can put its own in place.
"""

import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

TICKS_MASK = (1 << 30) - 1
_HALF_PERIOD = 1 << 29
_LOOK_MS = 3


def wrapping_add(ticks: int, delta: int) -> int:
    return (ticks + delta) & TICKS_MASK


def wrapping_diff(later: int, earlier: int) -> int:
    return ((later - earlier + _HALF_PERIOD) & TICKS_MASK) - _HALF_PERIOD


def _host_ticks(per_second: float) -> "Callable[[], int]":
    return lambda: int(time.monotonic() * per_second) & TICKS_MASK  # type: ignore[attr-defined, unused-ignore]


ticks_ms: "Callable[[], int]" = getattr(time, "ticks_ms", _host_ticks(1e3))
ticks_us: "Callable[[], int]" = getattr(time, "ticks_us", _host_ticks(1e6))
ticks_add: "Callable[[int, int], int]" = getattr(time, "ticks_add", wrapping_add)
ticks_diff: "Callable[[int, int], int]" = getattr(time, "ticks_diff", wrapping_diff)
sleep_us: "Callable[[int], None]" = getattr(time, "sleep_us", lambda us: time.sleep(us / 1e6))
# Timer callbacks run during this one.
sleep_ms: "Callable[[int], None]" = getattr(time, "sleep_ms", lambda ms: time.sleep(ms / 1e3))


def _pause(delay_ms: int) -> "Any":
    return (yield delay_ms)


# A task awaits this to give the others their turns, and gets the time at which it wakes.
# MicroPython can await a plain generator.
pause: "Callable[[int], Awaitable[int]]" = (
    _pause if sys.implementation.name == "micropython" else __import__("types").coroutine(_pause)
)


def age_ms(stamp_ms: int, now_ms: int) -> int:
    """Return a stamp's age. It is never negative, though a very old stamp seems to lie ahead."""
    return abs(ticks_diff(now_ms, stamp_ms))


def is_within(stamp_ms: int, now_ms: int, limit_ms: int) -> bool:
    """Whether a stamp is at most this old. One that seems to lie ahead never is."""
    return 0 <= ticks_diff(now_ms, stamp_ms) <= limit_ms


def wait_for(condition: "Callable[[], bool]") -> None:
    """Wait at the REPL until the condition holds. Ticks go on meanwhile."""
    while not condition():
        sleep_ms(_LOOK_MS)
