"""A source's state as the lines of the status. It uses no board, so the host runs it too."""

from .._words import at_the_prompt, say

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from .._words import Advise
    from ..shapes.report import SourceState

_NO_ROOM_FOR_RADIO = (
    "this ESP32 has too little RAM for Bluetooth beside the gauge, so its radio is left off. "
    "Take the gauge out of the configuration, or use a Pico 2 W or an ESP32-S3 with PSRAM"
)
_NO_ROOM_FOR_GAUGE = "this ESP32 has too little RAM for it beside Bluetooth"
_WHY_UNUSED = {
    "misfit": "{} cannot be this pack; check cells and chemistry under [pack]",
    "wrong_cells": "the BMS counts {}; check cells under [pack]",
}


def lines_of(state: "SourceState", advise: "Advise" = at_the_prompt) -> "Iterator[str]":
    if state.get("is_unstarted"):
        yield _unstarted_line(state, _NO_ROOM_FOR_RADIO)
    elif "divider" in state:
        yield from _divider_lines(state)
    elif "radio" in state:
        yield from _radio_lines(state, advise)
    elif "link" in state:
        yield from _link_lines(state, "check its wires, address and baud rate, and wake it")
    elif "reading_count" in state:
        yield f"Own program: {state['reading_count']} readings from bms.feed"
        yield from _implausible_lines(state)
    yield from _store_lines(state)
    if "values" in state:
        yield from _bms_gauge_lines(state)
        yield from _store_lines(state["gauge"])
    elif "gauge" in state:
        yield _unstarted_line(state["gauge"], _NO_ROOM_FOR_GAUGE)
        yield "  so the bike is told the BMS's own percentage"


def probe_lines(probes: "Sequence[Sequence[int]]", ignored: "Sequence[int]") -> "Iterator[str]":
    """`probes` has each one's number and tenths of a degree."""
    numbers = [number for number, _ in probes]
    if probes:
        yield "  probes, C: " + ", ".join(
            [f"{n}={dc / 10:g}" + (" (left out)" if n in ignored else "") for n, dc in probes]
        )
    for number in ignored:
        if number not in numbers:
            yield f"  ignore_probes names probe {number}, which the BMS has not reported"
    if ignored and all(number in ignored for number in numbers):
        yield "  ignore_probes leaves no probe, so the temperature is not measured"


def input_fault_in_words(fault: str, has_divider: bool) -> str:
    if fault == "reversed_current":
        return say((fault,)) + "; the gauge turns it round"
    if fault != "above_full":
        return say((fault,)) + "; so the gauge goes by the voltage alone, which is less exact"
    return say((fault,)) + ("; calibrate the divider" if has_divider else "; check the charger")


def cut_off_in_words(cell_v: float, cells: int) -> str:
    return f"the BMS cuts off early, near {cell_v:.2f} V a cell ({cell_v * cells:.1f} V)"


def _unstarted_line(state: "SourceState", without_room: str) -> str:
    return f"The source {state['name']} could not start: {state.get('detail', without_room)}"


def _store_lines(state: "SourceState") -> "Iterator[str]":
    if "store_failure" in state:
        yield "  " + say(state["store_failure"])


def _implausible_lines(state: "SourceState") -> "Iterator[str]":
    if state["code"] == "no_cells":
        yield "  it answers but sees no cells, so its reading is implausible"
    elif state["code"] == "balancer":
        yield "  it is a balancer, not a BMS: it measures neither current nor charge"
    elif state["code"] == "implausible":
        yield f"  its reading of {state['detail']} is implausible, and counts as none"


def _radio_lines(state: "SourceState", advise: "Advise") -> "Iterator[str]":
    radio = state["radio"]
    yield f"Bluetooth {radio['address']}: {say(radio['status'], advise)}"
    if radio["failure"]:
        yield "  at the last try: " + say(radio["failure"], advise)
    if radio["signal_dbm"] is not None:
        words = "  signal {} dBm, connections {}, floods {}"
        yield words.format(radio["signal_dbm"], *radio["counts"])
    if radio["pack_count"] > 1:
        yield f"  it is one of {radio['pack_count']} packs, of which one at a time is read"
    if radio["counts"][0]:
        yield from _link_lines(state, "wake it")


