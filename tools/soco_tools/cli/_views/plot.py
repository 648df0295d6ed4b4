"""`soco-bms plot`: a ride over time, with its faults marked."""

import math
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from soco_bms import codes
from soco_bms.frames import FRAME

from ..._basics.errors import UserError
from ...capture._describe import Values, error_words
from ...capture._timeline import timed
from ...capture.events import Event
from ...capture.protocols import Protocol
from .figure import new_figure, save_figure

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

SUFFIXES = (".png", ".svg")
_PANELS = {
    "voltage_v": "Voltage, V",
    "soc_pct": "Charge, %",
    "current_a": "Current, A\n(charging positive)",
    "temp_c": "Temperature, °C",
    "speed_kmh": "Speed, km/h",
}
_UNITS = {
    "battery_status": ("battery", "tab:blue"),
    "controller_status": ("controller", "tab:orange"),
    "dashboard_request": ("dashboard", "tab:green"),
}
_FAULT_COLOURS = ("tab:red", "tab:purple", "tab:brown", "tab:pink", "tab:olive", "tab:gray")
# Longer than this without a frame, and a line is broken and a fault has ended.
_GAP_S = 3


@dataclass
class _Trace:
    times_s: "array[float]" = field(default_factory=lambda: array("d"))
    values: "array[float]" = field(default_factory=lambda: array("f"))

    def add(self, time_s: float, value: float) -> None:
        if self.times_s and time_s - self.times_s[-1] > _GAP_S:
            self.times_s.append(time_s)
            self.values.append(math.nan)
        self.times_s.append(time_s)
        self.values.append(value)


class Ride:
    def __init__(self, events: Iterable[Event], protocol: Protocol) -> None:
        self.traces: dict[tuple[str, str], _Trace] = {}
        self.faults: dict[str, list[list[float]]] = {}
        self.end_s = 0.0
        self.is_timed = False
        for time_s, event in timed(events):
            self.end_s, self.is_timed = time_s, event.time_s is not None
            if event.kind == FRAME:
                kind, values, _ = protocol.describe(event.raw)
                if kind in _UNITS:
                    self._add(time_s, kind, values)

    def _add(self, time_s: float, kind: str, values: Values) -> None:
        for name in _PANELS.keys() & values.keys():
            self.traces.setdefault((name, kind), _Trace()).add(time_s, values[name])
        shown = [int(code) for code in values.get("error_codes", "").split()]
        if kind == "battery_status" and values["temp_c"] >= codes.BATTERY_HOT_FROM_C:
            shown.append(codes.BATTERY_HOT)
        labels = [error_words([code]) for code in shown]
        labels += ["unnamed battery fault"] * bool(values.get("faults") and not shown)
        labels += ["controller error bits"] * bool(values.get("error_bits"))
        labels += ["charging flag"] * (kind == "battery_status" and values["charging"])
        for label in labels:
            spans = self.faults.setdefault(label, [])
            if spans and time_s - spans[-1][1] <= _GAP_S:
                spans[-1][1] = time_s
            else:
                spans.append([time_s, time_s])


def draw(ride: Ride, title: str, out: Path) -> None:
    figure = new_figure(11, 9)
    if not ride.traces:
        raise UserError(f"{title} has frames, but none with values to plot")
    unit, unit_s = ("min", 60) if ride.end_s > 600 else ("s", 1)
    panels = figure.subplots(len(_PANELS), sharex=True)
    for panel, (name, label) in zip(panels, _PANELS.items(), strict=True):
        panel.set_ylabel(label)
        panel.grid(alpha=0.3)
        _draw_traces(panel, ride, name, unit_s)
        _draw_faults(panel, ride, unit_s)
    assumed = "" if ride.is_timed else " (none recorded, so taken from the bike's cadence)"
    panels[-1].set_xlabel(f"Time, {unit}{assumed}")
    legend: dict[str, Artist] = {}
    for panel in panels:
        handles, labels = panel.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))
    order = sorted(legend, key=lambda label: label in ride.faults)
    figure.legend([legend[label] for label in order], order, loc="outside lower center", ncols=4)
    figure.suptitle(title, parse_math=False)
    save_figure(figure, out)


def _draw_traces(panel: "Axes", ride: Ride, name: str, unit_s: int) -> None:
    for layer, (kind, (label, colour)) in enumerate(_UNITS.items()):
        if trace := ride.traces.get((name, kind)):
            times = [time_s / unit_s for time_s in trace.times_s]
            marker = "." if len(times) < 50 else ""
            panel.plot(
                times,
                trace.values,
                color=colour,
                label=label,
                marker=marker,
                lw=1,
                zorder=5 - layer,
            )
    if not panel.lines:
        panel.text(0.5, 0.5, "not in this recording", ha="center", transform=panel.transAxes)


def _draw_faults(panel: "Axes", ride: Ride, unit_s: int) -> None:
    for number, (label, spans) in enumerate(ride.faults.items()):
        panel.broken_barh(
            [(start_s / unit_s, (end_s - start_s) / unit_s) for start_s, end_s in spans],
            (0, 1),
            transform=panel.get_xaxis_transform(),
            # The edge keeps a fault of a single frame visible.
            color=_FAULT_COLOURS[number % len(_FAULT_COLOURS)],
            alpha=0.3,
            linewidth=1.5,
            label=label,
        )
