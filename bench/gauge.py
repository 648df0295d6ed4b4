"""The gauge's errors on simulated rides, and the gauge end to end on the emulated Pico."""

import csv
from itertools import pairwise
from pathlib import Path

import numpy

from soco_tools.config.load import load_config
from soco_tools.config.schema import Pack
from soco_tools.gauge.curves import estimator_settings
from soco_tools.gauge.logfile import Sample, read_samples
from soco_tools.gauge.run import estimate

from .figures import Figure
from .ride import KNOB_PIN, Ride, firmware
from .timing import delay_figure, free_heap_figure

RIDES = Path(__file__).with_name("rides")
SETTLED_S = 300
_TARGET_PCT = 5
_SMOOTHING_S = 30
_DIVIDER_RATIO = 31
_CHIP_RIDE, _CHIP_SECONDS = "under-load", 30


def ride_names() -> list[str]:
    return sorted(path.stem for path in RIDES.glob("*.csv"))


def load_ride(name: str) -> tuple[list[Sample], list[float], Pack]:
    path = RIDES / f"{name}.csv"
    with path.open() as file:
        truths_pct = [float(row["true_soc_pct"]) for row in csv.DictReader(file)]
    return list(read_samples(path)), truths_pct, load_config(path.with_suffix(".toml")).pack


def by_gauge(samples: list[Sample], pack: Pack) -> list[float]:
    return [numpy.nan if soc_pct is None else soc_pct for _, soc_pct in estimate(samples, pack)]


def by_voltage_alone(samples: list[Sample], pack: Pack) -> list[float]:
    cells, _, curve_mv = estimator_settings(pack)
    smooth_v = [samples[0].voltage_v]
    for before, sample in pairwise(samples):
        step_s = sample.time_s - before.time_s
        smooth_v.append(
            smooth_v[-1] + (sample.voltage_v - smooth_v[-1]) * step_s / (step_s + _SMOOTHING_S)
        )
    cells_mv = numpy.array(smooth_v) * 1000 / cells
    return list(numpy.interp(cells_mv, curve_mv, numpy.linspace(0, 100, len(curve_mv))))


def worst_error_pct(
    samples: list[Sample], truths_pct: list[float], shown_pct: list[float]
) -> float:
    errors_pct = numpy.abs(numpy.array(shown_pct) - truths_pct)
    return float(errors_pct[[sample.time_s >= SETTLED_S for sample in samples]].max())


def measure_errors(is_baseline: bool) -> list[Figure]:
    figures = []
    for name in ride_names():
        samples, truths_pct, pack = load_ride(name)
        shown_pct = (by_voltage_alone if is_baseline else by_gauge)(samples, pack)
        error_pct, is_lfp = (
            worst_error_pct(samples, truths_pct, shown_pct),
            pack.chemistry == "lfp",
        )
        target = "none" if is_lfp else str(_TARGET_PCT)
        figures.append(
            Figure(name, f"{error_pct:.1f}", target, is_lfp or error_pct <= _TARGET_PCT)
        )
    return figures


def ride_on_chip(image: Path, name: str, seconds: int) -> tuple[Ride, list[int], list[float]]:
    """The charge that the bike was told at each sample, and the host's for the same samples."""
    samples, _, pack = load_ride(name)
    config_text = '[source]\ntype = "gauge"\n' + (RIDES / f"{name}.toml").read_text()
    ride = Ride(image, firmware(config_text))
    samples = [sample for sample in samples if sample.time_s < seconds]
    told_pct = []
    for sample, following in pairwise(samples):
        ride.pico.turn(KNOB_PIN, sample.voltage_v / _DIVIDER_RATIO / 3.3)
        current_da = round(-10 * (sample.current_a or 0))
        ride.bike.controller = ride.bike.controller._replace(current_da=current_da)
        ride.pico.run(following.time_s * 1000 - ride.pico.now_ms)
        told_pct.append(ride.bike.status.soc_pct if ride.bike.status else -1)
    return ride, told_pct, by_gauge(samples, pack)[:-1]


def measure_on_chip(image: Path) -> list[Figure]:
    ride, told_pct, host_pct = ride_on_chip(image, _CHIP_RIDE, _CHIP_SECONDS)
    first = next(index for index, poll in enumerate(ride.bike.polls) if poll.status)
    lost = ride.lost_since(first)
    polls = ride.bike.polls[first:]
    apart_pct = max(abs(told - host) for told, host in zip(told_pct, host_pct, strict=True))
    return [
        Figure("Polls lost", f"{lost} of {len(polls)}", "0", not lost),
        delay_figure("Reply delay", [poll.delay_ms for poll in polls if poll.status]),
        Figure("Furthest from the host's run, points", f"{apart_pct:.1f}", "2", apart_pct <= 2),
        free_heap_figure("Heap free", ride),
    ]
