"""The gauge on logs of real packs. None reaches its cut-off, so they show steadiness alone."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from soco_bms.gauge.estimator import Estimator
from soco_tools._bike.config.curves import estimator_settings
from soco_tools._bike.config.schema import Pack
from soco_tools.capture._gauge_log.logfile import read_samples
from soco_tools.sim._playback import Playback

from . import cells
from .figures import Figure

FOLDER = Path(os.environ.get("SOCO_FIELD", cells.FOLDER.with_name("field")))
NO_LOGS = "no logs of real packs; SOCO_FIELD names their folder"
# The credits are in docs/reference/measurements.md.
PACKS = {
    "inmotion-v9": Pack(cells=20, capacity_ah=10),
    "inmotion-p6": Pack(cells=20, capacity_ah=20),
    "begode-blitz": Pack(cells=32, capacity_ah=20),
    "lfp-bus": Pack(cells=20, capacity_ah=30, chemistry="lfp"),
}


def log_names() -> list[str]:
    return [name for name in PACKS if (FOLDER / f"{name}.csv").is_file()]


def measure_pack(name: str) -> list[Figure]:
    playback = Playback(lambda: Estimator(*estimator_settings(PACKS[name])))
    findings = set()
    climb_pct = 0.0
    least_pct = 100.0
    began_s = 0.0
    cut_count = -1
    for sample in read_samples(FOLDER / f"{name}.csv"):
        pct = playback.play(sample.time_s, sample.voltage_v, sample.current_a)
        if playback.cut_count != cut_count:
            began_s = sample.time_s
            cut_count = playback.cut_count
        estimator = playback.memory.estimator
        findings |= set(estimator.alarms)
        findings |= {"cut-off"} if estimator.early_cut_off.likely_v else set()
        if pct is not None:
            is_settled = sample.time_s - began_s > cells.SETTLED_S
            least_pct = min(least_pct, pct) if is_settled else pct
            climb_pct = max(climb_pct, pct - least_pct)
    return [
        Figure("Starts", str(cut_count + 1)),
        Figure("Greatest climb in a ride, points", f"{climb_pct:.1f}", "0", not climb_pct),
        Figure("Findings", ", ".join(sorted(findings)) or "none", "none", not findings),
    ]


def columns() -> dict[str, Callable[[], list[Figure]]]:
    return {name: partial(measure_pack, name) for name in log_names()}
