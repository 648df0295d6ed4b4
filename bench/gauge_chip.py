"""The gauge end to end on the emulated Pico: two rides, with a power cut between them."""

import json
from itertools import pairwise
from pathlib import Path

from soco_bms.gauge.memory import GAUGE_FILE
from soco_tools._bike.config.schema import Pack
from soco_tools.capture._gauge_log.logfile import Sample, read_samples
from soco_tools.cli._views.gauge import estimate

from .figures import Figure
from .ride import KNOB_PIN, Ride, firmware
from .timing import delay_figure, free_heap_figure

RIDES = Path(__file__).with_name("rides")
GAUGE_CONFIG = '[source]\ntype = "gauge"\n'
_DIVIDER_RATIO = 31
# From the simulated ride: a start at rest with a spell of riding, and then one under load.
_FIRST_RIDE_S = (0, 26)
_SECOND_RIDE_S = (26, 40)
_OFF_S = 600
# Keeps the longest turn of the sources' tasks in `us`.
TIME_THE_TURNS = (
    # Beforehand, or the import's garbage forces a collection in some turn after `bms.forget()`.
    "c = bms._commands()",
    "import time; k = bms._app.scheduler; r = k._run; us = [0]; n = 'source', 'fallback'",
    "def timed(task): t = time.ticks_us(); r(task); "
    "us[0] = max(us[0], time.ticks_diff(time.ticks_us(), t) if task.name in n else 0)\r",
    "k._run = timed",
)


def samples_between(first_s: float, last_s: float) -> list[Sample]:
    return [s for s in read_samples(RIDES / "half-empty.csv") if first_s <= s.time_s <= last_s]


def apply(ride: Ride, sample: Sample) -> None:
    ride.pico.turn(KNOB_PIN, sample.voltage_v / _DIVIDER_RATIO / 3.3)
    current_da = round(-10 * (sample.current_a or 0))
    ride.bike.controller = ride.bike.controller._replace(current_da=current_da)


def play(ride: Ride, samples: list[Sample]) -> list[int]:
    """The charge that the bike has been told at the end of each sample but the last."""
    told_pct = []
    for sample, following in pairwise(samples):
        apply(ride, sample)
        ride.pico.run((following.time_s - samples[0].time_s) * 1000 - ride.pico.now_ms)
        told_pct.append(ride.bike.status.soc_pct if ride.bike.status else -1)
    return told_pct


def after_a_power_cut(image: Path, ride: Ride) -> Ride:
    later = Ride(image, None)
    later.pico.mcu.flash[:] = ride.pico.mcu.flash
    return later


def measure_two_rides(image: Path) -> list[Figure]:
    first_samples = samples_between(*_FIRST_RIDE_S)
    second_samples = samples_between(*_SECOND_RIDE_S)
    first = Ride(image, firmware(GAUGE_CONFIG))
    told_pct = play(first, first_samples)
    second = after_a_power_cut(image, first)
    told_pct += play(second, second_samples)
    log = first_samples[:-1] + [s._replace(time_s=s.time_s + _OFF_S) for s in second_samples[:-1]]
    host_pct = [soc_pct or 0 for _, soc_pct in estimate(log, Pack())]
    apart_pct = max(abs(told - host) for told, host in zip(told_pct, host_pct, strict=True))
    afresh_pct = next(estimate(second_samples, Pack()))[1] or 0
    before_pct, after_pct = told_pct[len(first_samples) - 2 : len(first_samples)]
    polls = first.polls_since_first_answer() + second.polls_since_first_answer()
    lost = sum(poll.status is None for poll in polls)
    save_count = sum(r.pico.evaluate("bms._app.gauge.store.save_count") for r in (first, second))
    stored = json.loads(second.pico.evaluate(f"open('{GAUGE_FILE}').read()"))
    is_remembered = "as stored" in second.pico.enter("bms.status()") and stored["format"] == 1
    heap = free_heap_figure("Heap free", second)
    longest_ms = _longest_turn_ms(second)
    return [
        Figure("Polls lost", f"{lost} of {len(polls)}", "0", not lost),
        delay_figure("Reply delay", [poll.delay_ms for poll in polls if poll.status]),
        Figure("Saves", str(save_count), "some", save_count > 0),
        Figure(
            "Charge before / after the cut / had it forgotten, %",
            f"{before_pct} / {after_pct} / {afresh_pct:.0f}",
            "the same",
            is_remembered and abs(before_pct - after_pct) <= 1,
        ),
        Figure("Furthest from the host's run, points", f"{apart_pct:.1f}", "2", apart_pct <= 2),
        Figure("Longest turn, ms", f"{longest_ms:.1f}", "under 6", longest_ms < 6),
        heap,
    ]


def _longest_turn_ms(ride: Ride) -> float:
    """Over a fresh start and its first block, in which it learns."""
    for line in TIME_THE_TURNS:
        ride.pico.enter(line)
    ride.pico.enter("bms.forget()")
    ride.pico.run(11_500)
    return float(ride.pico.evaluate("us[0]")) / 1000
