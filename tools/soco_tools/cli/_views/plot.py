"""`soco-bms plot`: a ride over time, with its faults marked."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..._basics.errors import UserError
from ...capture._ride import Ride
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
