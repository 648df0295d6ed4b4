"""The questions on the bike and its battery."""

from typing import NamedTuple

from soco_bms import packs

from .._progress import Stage
from ..config.schema import Pack
from ..errors import UserError
from ..gauge.curves import charged_v
from ._asking import ask_number, choose, confirm, tell
from ._bluetooth import ask_bluetooth
from ._board import Board
from ._file import Line
from ._gauge import BOTTOM_KOHM, top_resistor_kohm


class Bike(NamedTuple):
    name: str
    nominal_v: int
    capacity_ah: int


class Battery(NamedTuple):
    lines: list[Line]
    # "ttl" or "rs485", for a BMS on a wire. The firmware need not know, but the wiring does.
    socket: str | None = None


_BIKES = (Bike("TC", 60, 30), Bike("TS", 60, 26), Bike("CUx", 60, 30), Bike("TC Max", 72, 45))
_CELLS = {"nmc": {60: 17, 72: 20}, "lfp": {60: 20, 72: 24}}
# Up to 101 V when full, which the parts are rated for.
_CELL_SPANS = {"nmc": (10, 24), "lfp": (10, 28)}
_FIXED_V = {60: 64, 72: 75}
# As in docs/bridge.md. With no socket, that make has both.
_WIRED = (
    ("Daly", "daly", None),
    ("Daly, a newer one that speaks Modbus", "daly-modbus", None),
    ("JK, on its GPS or UART socket", "jk", "ttl"),
    ("JK of the PB series or newer, on RS485", "jk-modbus", "rs485"),
    ("JBD (Xiaoxiang, Overkill)", "jbd", "ttl"),
    ("ANT", "ant", "ttl"),
    ("EG4", "eg4", "rs485"),
    ("FoxESS", "foxess", "rs485"),
    ("I do not know: let the board find out, in some seconds at its first start", "auto", None),
)
_SIGN = Line("link", "invert_current", False, "true if riding shows as charging")


def ask_bike() -> Bike:
    options: list[tuple[str, Bike | None]] = [(f"{b.name} ({b.nominal_v} V)", b) for b in _BIKES]
    bike = choose("Which Super Soco is it for?", [*options, ("CPx, or a newer model", None)])
    if bike is None:
        raise UserError(
            "Soco BMS cannot work on a CPx or newer: those talk to their battery over CAN, "
            "and this speaks RS485. Nothing was written"
        )
    return bike


def ask_battery(bike: Bike, board: Board, stage: Stage) -> Battery:
    options = [
        ("A BMS over Bluetooth: a JK, JBD, Daly or ANT with a phone app. No wire", "bluetooth"),
        ("The built-in gauge, for any pack: a fuse, a few resistors and one wire", "gauge"),
        ("A BMS on a wire, through an isolator", "wire"),
        ("A knob that you turn, for trying things out", "knobs"),
        ("Fixed values: error 94 goes, but the dashboard says nothing of the pack", "fixed"),
    ]
    tell("\nA BMS is the protection board inside your battery. Some can report its charge.")
    if not board.has_radio:
        del options[0]
        tell("Reading one over Bluetooth takes a Pico W or an ESP32.")
    match choose("Where should the readings come from?", options):
        case "bluetooth":
            return Battery([*ask_bluetooth(board.remote, stage), _SIGN])
        case "gauge":
            return Battery(_ask_gauge(bike, board))
        case "wire":
            return _ask_wired(board)
        case "knobs":
            source = Line("source", "type", "knobs", "one knob sweeps the charge and the voltage")
            return Battery([source, *_ask_cells(bike)[1]])
    return Battery(_ask_fixed(bike))


def _ask_cells(bike: Bike) -> tuple[float, list[Line]]:
    """The pack's voltage when full, and its lines."""
    options = [("Lithium-ion (NMC), as in the stock pack", "nmc"), ("LiFePO4 (LFP)", "lfp")]
    chemistry = choose("Which cells does the pack have?", options)
    usual = _CELLS[chemistry][bike.nominal_v]
    question = f"Cells in series (the {usual} of {usual}S on a label)"
    cells = ask_number(question, "S", _CELL_SPANS[chemistry], usual)
    full_v = charged_v(Pack.model_validate({"cells": cells, "chemistry": chemistry}))
    tell(f"That is {full_v:.1f} V when full. Your charger's label should say about the same.")
    return full_v, [
        Line("pack", "cells", cells, f"in series: {full_v:.1f} V when full"),
        Line("pack", "chemistry", chemistry, '"nmc" or "lfp"'),
    ]


def _ask_gauge(bike: Bike, board: Board) -> list[Line]:
    full_v, cell_lines = _ask_cells(bike)
    capacity_ah = ask_number("Capacity in Ah", "Ah", (1, 500), bike.capacity_ah, is_whole=False)
    each_kohm = top_resistor_kohm(full_v, board.profile.chip)
    lines = [
        Line("source", "type", "gauge", "from the pack's voltage and the motor's current"),
        *cell_lines,
        Line("pack", "capacity_ah", capacity_ah, "the label's will do"),
        Line("gauge", "top_kohm", 2 * each_kohm, f"R5 and R6, of {each_kohm} kOhm each"),
        Line("gauge", "bottom_kohm", BOTTOM_KOHM, "R7"),
    ]
    spare_pins = board.profile.analog_pins[1:]
    if spare_pins:
        tell("\nAn NTC is a temperature sensor for the pack. Without one, 25 C is reported.")
        if confirm("Will you fit one?", False):
            lines.append(Line("gauge", "ntc_pin", spare_pins[0], "the temperature sensor, RT1"))
    return lines


def _ask_wired(board: Board) -> Battery:
    name, socket = choose("Which BMS is it?", [(row[0], row[1:]) for row in _WIRED])
    sockets = [("UART, with pins for RX and TX", "ttl"), ("RS485, with pins A and B", "rs485")]
    socket = socket or choose("Which of its sockets will you use?", sockets)
    lines = [Line("source", "type", name, "the BMS's protocol"), _SIGN]
    kit = board.profile.kit
    if kit.link_tx is not None and kit.link_rx is not None:
        lines.append(Line("link", "tx", kit.link_tx, "the usual pins are not isolated here"))
        lines.append(Line("link", "rx", kit.link_rx, "from the isolator"))
    if socket == "rs485":
        if name != "auto":
            addresses = packs.load(name).addresses
            span = addresses[0], addresses[-1]
            address = ask_number("Its address, as set in its app or on its switches", "", span, 1)
            lines.append(Line("link", "address", address, "the BMS's number on its bus"))
        if kit.link_de is not None:
            tell("\nThe link takes an isolated RS485 module. Some have a pin marked DE (driver")
            tell("enable), which switches them from listening to sending.")
            if confirm("Does yours have one?", False):
                lines.append(Line("link", "de", kit.link_de, "the module's direction pin"))
    return Battery(lines, socket)


def _ask_fixed(bike: Bike) -> list[Line]:
    voltage_v = ask_number("Volts to show", "V", (30, 100), _FIXED_V[bike.nominal_v])
    soc_pct = ask_number("Charge to show, in %", "%", (1, 100), 50)
    return [
        Line("source", "type", "fixed", "the dashboard says nothing about the pack"),
        Line("values", "voltage", voltage_v, "in volts"),
        Line("values", "soc", soc_pct, "the charge, in %"),
    ]
