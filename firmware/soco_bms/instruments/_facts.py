"""The board's state as codes and numbers, which shapes/report.pyi lists. A ride never loads it."""

import sys

# Only what every ride has loaded: a tick on top of a further import overflows a Pico's stack.
from .. import __version__, fields, sources, storage
from .._errors import frames_of, in_words, text_of
from ..messages import CONTROLLER_PARKED
from ..tracking.feeds import FRESH_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..app import App
    from ..gauge.estimator import Estimator
    from ..shapes.report import ControllerValues, Facts, RadioState, Report, SourceState, States
    from ..sources._bms_gauge import BmsGauge
    from ..sources.bridge import BridgeSource
    from ..sources.radio_pack import RadioPackSource
    from ..storage import Settings
    from ..tracking.controller import Controller

# Plugging a wire in gives a few.
_STRAY_BYTES = 4
_MAX_TEXT_CHARS = 120
_GAUGE_PART = ("part", "gauge")


def facts_of(app: "App", settings: "Settings") -> "Facts":
    """Gather it all. `_status.report_of` fills in the report's sentences."""
    return {
        "micropython": sys.version,
        "machine": getattr(sys.implementation, "_machine", ""),
        "board_id": app.board_id,
        "config": app.config,
        "report": _report(app, settings),
        "states": _states(app, settings),
    }


def facts_for_the_host(app: "App", settings: "Settings") -> "Facts":
    """As `facts_of`, with what takes a look at the flash."""
    facts = facts_of(app, settings)
    facts["states"]["has_main_py"] = storage.exists(app.root + "main.py")
    return facts


def _report(app: "App", settings: "Settings") -> "Report":
    emulator = app.emulator
    told = emulator.battery.told
    error = emulator.events.last_error[2]
    return {
        "version": __version__,
        "board": app.config["board"],
        "running": app.is_running,
        "uptime_s": emulator.events.uptime_s,
        "bus": emulator.state,
        "source": emulator.freshness,
        "alarms": list(emulator.alarms),
        "details": [],
        "values": dict(told.values) if told and app.is_running else None,
        "origins": {name: _origin(name, app, settings) for name in fields.NAMES},
        "pokes": [[byte, value] for byte, (value, _) in sorted(emulator.battery.pokes.items())],
        "saved": dict(settings.values),
        "controller": _controller_values(emulator.responder.controller),
        "counters": dict(emulator.responder.counts),
        "reply_delay_ms": app.reply_delays.summary_ms(),
        "display": app.hooks.states.get("display", bool)() if app.config["display"] else None,
        "watchdog": app.watchdog.is_armed,
        "watchdog_resets": app.watchdog.reset_count,
        "settings_problem": settings.problem,
        "events": [],
        "traceback": [] if error is None else frames_of(error),
    }


def _states(app: "App", settings: "Settings") -> "States":
    emulator = app.emulator
    failures = dict(app.hooks.failures)
    states = [state_of(feed.source) for feed in emulator.feeds]
    source = app.config["source"]
    if "link" in source and "gauge" in source["link"] and "link" in states[0]:
        states[0].setdefault("gauge", _unstarted(sources.GAUGE, failures.pop(_GAUGE_PART, None)))
    request = emulator.responder.unknown_request
    error_s, where, error = emulator.events.last_error
    last_error = None
    if error is not None:
        last_error = "error_at", error_s, where, text_of(error)[:_MAX_TEXT_CHARS]
    restart_count, restarted_s = app.scheduler.restarts
    return {
        "sources": states,
        "parts": {part: state() for part, state in app.hooks.states.items()},
        "poll_period_ms": emulator.responder.health.pace.period_ms,
        "overrides": list(dict(emulator.battery.overrides, **emulator.battery.leased)),
        "missing_parts": {part[1]: in_words(error) for part, error in failures.items()},
        "task_restarts": (restart_count, restarted_s),
        "unknown_command": request[5:-2].hex() if request else None,
        "has_main_py": None,
        "settings_path": settings.path,
        "events": [tuple(event) for event in emulator.events.coded],
        "last_error": last_error,
    }


def state_of(source: "Any") -> "SourceState":
    if hasattr(source, "start_error"):
        return _unstarted(source.kind, source.start_error)
    state: SourceState = {"name": source.kind, "code": "reading"}
    if source.kind == sources.GAUGE:
        state["code"], voltage_v, has_current = source.status
        if state["code"] == "misfit":
            state["detail"] = f"{voltage_v:.1f} V"
        state["divider"] = voltage_v, has_current, bool(source.bms_gauge)
        _add_estimator(state, source.memory.estimator, source.gain)
    elif source.kind == sources.OWN:
        state["reading_count"] = source.reading_count
        if source.problem:
            state["code"] = "implausible"
            state["detail"] = source.problem
    elif source.kind in (sources.PACK, sources.RADIO_PACK):
        _add_bms(state, source)
        if source.kind == sources.RADIO_PACK:
            state["radio"] = _radio_state(source)
        if source.gauge:
            _add_bms_gauge(state, source.gauge)
    _add_store(state, source.store)
    return state


