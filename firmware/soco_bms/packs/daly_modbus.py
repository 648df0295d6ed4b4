"""Daly's Modbus: one dialect at address D2, and one that is asked at 81 and answers as 51."""

from .daly_alarms import alarms_of, state_name
from .modbus import ModbusProtocol, read_request, words
from .protocol import UNKNOWN, Request

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .protocol import Decoded

_OLD_UNIT = 0xD2
_ASKED_BASE, _REPLY_BASE = 0x80, 0x50
_SECOND_BLOCK = 0x41


class Protocol(ModbusProtocol):
    addresses = range(1, 16)
    headers = (b"\xd2\x03", b"\x81\x03", b"\x51\x03")
    first_bytes = bytes([_OLD_UNIT] + list(range(0x51, 0x60)) + list(range(0x81, 0x90)))
    essential_count = 2

    def rounds(self) -> "list[list[Request]]":
        unit = _ASKED_BASE + self.address
        newer = [
            Request(read_request(unit, 0, 0x40), "status"),
            Request(read_request(unit, _SECOND_BLOCK, 0x3E), "state"),
        ]
        older = [Request(read_request(_OLD_UNIT, 0, 0x3E), "status")]
        return [older, newer] if self.address == 1 else [newer]

    def replier(self, unit: int) -> int:
        return unit if unit == _OLD_UNIT else unit - _ASKED_BASE + _REPLY_BASE

    def is_from_our_pack(self, frame: bytes) -> bool:
        return frame[0] in (_OLD_UNIT, _REPLY_BASE + self.address)

    def registers(self, unit: int, first: "int | None", data: bytes) -> "Decoded":
        word = words(data)
        if unit == _OLD_UNIT and not first:
            values = _status(word, 0x20, 0x28, 0x31)
            values.update(_state(word, 0x2F, 0x30, 0x33, 0x35))
            # Each register holds two of command 98's bytes, the first in its low half.
            faults = bytes(word[0x3A + index // 2] >> index % 2 * 8 & 0xFF for index in range(8))
            values["alarms"] = alarms_of(faults)
            return "status", values
        if first == 0 or (first is None and len(word) == 0x40):
            return "status", _status(word, 0x30, 0x38, 0x3C)
        if first == _SECOND_BLOCK or (first is None and len(word) == 0x3E):
            word = (0,) * _SECOND_BLOCK + word
            values = _state(word, 0x48, 0x4B, 0x4C, 0x52)
            # What these bits mean has not been published.
            values["alarms"] = [
                f"alarm {at:02X}={word[at]:04X}" for at in (0x6D, 0x6E) if word[at]
            ]
            return "state", values
        return UNKNOWN, {}


def _status(word: "tuple[int, ...]", temps: int, voltage: int, counts: int) -> "dict[str, Any]":
    """The arguments are where the dialect has each group of registers."""
    return {
        "cells_mv": list(word[: min(word[counts], temps)]),
        "temps_dc": [(raw - 40) * 10 for raw in word[temps : temps + min(word[counts + 1], 8)]],
        "voltage_mv": word[voltage] * 100,
        # The opposite of the A5 protocol's sign.
        "current_ma": (word[voltage + 1] - 30000) * 100,
        "soc_permille": word[voltage + 2],
    }


def _state(
    word: "tuple[int, ...]", state: int, remaining: int, cycles: int, mosfets: int
) -> "dict[str, Any]":
    return {
        "state": state_name(word[state]),
        "remaining_mah": word[remaining] * 100,
        "cycles": word[cycles],
        "charge_mosfet": bool(word[mosfets]),
        "discharge_mosfet": bool(word[mosfets + 1]),
    }
