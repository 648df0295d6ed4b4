"""The codes that a board with release 1.1.0 does not give, worked out from its words.

Nothing else reads the board's sentences. They are also all that `bms.report()` has, which a
program may hand to `Checkup`.
"""

import re
from typing import TYPE_CHECKING

from soco_bms import sources

if TYPE_CHECKING:
    from soco_bms.shapes.report import Facts, RadioState, SourceState, States

# Some words, and their code. The first that fits counts.
_NOT_RUNNING = {
    "remove the file": "off_file",
    "cannot use": "no_config",
    "MemoryError": "no_memory",
}
_RADIO_STATES = {
    "has no Bluetooth": "no_radio",
    "failed to start (MemoryError": "no_memory",
    "failed to start": "no_start",
    "link is free": "released",
    "is not heard": "not_heard",
    "takes no connection": "taken",
    "given up": "given_up",
    ": connected": "connected",
}
_RADIO_CAUSES = {
    "connecting failed": "no_connect",
    "says nothing": "stalled",
    "link dropped": "dropped",
    "check the address": "no_service",
    "refuses the password": "password",
    # That release cannot pair on any board.
    "want pairing": "no_pairing",
    "does not answer": "unanswered",
    "stopped answering": "stopped",
    "floods the link": "flooding",
    "JK04": "unusable",
    "out of memory": "no_memory",
}
_STORES = {
    "cannot be written": "unwritable",
    "cannot be kept": "unusable",
    "was set aside": "set_aside",
}


def code_of_not_running(reason: str) -> str:
    return _code_in(reason, _NOT_RUNNING) or "failed"


def states_from_words(facts: "Facts") -> "States":
    report = facts["report"]
    # The gauge's lines come last, since no BMS is ever a fallback.
    of_bms, mark, of_gauge = "\n".join(report["details"]).partition("Gauge:")
    restarts = [event for event in report["events"] if "task restarted" in event[1]]
    return {
        "sources": [
            _source(name, mark + of_gauge if name == sources.GAUGE else of_bms)
            for name in sources.names_in(facts["config"]["source"])
        ],
        "overrides": [name for name, origin in report["origins"].items() if "override" in origin],
        "missing_parts": {},
        "task_restarts": (
            sum(times for _, _, times in restarts),
            max((uptime_s for uptime_s, _, _ in restarts), default=0),
        ),
        "unknown_command": None,
        "has_main_py": None,
    }


def _source(name: str, words: str) -> "SourceState":
    state: SourceState = {"name": name, "code": "reading"}
    if name in (sources.KNOBS, sources.FIXED):
        return state
    (_add_gauge if name == sources.GAUGE else _add_bms)(state, words)
    if name == sources.RADIO_PACK:
        state["radio"] = _radio(words)
    if store := _code_in(words, _STORES):
        state["store"] = store
    return state


def _add_gauge(state: "SourceState", words: str) -> None:
    if misfit := re.search(r"([\d.]+ V) cannot be this pack", words):
        state["code"], state["detail"] = "misfit", misfit[1]
    elif code := _code_in(words, {"divider is open": "no_voltage", "no reading yet": "starting"}):
        state["code"] = code
    if gain := re.search(r"calibration (\d+\.\d+)", words):
        state["gain"] = float(gain[1])
    if doubted := re.search(r"may be wrong; check (\w+) under \[pack\]: (.*)", words):
        state["suspicion"] = doubted[1], doubted[2]


def _add_bms(state: "SourceState", words: str) -> None:
    if "sees no cells" in words:
        state["code"] = "no_cells"
    elif implausible := re.search(r"its reading of (.*) is implausible", words):
        state["code"], state["detail"] = "implausible", implausible[1]
    elif "last read" not in words:
        state["code"] = "garbled" if re.search(r"damaged bytes \d\d", words) else "no_answer"
    elif "no answer" in words:
        state["code"] = "no_answer"
    state["is_sign_corrected"] = "sign is reversed" in words
    if probes := re.search(r"probes, C: (.*)", words):
        pairs = re.findall(r"(\d+)=(-?\d+(?:\.\d)?)", probes[1])
        state["probes"] = [(int(number), round(10 * float(c))) for number, c in pairs]


def _radio(words: str) -> "RadioState":
    cause = re.search(r"at the last try: (.*)", words)
    signal = re.search(r"signal (-?\d+) dBm", words)
    return {
        "code": _code_in(words.partition("\n")[0], _RADIO_STATES) or "connecting",
        "cause": (_code_in(cause[1], _RADIO_CAUSES) or "failed") if cause else None,
        "signal_dbm": int(signal[1]) if signal else None,
    }


def _code_in(text: str, codes: dict[str, str]) -> str | None:
    return next((code for words, code in codes.items() if words in text), None)
