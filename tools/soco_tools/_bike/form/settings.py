"""The keys that a set of answers stands for."""

from collections.abc import Iterator
from typing import NamedTuple

from ..config.load import load_profile
from ..config.schema import Profile
from .answers import BETWEEN_ADDRESSES, Answers
from .battery import full_v_of
from .gauge import ntc_pin

_TYPE_COMMENTS = {
    "bluetooth": 'the make; "auto" tries them all',
    "gauge": "from the pack's voltage and the motor's current",
    "wire": "the BMS's protocol",
    "knobs": "one knob sweeps the charge and the voltage",
    "fixed": "the dashboard says nothing about the pack",
    "own": "a program of yours hands in the readings",
}


class Setting(NamedTuple):
    table: str
    key: str
    value: str | float | bool | list[str]
    comment: str


def settings_for(answers: Answers, board: str) -> list[Setting]:
    profile = load_profile(board)
    kinds = (answers.source, answers.fallback, answers.charge)
    settings = []
    if source := answers.source:
        settings.append(Setting("source", "type", answers.bms or source, _TYPE_COMMENTS[source]))
    if answers.fallback and answers.fallback != "none":
        settings.append(Setting("source", "fallback", answers.fallback, "while the BMS is silent"))
    if answers.charge == "gauge":
        settings.append(Setting("source", "charge", "gauge", "our percentage, not the BMS's"))
    if answers.bms:
        settings += _link(answers, profile)
    if ("gauge" in kinds or "knobs" in kinds) and answers.cells and answers.chemistry:
        full = f"in series: {full_v_of(answers.cells, answers.chemistry):.1f} V when full"
        settings.append(Setting("pack", "cells", answers.cells, full))
        settings.append(Setting("pack", "chemistry", answers.chemistry, '"nmc" or "lfp"'))
    if "gauge" in kinds:
        settings += _gauge(answers, profile)
    rows = (
        ("values", "voltage", answers.voltage_v, "in volts"),
        ("values", "soc", answers.soc_pct, "the charge, in %"),
        ("wiring", "bike", answers.bike, "the model"),
        ("wiring", "board", answers.board, "the board's profile"),
        ("wiring", "transceiver", answers.transceiver, '"3.3v" or "5v"'),
        ("wiring", "socket", answers.socket, 'the BMS\'s: "uart" or "rs485"'),
        ("wiring", "genuine_pico", answers.is_genuine_pico, "true if Raspberry Pi made it"),
    )
    return settings + [Setting(t, k, value, c) for t, k, value, c in rows if value is not None]


def _link(answers: Answers, profile: Profile) -> Iterator[Setting]:
    kit = profile.kit
    if answers.bluetooth and BETWEEN_ADDRESSES in answers.bluetooth:
        addresses = answers.bluetooth.split(BETWEEN_ADDRESSES)
        yield Setting("link", "bluetooth", addresses, "one for each pack")
    elif answers.bluetooth:
        yield Setting("link", "bluetooth", answers.bluetooth, "the BMS's address")
    if answers.password:
        yield Setting("link", "password", answers.password, "leave it out when you share this")
    yield Setting("link", "invert_current", False, "true if riding shows as charging")
    if answers.source == "wire" and kit.link_tx is not None and kit.link_rx is not None:
        yield Setting("link", "tx", kit.link_tx, "the usual pins are not isolated here")
        yield Setting("link", "rx", kit.link_rx, "from the isolator")
    if answers.address is not None:
        yield Setting("link", "address", answers.address, "the BMS's number on its bus")
    if answers.has_link_de and kit.link_de is not None:
        yield Setting("link", "de", kit.link_de, "the module's direction pin")


def _gauge(answers: Answers, profile: Profile) -> Iterator[Setting]:
    if answers.capacity_ah:
        yield Setting("pack", "capacity_ah", answers.capacity_ah, "the label's will do")
    if divider := answers.divider:
        each = f"R5 and R6, of {divider.top_kohm / 2:g} kOhm each"
        yield Setting("gauge", "top_kohm", divider.top_kohm, each)
        yield Setting("gauge", "bottom_kohm", divider.bottom_kohm, "R7")
    pin = ntc_pin(profile, is_bms_wired=answers.source == "wire")
    if answers.has_ntc and pin is not None:
        yield Setting("gauge", "ntc_pin", pin, "the temperature sensor, RT1")
