"""Daly's Modbus: one dialect at address D2, and one that is asked at 81 and answers as 51."""

import struct

from .daly_alarms import STATES, alarms_of, named_alarms, state_name
from .modbus import READ, WRITE, ModbusProtocol, read_request, words
from .protocol import ACKNOWLEDGEMENT, REQUEST, UNKNOWN, Request

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..shapes.values import NumberKey, PackValues
    from .protocol import Decoded, RadioDialect

_OLD_UNIT = 0xD2
_ASKED_BASE = 0x80
_REPLY_BASE = 0x50
_SECOND_BLOCK = 0x41
_PROBE_SLOTS = 8
_MOST_PERMILLE = 1050
_MOST_MA = 1_500_000
# The cells fill the registers below the probes.
_OLD_PROBES = 0x20
_NEW_PROBES = 0x30
# Name, register at D2, register at 81, offset, factor.
_FIELDS: "tuple[tuple[NumberKey, int, int, int, int], ...]" = (
    ("voltage_mv", 0x28, 0x38, 0, 100),
    # The opposite of the A5 protocol's sign.
    ("current_ma", 0x29, 0x39, 30000, 100),
    ("soc_permille", 0x2A, 0x3A, 0, 1),
    ("cell_count", 0x31, 0x3C, 0, 1),
    ("probe_count", 0x32, 0x3D, 0, 1),
    ("remaining_mah", 0x30, 0x4B, 0, 100),
    ("cycles", 0x33, 0x4C, 0, 1),
    ("mosfet_temp_dc", 0x42, 0x5A, 40, 10),
    ("board_temp_dc", 0x43, 0x5B, 40, 10),
)

# The graded alarms of newer units. The first eight bytes each
# begin with two levels of three bits.
_LEVEL_BYTES = 8
_GRADED = (
    "cell high,,,cell low,,,-,charger link",
    "cell spread,,,charge too hot,,,-,load link",
    "charge too cold,,,discharge too hot,,,charge MOSFET hot,MOSFET probe",
    "discharge too cold,,,temperature spread,,,discharge MOSFET hot,MOSFET probe",
    "pack high,,,pack low,,,short circuit,-",
    "charge over-current,,,discharge over-current,,,too low to charge,too high to discharge",
    "charge low,,,health low,,,-,parallel link",
    "MOSFET hot,,,thermal runaway",
    "",
    "",
    "",
    "front-end chip,front-end chip,front-end chip,cell sensor,sense wire,voltage sensor,"
    "current sensor,cell probe",
    "cell probe,EEPROM,flash,clock,charge MOSFET open,discharge MOSFET open,precharge,precharge",
    # MOSFETs switched off on command, and the fan, heater and current limiter at work.
    "-,-,-,-,-,-,-,heater",
)


class Protocol(ModbusProtocol):
    addresses = range(1, 16)
    headers = (b"\xd2\x03", b"\x81\x03", b"\x51\x03")
    first_bytes = bytes([_OLD_UNIT] + list(range(0x50, 0x61)) + list(range(0x80, 0x91)))
    essential_count = 2
    first_timeout_ms = 150

    def rounds(self) -> "list[list[Request]]":
        unit = _ASKED_BASE + self.address
        newer = [
            Request(read_request(unit, 0, 0x40), "status"),
            Request(read_request(unit, _SECOND_BLOCK, 0x3E), "state"),
        ]
        older = [Request(read_request(_OLD_UNIT, 0, 0x3E), "status")]
        return [older, newer] if self.address == 1 else [newer]

    def radio_dialects(self) -> "list[RadioDialect]":
        older, newer = self.rounds()
        return [(older, (b"\xd2\x03",)), (newer, (b"\x51\x03",))]

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        # The first 8 bytes of a reply to one of our reads can pass for a request, CRC and all.
        if head[1] == READ and head[2] in b"\x7c\x80":
            return (5 + head[2], 8)
        sizes = super().sizes(head)
        # Daly's app sets the clock with a write that leaves out the byte count.
        return sizes + (8 + 2 * head[5],) if head[1] == WRITE and head[5] <= 8 else sizes

    def interpret(self, frame: bytes) -> "Decoded":
        kind, values = super().interpret(frame)
        is_reply = frame[0] < _ASKED_BASE
        return ACKNOWLEDGEMENT if kind == REQUEST and is_reply else kind, values

    def replier(self, unit: int) -> int:
        return unit if unit == _OLD_UNIT else unit - _ASKED_BASE + _REPLY_BASE

    def is_from_our_pack(self, frame: bytes) -> bool:
        return frame[0] in (_OLD_UNIT, _REPLY_BASE + self.address)

    def dialect_of(self, reply: bytes) -> "int | None":
        return int(reply[0] != _OLD_UNIT)

    def registers(self, unit: int, first: "int | None", data: bytes) -> "Decoded":
        is_old = unit == _OLD_UNIT
        word = words(data)
        values = _unasked_values(is_old, word) if first is None else _values(is_old, first, word)
        if "voltage_mv" in values or "temps_dc" in values:
            return "status", values
        return "cells" if "cells_mv" in values else "state" if values else UNKNOWN, values


