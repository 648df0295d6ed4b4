"""`soco-bms gauge --plot`: what the gauge shows, above what it was given."""

import math
from array import array
from pathlib import Path

from soco_bms.gauge.estimator import Estimator

from ...capture._gauge_log.logfile import Sample
from ...sim._playback import POWER_CUT_S
from .figure import new_figure, save_figure


class Picture:
    """Time runs only while the board is on, since a night's gap would squeeze the rides flat."""

    def __init__(self, empty_v: float) -> None:
        self._figure = new_figure(11, 8)
        self._empty_v = empty_v
        self._traces = {name: array("f") for name in ("min", "shown", "stored", "volts", "amps")}
        self._cuts_min: list[float] = []
        self._last_s: float | None = None
        self._on_s = 0.0

    def add(self, sample: Sample, soc_pct: float | None, estimator: Estimator) -> None:
        step_s = 0.0 if self._last_s is None else sample.time_s - self._last_s
        self._last_s = sample.time_s
        if step_s > POWER_CUT_S:
            self._cuts_min.append(self._on_s / 60)
            self._append(None, None, None, None)
        else:
            self._on_s += step_s
        stored_pct = None if soc_pct is None else estimator.stored_pct
        self._append(soc_pct, stored_pct, sample.voltage_v, sample.current_a)

    def save(self, title: str, out: Path) -> None:
        figure = self._figure
        traces = self._traces
        charge, volts, amps = panels = figure.subplots(3, sharex=True, height_ratios=(2, 1, 1))
        charge.plot(traces["min"], traces["shown"], label="shown: the ride still to come")
        charge.plot(traces["min"], traces["stored"], lw=1, ls="--", label="in the cells")
        charge.set(ylabel="Charge, %", ylim=(-2, 102))
        volts.plot(traces["min"], traces["volts"], lw=0.6)
        volts.axhline(self._empty_v, color="tab:red", lw=1, label="empty_v")
        volts.set_ylabel("Voltage, V")
        amps.plot(traces["min"], traces["amps"], lw=0.6)
        amps.set(ylabel="Current, A\n(charging positive)", xlabel="Time with the board on, min")
        for panel in panels:
            panel.grid(alpha=0.3)
            if self._cuts_min:
                label = "power cut" if panel is charge else None
                where = panel.get_xaxis_transform()
                panel.vlines(self._cuts_min, 0, 1, "black", ":", label=label, transform=where)
        figure.legend(loc="outside lower center", ncols=4)
        figure.suptitle(title, parse_math=False)
        save_figure(figure, out)

    def _append(self, *values: float | None) -> None:
        for trace, value in zip(self._traces.values(), (self._on_s / 60, *values), strict=True):
            trace.append(math.nan if value is None else value)