def _unstarted(kind: str, error: "Exception | None") -> "SourceState":
    state: SourceState = {"name": kind, "code": "too_small", "is_unstarted": True}
    if error:
        _add_error(state, error)
    return state


def _add_error(state: "SourceState", error: Exception) -> None:
    state["code"] = "no_memory" if isinstance(error, MemoryError) else "failed"
    state["detail"] = in_words(error)


def _add_store(state: "SourceState", store: "Any") -> None:
    if store and store.failure:
        state["store"] = store.failure[0].replace("_file", "")
        state["store_failure"] = store.failure


def _add_estimator(state: "SourceState", estimator: "Estimator", gain: float) -> None:
    fault = estimator.input_fault
    state["gain"] = gain
    state["is_gain_doubted"] = bool(storage.gain_alarms(gain))
    state["suspicion"] = estimator.witness.finding
    state["doubt"] = (fault, fault) if fault else None
    state["floor_v"] = estimator.early_cut_off.likely_v
    state["estimator"] = {
        "cells": estimator.pack[0],
        "is_remembered": estimator.is_remembered,
        "stored_pct": estimator.stored_pct if estimator.is_started else None,
        "usable_ah": estimator.usable_ah,
        "resistance_ohm": estimator.resistance_ohm,
    }


def _add_bms_gauge(main: "SourceState", gauge: "BmsGauge") -> None:
    code, value = gauge.status
    state: SourceState = {"name": sources.GAUGE, "code": code}
    if code == "failed":
        _add_error(state, value)
    elif value is not None:
        state["detail"] = f"{value:.1f} V" if code == "misfit" else f"{value} cells"
    _add_estimator(state, gauge.memory.estimator, gauge.gain)
    _add_store(state, gauge.store)
    state["behind_bms"] = {
        "has_divider": bool(gauge.divider),
        "is_bms_silent": gauge.silent_ms > FRESH_MS,
        "weakness_v": gauge.cells.weakness_v if gauge.cells.listed_count else None,
    }
    shown_pct = gauge.shown_pct
    reading = gauge.reading
    main["gauge"] = state
    main["values"] = {
        "gauge_pct": None if shown_pct is None else int(shown_pct + 0.5),
        "bms_pct": min((reading.soc_permille + 5) // 10, 100) if reading else None,
        "are_apart": shown_pct is not None and gauge.are_apart,
    }


def _add_bms(state: "SourceState", source: "BridgeSource") -> None:
    from ..packs.reading import BALANCER, NO_CELLS, probes_of

    poller = source.poller
    link = poller.link
    # Most of a balancer's values mean nothing.
    reading = None if poller.problem == BALANCER else poller.latest
    # While it searches, the silence is that of the other protocols.
    problem = poller.problem if poller.is_searching or link.silences <= 1 else None
    if problem:
        state["code"] = {NO_CELLS: "no_cells", BALANCER: "balancer"}.get(problem, "implausible")
        state["detail"] = problem
    elif link.silences > 1 or not reading:
        # A link that has once worked has the right protocol and baud rate.
        is_garbled = link.damaged_bytes > _STRAY_BYTES and not reading
        state["code"] = "garbled" if is_garbled else "no_answer"
    if source.check.is_idle and state["code"] == "reading":
        state["code"] = "wrong_pack"
    state["is_sign_corrected"] = link.direction.is_corrected
    state["is_sign_settled"] = link.direction.is_settled
    _add_store(state, source.packs_store)
    state["probes"] = probes_of(reading) if reading else []
    state["cells_mv"] = list(reading.cells_mv) if reading else []
    state["link"] = {
        "protocol": poller.name,
        "is_searching": poller.is_searching,
        "counts": (link.reply_count, link.miss_count, link.damaged_bytes),
        "is_silent": link.silences > 1,
        "unanswered": link.unanswered_kinds(),
        "is_inverted": link.direction.is_inverted,
        "ignored_probes": list(source.ignored_probes),
        "last_read": tuple(reading)[:3] if reading else None,
        "charge_mosfet": reading.charge_mosfet if reading else None,
    }


def _radio_state(source: "RadioPackSource") -> "RadioState":
    reader = source.reader
    connection = reader.connection
    return {
        "code": reader.status[0],
        "cause": reader.failure[0] if reader.failure else None,
        "signal_dbm": connection.signal_dbm,
        "address": connection.address.hex(":").upper(),
        "pack_count": 1 + len(getattr(connection, "others", ())),
        "status": reader.status,
        "failure": reader.failure,
        "counts": (reader.connection_count, connection.radio.inbox.overflow_count),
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


def _origin(name: str, app: "App", settings: "Settings") -> str:
    pokes = [
        f"byte {byte} poked to {value}"
        for byte, (value, _) in sorted(app.emulator.battery.pokes.items())
        if fields.NAMES_BY_BYTE[byte] == name
    ]
    if pokes:
        return "override, " + " and ".join(pokes)
    if name in app.emulator.battery.leased:
        return "override, from the page"
    override = app.emulator.battery.overrides.get(name)
    if override is None:
        return app.emulator.source.origin(name)
    return "override, saved" if settings.values.get(name) == override else "override"
