"""A Pico W's image on the emulated chip, which has no radio: Bluetooth fails to start."""

from pathlib import Path

from .figures import Figure
from .ride import KNOB_PIN, Ride, firmware
from .timing import delay_figure

_POLL_COUNT = 8
_RATIO = 31


def ride_without_a_radio(image: Path, source_type: str) -> Ride:
    """The gauge is the fallback, and its divider reads a full pack."""
    text = f"source = {{type = '{source_type}', fallback = 'gauge'}}\n"
    ride = Ride(image, firmware(text + "link.bluetooth = 'C8:47:8C:00:00:01'", "pico-w"))
    ride.pico.turn(KNOB_PIN, 71.4 / _RATIO / 3.3)
    return ride


def measure_failed_radio(image: Path, source_type: str) -> list[Figure]:
    ride = ride_without_a_radio(image, source_type)
    first_ms, first = ride.until_answered().asked_ms, len(ride.bike.polls) - 1
    for _ in range(_POLL_COUNT):
        ride.next_poll()
    lost, polls = ride.lost_since(first), ride.bike.polls[first:]
    return [
        Figure("The fallback's first reply, ms", f"{first_ms:.0f}", "3000", first_ms <= 3000),
        Figure("Polls lost after it", f"{lost} of {len(polls)}", "0", not lost),
        delay_figure("Reply delay", [poll.delay_ms for poll in polls if poll.status]),
    ]
