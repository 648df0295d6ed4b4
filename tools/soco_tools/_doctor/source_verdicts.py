"""What the board's codes say about its sources."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from soco_bms import sources
from soco_bms._words import say
from soco_bms.tracking import feeds

from .._bike.circuit.names import gpio_name
from ..capture._probes import far_above
from .texts import verdict
from .verdict import Verdict

if TYPE_CHECKING:
    from soco_bms.shapes.config import BoardConfig
    from soco_bms.shapes.report import SourceState, States

# From the codes in the firmware's shapes/report.pyi to those of the verdicts.
_BY_STATE = {
    "too_small": "radio_does_not_fit",
    "no_memory": "source_out_of_memory",
    "failed": "source_failed",
    "no_voltage": "divider_open",
    "misfit": "voltage_misfit",
    "balancer": "bms_is_balancer",
    "no_answer": "bms_silent",
    "garbled": "bms_garbled",
    "no_cells": "bms_sees_no_cells",
    "implausible": "bms_implausible",
    "wrong_pack": "wrong_pack",
}
# While there is no fresh reading.
_BY_OWN_STATE = {"reading": "own_unfed", "implausible": "own_implausible"}
# These say more than why the last link ended.
_BY_RADIO_STATE = {
    "no_radio": "radio_missing",
    "no_start": "radio_failed",
    "no_memory": "source_out_of_memory",
    "left_off": "radio_left_off",
    "released": "bluetooth_released",
    "not_heard": "bluetooth_not_heard",
    "taken": "bluetooth_taken",
    "no_service": "bluetooth_other_make",
}
_BY_RADIO_CAUSE = {
    "no_connect": "bluetooth_weak",
    "stalled": "bluetooth_weak",
    "dropped": "bluetooth_weak",
    "no_service": "bluetooth_other_make",
    "unanswered": "bluetooth_unanswered",
    "stopped": "bluetooth_unanswered",
    "locked": "bluetooth_locked",
    "password": "bluetooth_wrong_password",
    "wants_pin": "bluetooth_wants_pin",
    "no_pairing": "bluetooth_cannot_pair",
    "flooding": "bluetooth_flooded",
    "unusable": "bluetooth_old_model",
    "no_memory": "source_out_of_memory",
    "failed": "radio_error",
}
_BY_STATE_BEHIND_BMS = {
    "misfit": "gauge_misfit",
    "wrong_cells": "gauge_wrong_cells",
    "too_small": "gauge_does_not_fit",
    "no_memory": "source_out_of_memory",
    "failed": "gauge_failed",
}
_BY_MADE_UP_SOURCE = {sources.KNOBS: "knob", sources.FIXED: "fixed_values"}
_BY_STORE = {"unwritable": "flash_unwritable", "unusable": "flash_unusable"}
_EFFECTS = {
    feeds.NONE: "So the board stays silent, which gives error 94 on the dashboard.",
    feeds.HELD: "So its last values are held for now.",
    feeds.FALLBACK: "So the fallback is in use.",
}
_NO_FALLBACK = "So there is no fallback."
_BMS_OWN = "So the bike is told the BMS's own percentage."
_TITLES = {
    sources.GAUGE: "the gauge",
    sources.PACK: "the BMS's link",
    sources.RADIO_PACK: "the Bluetooth link",
    sources.OWN: "your own program",
}


def source_verdicts(config: "BoardConfig", states: "States", freshness: str) -> Iterator[Verdict]:
    main, *fallbacks = states["sources"]
    if freshness != feeds.FRESH:
        code = _why_no_reading(main) or "source_stalled"
        yield _verdict(code, config, states, main, _EFFECTS.get(freshness, ""))
    for fallback in fallbacks:
        if reason := _why_no_reading(fallback):
            yield _verdict(reason, config, states, fallback, _NO_FALLBACK)
    # One sample that was of no use does not put the gauge out of use.
    is_unused = "values" not in main or main["values"]["gauge_pct"] is None
    gauge = main.get("gauge")
    if gauge and is_unused and (why := _BY_STATE_BEHIND_BMS.get(gauge["code"])):
        cells = config["source"]["link"]["gauge"]["cells"]
        if why == "source_out_of_memory":
            yield _verdict(why, config, states, gauge, _BMS_OWN)
        else:
            yield verdict(why, detail=gauge.get("detail"), cells=cells, effect=_BMS_OWN)
    for state in _parts(states):
        yield from _misconfigured(config, state)
        if trouble := _BY_STORE.get(state.get("store", "")):
            yield verdict(trouble, source=_title(state))


def source_notes(config: "BoardConfig", states: "States") -> Iterator[Verdict]:
    ignored = _ignored_probes(config)
    # A fallback that is in use has a verdict.
    if made_up := _BY_MADE_UP_SOURCE.get(states["sources"][0]["name"]):
        yield verdict(made_up)
    values = states["sources"][0].get("values")
    if values and None not in values.values():
        yield verdict("percentages_apart" if values["are_apart"] else "both_percentages", **values)
    for state in _parts(states):
        # Behind a BMS, any divider goes by the BMS's voltage.
        if state.get("gain") == 1 and not values:
            yield verdict("not_calibrated")
        if (doubt := state.get("doubt")) and doubt[0] != "above_full":
            yield verdict(doubt[0])
        if state.get("is_sign_corrected") and state.get("is_sign_settled"):
            yield verdict("sign_put_right")
        if floor_v := state.get("floor_v"):
            yield verdict("early_cut_off", cell_v=floor_v)
        if state.get("store") == "set_aside":
            yield verdict("memory_set_aside", source=_title(state))
        if numbers := {number for number, _ in state.get("probes", [])}:
            for number in sorted(set(ignored) - numbers):
                yield verdict("probe_not_reported", number=number)
            if numbers <= set(ignored):
                yield verdict("no_probe_left")


def _parts(states: "States") -> "list[SourceState]":
    """A gauge behind the BMS speaks for a divider too, since they have one estimator."""
    main, *fallbacks = states["sources"]
    if "values" not in main:
        return states["sources"]
    return [main, main["gauge"], *(each for each in fallbacks if each["name"] != sources.GAUGE)]


def _why_no_reading(state: "SourceState") -> str | None:
    radio = state.get("radio")
    if state["name"] == sources.OWN and state["code"] in _BY_OWN_STATE:
        return _BY_OWN_STATE[state["code"]]
    if not radio or state["code"] == "wrong_pack":
        return _BY_STATE.get(state["code"])
    if radio["code"] in _BY_RADIO_STATE:
        return _BY_RADIO_STATE[radio["code"]]
    if radio["code"] == "connected" and state["code"] in ("no_cells", "balancer", "implausible"):
        return _BY_STATE[state["code"]]
    # A link that is made anew keeps its cause until it gives news.
    if radio["cause"]:
        return _BY_RADIO_CAUSE.get(radio["cause"])
    is_unanswered = radio["code"] == "connected" and state["code"] != "reading"
    return "bluetooth_unanswered" if is_unanswered else "bluetooth_connecting"


def _verdict(
    code: str, config: "BoardConfig", states: "States", state: "SourceState", effect: str
) -> Verdict:
    if code == "source_out_of_memory" and states["has_main_py"]:
        code = "out_of_memory_beside_main_py"
    source = config["source"]
    signal_dbm = state["radio"]["signal_dbm"] if "radio" in state else None
    return verdict(
        code,
        effect=effect,
        source=_title(state),
        detail=state.get("detail"),
        pin=gpio_name(config["port"], source["gauge"]["pin"]) if "gauge" in source else None,
        address=" or ".join(_addresses(config)),
        signal="" if signal_dbm is None else f" at {signal_dbm} dBm",
    )


def _misconfigured(config: "BoardConfig", state: "SourceState") -> Iterator[Verdict]:
    if suspicion := state.get("suspicion"):
        yield verdict("pack_misdescribed", key=suspicion[0], reason=say(suspicion[1:]))
    if state.get("is_gain_doubted") and "gauge" in config["source"]:
        code = "divider_off" if "behind_bms" in state else "calibration_doubted"
        yield verdict(code, percent=f"{(state['gain'] - 1) * 100:+.1f}")
    # Behind a BMS the voltage is the BMS's, and the alarm is all there is to say.
    if (state.get("doubt") or "_")[0] == "above_full" and config["source"]["kinds"][0] == "gauge":
        yield verdict("above_full")
    if state.get("is_sign_corrected") and not state.get("is_sign_settled"):
        setting = "false" if config["source"]["link"]["is_current_inverted"] else "true"
        yield verdict("current_reversed", setting=setting)
    ignored = _ignored_probes(config)
    probes_c = {number: dc / 10 for number, dc in state.get("probes", []) if number not in ignored}
    if hot := far_above(probes_c):
        yield verdict(
            "hot_probe",
            readings=" and ".join(
                f"probe {number} reads {probes_c[number]:g} C" for number in hot
            ),
            others_c=max(c for number, c in probes_c.items() if number not in hot),
            ignored=sorted([*ignored, *hot]),
        )


def _addresses(config: "BoardConfig") -> list[str]:
    source = config["source"]
    if "link" not in source or "bluetooth" not in source["link"]:
        return []
    return source["link"].get("packs", [source["link"]["bluetooth"]])


def _ignored_probes(config: "BoardConfig") -> list[int]:
    source = config["source"]
    return list(source["link"].get("ignored_probes", [])) if "link" in source else []


def _title(state: "SourceState") -> str:
    return _TITLES.get(state["name"], "the source")
