"""`soco-bms gauge`: the firmware's estimator over a log."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from soco_bms.gauge.estimator import Estimator
from soco_bms.instruments._details import cut_off_in_words, input_fault_in_words

from ..._basics.errors import UserError
from ..._bike.config.curves import empty_mv, estimator_settings
from ..._bike.config.schema import Pack
from ...capture._gauge_log.logfile import Sample, read_samples, shown_name
from ...sim._playback import POWER_CUT_S, Playback

_SHOWN_WARNINGS = 5


def _playback(pack: Pack) -> Playback:
    settings = (*estimator_settings(pack), empty_mv(pack))
    return Playback(lambda: Estimator(*settings))


def _play(playback: Playback, sample: Sample) -> float | None:
    cell_min_v = getattr(sample, "cell_min_v", None)
    return playback.play(sample.time_s, sample.voltage_v, sample.current_a, cell_min_v)


def estimate(samples: Iterable[Sample], pack: Pack) -> Iterator[tuple[Sample, float | None]]:
    """Each sample with its charge in %, or with None if its voltage cannot be this pack's."""
    playback = _playback(pack)
    for sample in samples:
        yield sample, _play(playback, sample)


def _findings(estimator: Estimator, said: set[object]) -> Iterator[tuple[object, str]]:
    """Yields the estimator's new findings, each with its words."""
    if (suspicion := estimator.suspicion) and suspicion not in said:
        yield suspicion, "the charge may be wrong; check {} under [pack]: {}".format(*suspicion)
    if (fault := estimator.input_fault) and fault not in said:
        yield fault, input_fault_in_words(fault, has_divider=True)
    if estimator.early_cut_off.volts and "floor" not in said:
        yield "floor", cut_off_in_words(estimator.early_cut_off.volts, estimator.pack[0])


def print_estimates(
    path: Path,
    pack: Pack,
    say: Callable[[str], None],
    on_row: Callable[[Sample, float | None, Estimator], None] | None = None,
) -> None:
    playback = _playback(pack)
    said = set[object]()
    row_count = unusable_count = currentless_count = 0
    total_a = 0.0
    for sample in read_samples(path, say, pack.cells):
        soc_pct = _play(playback, sample)
        estimator = playback.memory.estimator
        if not row_count:
            print("time_s,soc_pct")
        row_count += 1
        currentless_count += sample.current_a is None
        total_a += sample.current_a or 0
        print(f"{sample.time_s:.15g},{'' if soc_pct is None else f'{soc_pct:.2f}'}")
        if on_row:
            on_row(sample, soc_pct, estimator)
        if soc_pct is None:
            unusable_count += 1
            if unusable_count <= _SHOWN_WARNINGS:
                say(f"line {sample.line}: {sample.voltage_v:g} V cannot be this pack; no reading")
        for finding, words in _findings(estimator, said):
            said.add(finding)
            say(f"line {sample.line}: {words}")
    if unusable_count == row_count:
        raise UserError(
            f"no voltage in {shown_name(path)} fits {pack.cells} cells: check [pack] in --config"
        )
    if unusable_count:
        advice = (
            "; check cells and chemistry under [pack]" if unusable_count > _SHOWN_WARNINGS else ""
        )
        say(f"{unusable_count} of {row_count} rows gave no reading{advice}")
    if currentless_count:
        say(f"{currentless_count} rows have no current, so they went by filtered voltage alone")
    if playback.cut_count:
        say(
            f"Power cuts, as each gap of over {POWER_CUT_S} s is taken to be: {playback.cut_count}"
        )
    if total_a > row_count:
        say("Note: the current is mostly positive, which means charging; a ride's is negative")