def graded_alarms_of(data: bytes) -> "list[str]":
    """Name the alarms in the fourteen bytes of registers 6D to 73. Level 1 is a warning."""
    bits = bytearray(data)
    warning_bits = bytearray(_LEVEL_BYTES)
    for index in range(_LEVEL_BYTES):
        if data[index]:
            first = data[index] & 7
            second = data[index] >> 3 & 7
            bits[index] = data[index] & 0xC0 | (first > 1) | (second > 1) << 3
            warning_bits[index] = (first == 1) | (second == 1) << 3
    return named_alarms(bits, warning_bits, _GRADED)


def _unasked_values(is_old: bool, word: "tuple[int, ...]") -> "PackValues":
    """Those of the usual block of this length, if they make sense: settings can be as long."""
    if not is_old and len(word) == 0x3E:
        values = _values(is_old, _SECOND_BLOCK, word)
        # The lowest cell's number, and the two MOSFETs.
        is_state = word[0] <= _NEW_PROBES and word[0x11] | word[0x12] <= 1
        return values if is_state and values["state"] in STATES else {}
    if len(word) < 0x3E or not (is_old or len(word) == 0x40):
        return {}
    values = _values(is_old, 0, word)
    voltage_mv = values["voltage_mv"]
    cells_sum_mv = sum(word[: values["cell_count"]])
    is_status = (
        values["cell_count"] <= _NEW_PROBES
        and values["soc_permille"] <= _MOST_PERMILLE
        and abs(values["current_ma"]) <= _MOST_MA
        and (not cells_sum_mv or abs(cells_sum_mv - voltage_mv) <= voltage_mv // 2)
    )
    return values if is_status else {}


def _known(word: "tuple[int, ...]") -> "tuple[int, ...]":
    """A register that the unit lacks reads FFFF, which is not every alarm at once."""
    return tuple([0 if bits == 0xFFFF else bits for bits in word])


def _values(is_old: bool, first: int, word: "tuple[int, ...]") -> "PackValues":
    """Whichever fields lie among these registers, since every reader asks for other spans."""

    def span(start: int, count: int) -> "tuple[int, ...]":
        return word[start - first : start - first + count] if start >= first else ()

    values: PackValues = {}
    for name, old_at, new_at, offset, factor in _FIELDS:
        index = (old_at if is_old else new_at) - first
        if 0 <= index < len(word):
            values[name] = (word[index] - offset) * factor
    if values.get("soc_permille") == values.get("current_ma") == 0:
        values["may_be_balancer"] = True
    for state in span(0x2F if is_old else 0x48, 1):
        values["state"] = state_name(state)
    for is_on in span(0x35 if is_old else 0x52, 1):
        values["charge_mosfet"] = bool(is_on)
    for is_on in span(0x36 if is_old else 0x53, 1):
        values["discharge_mosfet"] = bool(is_on)
    probes_at = _OLD_PROBES if is_old else _NEW_PROBES
    cells = span(0, probes_at)
    probes = span(probes_at, _PROBE_SLOTS)
    if cells:
        values["cells_mv"] = list(cells[: values.get("cell_count")])
        if "cell_count" not in values:
            values["first_cell"] = 1
    if probes:
        values["temps_dc"] = [(raw - 40) * 10 for raw in probes[: values.get("probe_count")]]
    faults = _known(span(0x3A if is_old else 0x66, 4))
    graded = () if is_old else _known(span(0x6D, 7))
    if len(graded) == 7:
        values["alarms"] = graded_alarms_of(struct.pack("<7H", *graded))
    if len(faults) == 4 and not values.get("alarms"):
        # Command 98's bytes in pairs. At D2 the first is in the low half. At 81, where only some
        # units have the graded alarms, the one recording that sets a bit in both has it high.
        values["alarms"] = alarms_of(struct.pack("<4H" if is_old else ">4H", *faults))
    return values
