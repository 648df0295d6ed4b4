"""A code for each state, which shapes/report.pyi lists. Only the doctor loads this."""

from .. import sources, storage
from .._errors import in_words
from .._modules import explain
from ..sources._unstarted import Unstarted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..app import App
    from ..radio.reader import Reader
    from ..shapes.report import RadioState, SourceState, States
    from ..sources.bridge import BridgeSource
    from ..sources.gauge import GaugeSource

# Plugging a wire in gives a few.
_STRAY_BYTES = 4


def states_of(app: "App") -> "States":
    emulator, names = app.emulator, sources.names_in(app.config["source"])
    request = emulator.responder._unknown_request
    return {
        "sources": [_source_state(name, feed.source) for name, feed in zip(names, emulator.feeds)],
        "overrides": list(emulator.battery.overrides),
        "missing_parts": {part: in_words(error) for part, error in app._failures.items()},
        "task_restarts": (app._scheduler._restart_count, app._scheduler._restarted_s),
        "unknown_command": request[5:-2].hex() if request else None,
        "has_main_py": storage.exists(app._root + "main.py"),
    }


def _source_state(name: str, source: "Any") -> "SourceState":
    state: SourceState = {"name": name, "code": "reading"}
    # With charge = "gauge" a BMS has a gauge, and is wrapped if that has started.
    if hasattr(source, "gauge"):
        state["gauge"] = _source_state(sources.GAUGE, source.gauge)
        if hasattr(source, "source"):
            state["values"], source = source.gauge.report(), source.source
    if isinstance(source, Unstarted):
        state["code"], state["detail"] = source.code, source.reason
    elif name == sources.GAUGE:
        _add_gauge(state, source)
    elif name == sources.OWN and source.problem:
        state["code"], state["detail"] = "implausible", source.problem
    elif name in (sources.PACK, sources.RADIO_PACK):
        _add_bms(state, source)
        if name == sources.RADIO_PACK:
            state["radio"] = _radio_state(source.reader)
    store = source.store
    if store and store.problem:
        kept = "set_aside" if store._is_usable else "unusable"
        state["store"] = "unwritable" if store._has_failed else kept
    return state


def _add_gauge(state: "SourceState", gauge: "GaugeSource") -> None:
    state["code"], state["gain"] = gauge._code, gauge.gain
    estimator = gauge.memory.estimator
    state["suspicion"], state["doubt"] = estimator.suspicion, None
    if fault := estimator.input_fault:
        state["doubt"] = fault, explain((fault,))
    state["floor_v"] = estimator.early_cut_off.likely_v
    if gauge._detail and gauge._code not in ("reading", "no_voltage"):
        state["detail"] = gauge._detail


def _add_bms(state: "SourceState", source: "BridgeSource") -> None:
    from ..packs._probes import probes_of
    from ..packs.reading import NO_CELLS

    poller, link, reading = source._poller, source._poller.link, source._reading
    # While it searches, the silence is that of the other protocols.
    problem = poller.problem if poller.is_searching or link.silences <= 1 else None
    if problem:
        state["code"] = "no_cells" if problem == NO_CELLS else "implausible"
        state["detail"] = problem
    elif link.silences > 1 or not reading:
        # A link that has once worked has the right protocol and baud rate.
        is_garbled = link.damaged_bytes > _STRAY_BYTES and not reading
        state["code"] = "garbled" if is_garbled else "no_answer"
    state["is_sign_corrected"] = link.direction.is_corrected
    state["probes"] = probes_of(reading) if reading else []
    state["cells_mv"] = list(reading.cells_mv) if reading else []


def _radio_state(reader: "Reader") -> "RadioState":
    connection = reader.connection
    code = "connected" if reader.is_linked else connection._code
    if connection.is_released:
        code = "released"
    elif connection.radio.problem:
        code = connection.radio._code
    cause = reader._code if reader.cause else None
    return {"code": code, "cause": cause, "signal_dbm": connection.signal_dbm}
