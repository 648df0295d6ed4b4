"""Gives every event a time: the recorded one, or else the one that the bike's cadence implies."""

from collections.abc import Iterable, Iterator

from soco_bms import frames
from soco_bms.messages import unit_of

from .._basics.cadence import CONTROLLER_DELAY_MS, DASHBOARD_DELAY_MS, SLOT_MS
from .events import Event

BYTE_S = frames.BYTE_US / 1e6
_SLOT_S = SLOT_MS / 1000
_SLOTS = {frames.DASHBOARD: 0, frames.CONTROLLER: 1, frames.BATTERY: 2}
# The stock battery's delay has not been published, so it gets the controller's.
_REPLY_DELAYS_MS = {frames.DASHBOARD: DASHBOARD_DELAY_MS}


def is_request(event: Event) -> bool:
    return event.kind != frames.NOISE and event.raw.startswith(frames.REQUEST)


def timed(events: Iterable[Event]) -> Iterator[tuple[float, Event]]:
    """Seconds from the first event. They never run backwards."""
    time_s = free_s = slot_began_s = 0.0
    last_stamp_s: float | None = None
    slot: int | None = None
    asked_unit = None
    for event in events:
        unit = unit_of(event.raw) if event.kind != frames.NOISE else None
        if event.time_s is not None:
            if last_stamp_s is not None:
                time_s += max(0, event.time_s - last_stamp_s)
            last_stamp_s = event.time_s
        elif unit is None:
            time_s = free_s
        elif unit == asked_unit and not is_request(event):
            time_s = free_s + _REPLY_DELAYS_MS.get(unit, CONTROLLER_DELAY_MS) / 1000
            asked_unit = None
        else:
            wanted = _SLOTS.get(unit, ((slot or 0) + 1) % 3)
            passed = 0 if slot is None else (wanted - slot - 1) % 3 + 1
            time_s = slot_began_s = max(slot_began_s + passed * _SLOT_S, free_s)
            slot = wanted
            asked_unit = unit if is_request(event) else None
        free_s = time_s + len(event.raw) * BYTE_S
        yield time_s, event
