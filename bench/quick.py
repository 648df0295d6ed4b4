"""Replies as quick as the controller's, with the display on and the gauge saving."""

from pathlib import Path

from .baseline import either_firmware
from .figures import Figure, span
from .gauge_chip import GAUGE_CONFIG, play, samples_between
from .ride import Ride

# So small a pack that a save falls due as often as it may.
_CONFIG = GAUGE_CONFIG + "[pack]\ncapacity_ah = 3\n[bus]\nmin_delay_ms = 0.7\n"
_RIDE_S = 110
_LEAST_MS = 0.7
_USUAL_MS = 0.9
_MOST_MS = 1.5


def measure_quick_replies(image: Path, is_baseline: bool) -> list[Figure]:
    ride = Ride(image, either_firmware(is_baseline, _CONFIG))
    play(ride, samples_between(0, _RIDE_S))
    polls = ride.polls_since_first_answer()
    delays_ms = [poll.delay_ms for poll in polls if poll.status]
    usual_pct = (
        100 * sum(_LEAST_MS <= delay_ms <= _USUAL_MS for delay_ms in delays_ms) / len(polls)
    )
    is_in_window = min(delays_ms) >= _LEAST_MS and max(delays_ms) <= _MOST_MS
    save_count = 0 if is_baseline else ride.pico.evaluate("bms._app.gauge.store.save_count")
    answered = f"{len(delays_ms)} of {len(polls)}"
    return [
        Figure("Polls answered", answered, "all", len(delays_ms) == len(polls)),
        Figure("Reply delay, ms", span(delays_ms), "0.7 to 1.5", is_in_window),
        Figure("From 0.7 to 0.9 ms, %", f"{usual_pct:.1f}", "99", usual_pct >= 99),
        Figure("Saves", str(save_count), "5 or more", save_count >= 5),
        Figure("The display", ride.lcd.lines()[0], "on", "%" in ride.lcd.lines()[0]),
    ]
