"""`soco-bms replay`: sends a recording to a port at its own pace."""

import time
from collections.abc import Callable, Iterable

from soco_bms import frames
from soco_bms.messages import unit_of

from ..._basics.port import AnyPort
from ...capture._timeline import is_request, timed
from ...capture.events import Event

_DRAIN_S = 0.25


def anything(event: Event) -> bool:
    return True


def from_master(event: Event) -> bool:
    return event.kind == frames.FRAME and is_request(event)


def not_from_battery(event: Event) -> bool:
    return event.kind == frames.FRAME and (
        is_request(event) or unit_of(event.raw) != frames.BATTERY
    )


def replay(
    events: Iterable[Event], is_wanted: Callable[[Event], bool], port: AnyPort, speed: float
) -> int:
    """Returns the number of frames sent. What comes back is read, and dropped."""
    started_s: float | None = None
    frame_count = 0
    for time_s, event in timed(events):
        if not is_wanted(event):
            continue
        if started_s is None:
            started_s = time.perf_counter() - time_s / speed
        port.read_waiting()
        while (wait_s := started_s + time_s / speed - time.perf_counter()) > 0:
            time.sleep(min(wait_s, _DRAIN_S))
            port.read_waiting()
        port.write(event.raw)
        frame_count += event.kind == frames.FRAME
    port.drain()
    return frame_count