def _link_lines(state: "SourceState", if_silent: str) -> "Iterator[str]":
    link = state["link"]
    name = "searching, now " + link["protocol"] if link["is_searching"] else link["protocol"]
    yield "Pack: {}; replies {}, misses {}, damaged bytes {}".format(name, *link["counts"])
    if "detail" in state:
        yield from _implausible_lines(state)
    elif link["is_silent"]:
        yield "  no answer: " + if_silent
    elif link["unanswered"]:
        yield "  it does not answer for " + ", ".join(link["unanswered"])
    if state["code"] == "wrong_pack":
        yield "  it carries none of the load, so it is not this bike's pack, and counts as none"
    if state["is_sign_corrected"] and state["is_sign_settled"]:
        yield "  it said that it was charging while the bike drove, so its sign is reversed"
    elif state["is_sign_corrected"]:
        yield "  " + say(("reversed", link["is_inverted"], "invert_current"))
    if link["last_read"]:
        voltage_mv, current_ma, soc_permille = link["last_read"]
        words = "  last read {:.1f} V, {:.1f} A, {:.1f} %"
        yield words.format(voltage_mv / 1000, current_ma / 1000, soc_permille / 10)
        cells_mv = [cell_mv for cell_mv in state["cells_mv"] if cell_mv is not None]
        if cells_mv:
            yield f"  {len(cells_mv)} cells, {min(cells_mv)} to {max(cells_mv)} mV"
        yield from probe_lines(state["probes"], link["ignored_probes"])
        if link["charge_mosfet"] is False:
            yield "  its charge MOSFET is off"


def _divider_lines(state: "SourceState") -> "Iterator[str]":
    voltage_v, has_current, is_behind_bms = state["divider"]
    if state["code"] == "starting":
        words = "no reading yet"
    elif state["code"] == "no_voltage":
        words = "no reading: the divider is open, shorted or saturated"
    elif state["code"] == "misfit":
        words = (
            "no reading: " + _WHY_UNUSED["misfit"].format(state["detail"]) + ", and the divider"
        )
    elif state["doubt"] and state["doubt"][0] != "above_full":
        words = f"{voltage_v:.2f} V, without the controller's current"
    elif has_current:
        words = f"{voltage_v:.2f} V, counting the controller's current"
    else:
        words = f"{voltage_v:.2f} V, from filtered voltage alone, "
        words += "as no current comes from the controller"
    if is_behind_bms:
        yield "Divider, for when the BMS is silent: " + words
    else:
        yield "Gauge: " + words
        yield from _estimator_lines(state, True)


def _bms_gauge_lines(main: "SourceState") -> "Iterator[str]":
    state = main["gauge"]
    values = main["values"]
    behind = state["behind_bms"]
    if values["gauge_pct"] is not None:
        line = f"Gauge: {values['gauge_pct']} %"
        if values["bms_pct"] is not None:
            tense = "last said" if behind["is_bms_silent"] else "says"
            line += f", and the BMS itself {tense} {values['bms_pct']} %"
        yield line
    elif "detail" in state:
        reason = _WHY_UNUSED.get(state["code"], "{}").format(state["detail"])
        yield "Gauge: not in use, so the bike is told the BMS's own percentage: " + reason
    else:
        yield "Gauge: no reading yet"
    if values["are_apart"]:
        yield "  the two have been over 10 points apart for a while"
    if behind["weakness_v"] is not None:
        yield f"  it follows the weakest cell, {behind['weakness_v'] * 1000:.0f} mV below the mean"
    yield from _estimator_lines(state, behind["has_divider"])


def _estimator_lines(state: "SourceState", has_divider: bool) -> "Iterator[str]":
    estimator = state["estimator"]
    if estimator["stored_pct"] is not None:
        origin = "as stored" if estimator["is_remembered"] else "from the voltage"
        yield f"  {estimator['stored_pct']:.0f} % is in the cells; it started {origin}"
        yield f"  a full ride gives {estimator['usable_ah']:.1f} Ah"
    ohm = estimator["resistance_ohm"]
    learned = "not yet learned" if ohm is None else f"{ohm * 1000:.0f} mOhm"
    yield f"  resistance {learned}" + (f", calibration {state['gain']:.4f}" if has_divider else "")
    if has_divider and state.get("is_gain_doubted"):
        yield "  " + say(("divider_off" if "behind_bms" in state else "doubted_gain",))
    if suspicion := state["suspicion"]:
        yield f"  the charge may be wrong; check {suspicion[0]} under [pack]: {say(suspicion[1:])}"
    if state["doubt"]:
        yield "  " + input_fault_in_words(state["doubt"][0], has_divider)
    if state["floor_v"]:
        yield "  " + cut_off_in_words(state["floor_v"], estimator["cells"])
