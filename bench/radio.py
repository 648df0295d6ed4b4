"""A Pico W's image on the emulated chip, which has no radio: Bluetooth fails to start."""

from pathlib import Path

from soco_tools.sim.bike import POLL_PERIOD_MS

from .figures import Figure
from .ride import KNOB_PIN, Ride, firmware
from .timing import delay_figure

_POLL_COUNT = 8
_RATIO = 31
_ERROR_94_MS = 3000


def ride_without_a_radio(image: Path, source_type: str) -> Ride:
    """The gauge is the fallback, and its divider reads a full pack."""
    text = f"source = {{type = '{source_type}', fallback = 'gauge'}}\n"
    ride = Ride(image, firmware(text + "link.bluetooth = 'C8:47:8C:00:00:01'", "pico-w"))
    ride.pico.turn(KNOB_PIN, 71.4 / _RATIO / 3.3)
    return ride


def judge_failed_radio(ride: Ride) -> list[Figure]:
    """Each try of the radio blocks for over a poll's period, and the second may follow a reply."""
    first_ms = ride.until_answered().asked_ms
    for _ in range(_POLL_COUNT):
        ride.next_poll()
    polls = ride.polls_since_first_answer()
    lost_ms = [poll.asked_ms for poll in polls if not poll.status]
    is_steady = len(lost_ms) <= 1 and max(lost_ms, default=0) + POLL_PERIOD_MS <= _ERROR_94_MS
    lost = ", ".join(f"{at_ms:.0f}" for at_ms in lost_ms) or "none"
    return [
        Figure("First reply, ms", f"{first_ms:.0f}", "3000", first_ms < _ERROR_94_MS),
        Figure("Polls lost after it, at ms", lost, "1, before 2642", is_steady),
        delay_figure("Reply delay", [poll.delay_ms for poll in polls if poll.status]),
    ]


def measure_failed_radio(image: Path, source_type: str) -> list[Figure]:
    return judge_failed_radio(ride_without_a_radio(image, source_type))
