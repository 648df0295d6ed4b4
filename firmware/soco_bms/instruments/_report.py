"""What `bms.report()` returns. A ride never loads it."""

import sys

from .. import __version__, fields
from ..messages import CONTROLLER_PARKED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..app import App
    from ..shapes.report import ControllerValues, Facts, Report
    from ..sources import Source
    from ..storage import Settings
    from ..tracking.controller import Controller


def report_of(app: "App", settings: "Settings") -> "Report":
    emulator, told = app.emulator, app.emulator.battery.told
    has_display = bool(app.display and app.display.is_present)
    return {
        "version": __version__,
        "board": app.config["board"],
        "running": app.is_running,
        "uptime_s": emulator.events.uptime_s,
        "bus": emulator.state,
        "source": emulator.freshness,
        "alarms": list(emulator.alarms),
        "details": [line for feed in emulator.feeds for line in _details(feed.source)],
        "values": dict(told.values) if told and app.is_running else None,
        "origins": {name: _origin(name, app, settings) for name in fields.NAMES},
        "pokes": [[byte, value] for byte, (value, _) in sorted(emulator.battery.pokes.items())],
        "saved": dict(settings.values),
        "controller": _controller_values(emulator.responder.controller),
        "counters": dict(emulator.responder.counts),
        "reply_delay_ms": app.reply_delays.summary_ms(),
        "display": has_display if app.config["display"] else None,
        "watchdog": app.watchdog.is_armed,
        "watchdog_resets": app.watchdog.bite_count,
        "settings_problem": settings.problem,
        "events": [tuple(event) for event in emulator.events.recent()],
        "traceback": emulator.events.traceback(),
    }


def facts_of(app: "App", report: "Report") -> "Facts":
    from ._states import states_of

    return {
        "micropython": sys.version,
        "machine": getattr(sys.implementation, "_machine", ""),
        "config": app.config,
        "report": report,
        "states": states_of(app),
    }


def _controller_values(controller: "Controller") -> "ControllerValues | None":
    status = controller.status
    if status is None:
        return None
    return {
        "gear": status.gear,
        "current_a": -status.current_da / 10,
        "speed_raw": status.speed_raw,
        "temp_c": status.temp_c,
        "error_bits": status.errors,
        "parked": status.parking == CONTROLLER_PARKED,
        "unknown_7": status.unknown_7,
        "unknown_9": status.unknown_9,
        "is_moving": controller.is_moving,
    }


def _details(source: "Source") -> "list[str]":
    problem = source.store and source.store.problem
    lines = source.details() + (["  " + problem] if problem else [])
    # A BMS has one with charge = "gauge".
    gauge = getattr(source, "gauge", None)
    return lines + _details(gauge) if gauge else lines


def _origin(name: str, app: "App", settings: "Settings") -> str:
    pokes = [
        f"byte {byte} poked to {value}"
        for byte, (value, _) in sorted(app.emulator.battery.pokes.items())
        if fields.NAMES_BY_BYTE[byte] == name
    ]
    if pokes:
        return "override, " + " and ".join(pokes)
    override = app.emulator.battery.overrides.get(name)
    if override is None:
        return app.emulator.source.origin(name)
    return "override, saved" if settings.values.get(name) == override else "override"
