"""JK's Modbus, on the PB series and newer boards. An address is 1200 plus a byte offset."""

from .modbus import WRITE, ModbusProtocol, read_request
from .protocol import REQUEST, UNKNOWN, Request, alarm_names, set_bits, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .protocol import Decoded

_BASE = 0x1200
_CELLS_PRESENT, _LIVE_START, _LIVE_END = 0x40, 0x8A, 0xC2
# JK's own tool fetches this block with a write command. We only decode it when we overhear it.
_DUMP_START = b"\x55\xaa\xeb\x90"
_DUMP_BYTES = 300
_DUMP_LIVE_DATA = 0x02

# Name, offset, struct code, factor.
_FIELDS = (
    ("mosfet_temp_dc", 0x8A, "h", 1),
    ("voltage_mv", 0x90, "I", 1),
    ("current_ma", 0x98, "i", 1),
    ("alarm_bits", 0xA0, "I", 1),
    ("soc_permille", 0xA7, "B", 10),
    ("remaining_mah", 0xA8, "i", 1),
    ("cycles", 0xB0, "I", 1),
)
# Bit 19 only asks for a new password.
_ALARMS = (
    "wire resistance,MOSFET hot,cell count,current sensor,cell high,pack high,"
    "charge over-current,charge short circuit,charge too hot,charge too cold,internal link,"
    "cell low,pack low,discharge over-current,short circuit,discharge too hot,"
    "charge MOSFET open,discharge MOSFET open,,-"
)


class Protocol(ModbusProtocol):
    baud_rate = 115200
    addresses = range(1, 16)
    headers = (b"\x01\x03", _DUMP_START)
    first_bytes = bytes(range(1, 16)) + _DUMP_START[:1]

    def rounds(self) -> "list[list[Request]]":
        live = read_request(self.address, _BASE + _LIVE_START, (_LIVE_END - _LIVE_START) // 2)
        cells = read_request(self.address, _BASE, (_CELLS_PRESENT + 4) // 2)
        return [[Request(live, "status"), Request(cells, "cells")]]

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        if head[0] == _DUMP_START[0]:
            return (_DUMP_BYTES,) if head.startswith(_DUMP_START) else ()
        return (8, 9 + head[6]) if head[1] == WRITE else super().sizes(head)

    def is_sound(self, frame: bytes) -> bool:
        if frame[0] == _DUMP_START[0]:
            return sum(frame[:-1]) & 0xFF == frame[-1]
        return super().is_sound(frame)

    def interpret(self, frame: bytes) -> "Decoded":
        if frame[0] == _DUMP_START[0]:
            if frame[4] != _DUMP_LIVE_DATA:
                return UNKNOWN, {}
            return "dump", _values(frame[6:], 0, "<")
        if frame[1] == WRITE:
            return "acknowledgement" if len(frame) == 8 else REQUEST, {}
        return super().interpret(frame)

    def registers(self, unit: int, first: "int | None", data: bytes) -> "Decoded":
        if first is None:
            return UNKNOWN, {}
        values = _values(data, first - _BASE, ">")
        if not values:
            return UNKNOWN, {}
        return "cells" if list(values) == ["cells_mv"] else "status", values


def _values(data: bytes, start: int, order: str) -> "dict[str, Any]":
    """Whichever fields lie wholly within `data`, which begins at offset `start`."""

    def field(offset: int, codes: str) -> "tuple[int, ...]":
        try:
            return unpack(order + codes, data, offset - start) if offset >= start else ()
        except ValueError:
            return ()

    values: dict[str, Any] = {}
    for name, offset, code, factor in _FIELDS:
        for number in field(offset, code):
            values[name] = number * factor
    if "alarm_bits" in values:
        values["alarms"] = alarm_names(values["alarm_bits"], _ALARMS)
    temps_dc, mosfets, cells = field(0x9C, "hh"), field(0xC0, "BB"), field(0, "32HI")
    if temps_dc:
        values["temps_dc"] = list(temps_dc)
    if mosfets:
        values["charge_mosfet"], values["discharge_mosfet"] = bool(mosfets[0]), bool(mosfets[1])
    if cells:
        values["cells_mv"] = [cells[index] for index in set_bits(cells[32])]
    return values
