"""MicroPython's wrapping tick counters, on CPython too.

Call these through the module (`clock.ticks_ms()`), so that a simulation can put its own in place.
"""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

TICKS_MASK = (1 << 30) - 1
_HALF_PERIOD = 1 << 29
_LOOK_MS = 3


def wrapping_add(ticks: int, delta: int) -> int:
    return (ticks + delta) & TICKS_MASK


def wrapping_diff(later: int, earlier: int) -> int:
    return ((later - earlier + _HALF_PERIOD) & TICKS_MASK) - _HALF_PERIOD


def _host_ticks_us() -> int:
    return int(time.monotonic() * 1e6) & TICKS_MASK  # type: ignore[attr-defined, unused-ignore]


def _host_ticks_ms() -> int:
    return int(time.monotonic() * 1e3) & TICKS_MASK  # type: ignore[attr-defined, unused-ignore]


ticks_ms: "Callable[[], int]" = getattr(time, "ticks_ms", _host_ticks_ms)
ticks_us: "Callable[[], int]" = getattr(time, "ticks_us", _host_ticks_us)
ticks_add: "Callable[[int, int], int]" = getattr(time, "ticks_add", wrapping_add)
ticks_diff: "Callable[[int, int], int]" = getattr(time, "ticks_diff", wrapping_diff)
sleep_us: "Callable[[int], None]" = getattr(time, "sleep_us", lambda us: time.sleep(us / 1e6))
# Timer callbacks run during this one.
sleep_ms: "Callable[[int], None]" = getattr(time, "sleep_ms", lambda ms: time.sleep(ms / 1e3))


def age_ms(stamp_ms: int, now_ms: int) -> int:
    """Never negative: after bms.stop() a stamp can be so old that it seems to lie ahead."""
    return abs(ticks_diff(now_ms, stamp_ms))


def is_within(stamp_ms: int, now_ms: int, limit_ms: int) -> bool:
    """Never for a stamp that seems to lie ahead, by however little."""
    return 0 <= ticks_diff(now_ms, stamp_ms) <= limit_ms


def wait_for(condition: "Callable[[], bool]") -> None:
    """For the REPL. Ticks go on meanwhile."""
    while not condition():
        sleep_ms(_LOOK_MS)
