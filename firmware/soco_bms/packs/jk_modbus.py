"""JK's Modbus, on the PB series and newer boards. An address is 1200 plus a byte offset."""

from ._jk_alarms import name_alarms
from .modbus import READ, ModbusProtocol, read_request, words
from .protocol import UNKNOWN, Request, set_bits, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..shapes.values import NumberKey, PackValues
    from .protocol import Decoded

_BASE = 0x1200
_CELLS_PRESENT = 0x40
_LIVE_START = 0x8A
_LIVE_END = 0xC2
_POWER = 0x94
_PROBES_PRESENT = 0xD0
_MORE_PROBES = 0xFA
_PROBES_END = 0xFE
# JK's own tool fetches this block with a write command. We only decode it when we overhear it.
_DUMP_START = b"\x55\xaa\xeb\x90"
_DUMP_BYTES = 300
_DUMP_SETTINGS = 0x01
_DUMP_LIVE_DATA = 0x02
_LEAST_MV = 5000
_MOST_MV = 32 * 5000

# Name, offset, struct code, factor.
_FIELDS: "tuple[tuple[NumberKey, int, str, int], ...]" = (
    ("mosfet_temp_dc", 0x8A, "h", 1),
    ("voltage_mv", 0x90, "I", 1),
    ("current_ma", 0x98, "i", 1),
    ("alarm_bits", 0xA0, "I", 1),
    ("soc_permille", 0xA7, "B", 10),
    ("remaining_mah", 0xA8, "i", 1),
    ("capacity_mah", 0xAC, "I", 1),
    ("cycles", 0xB0, "I", 1),
)


class Protocol(ModbusProtocol):
    baud_rate = 115200
    addresses = range(1, 16)
    headers = (b"\x01\x03", b"\x00\x10\x16", b"\x01\x10\x16", _DUMP_START)
    # The pack at address 0 is the master of its bus. It cannot be asked, only overheard.
    first_bytes = bytes(range(16)) + _DUMP_START[:1]
    second_bytes = ModbusProtocol.second_bytes + _DUMP_START[1:2]
    _cell_limit_mv = 0

    def rounds(self) -> "list[list[Request]]":
        # The later probes are asked for apart, so that a unit without them still gives the rest.
        spans = (
            (_LIVE_START, _LIVE_END, "status"),
            (_PROBES_PRESENT, _PROBES_END, "temps"),
            (0, _CELLS_PRESENT + 4, "cells"),
        )
        return [
            [
                Request(read_request(self.address, _BASE + start, (end - start) // 2), kind)
                for start, end, kind in spans
            ]
        ]

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        if head[0] == _DUMP_START[0]:
            return (_DUMP_BYTES,) if head.startswith(_DUMP_START) else ()
        # The first 8 bytes of a reply to one of our reads can pass for a request, CRC and all.
        if head[1] == READ and head[2] in b"\x2e\x38\x44":
            return (5 + head[2], 8)
        return super().sizes(head)

    def is_sound(self, frame: bytes) -> bool:
        if frame[0] == _DUMP_START[0]:
            return sum(frame[:-1]) & 0xFF == frame[-1]
        return super().is_sound(frame)

    def interpret(self, frame: bytes) -> "Decoded":
        is_dump = frame[0] == _DUMP_START[0]
        kind, values = self._dump(frame) if is_dump else super().interpret(frame)
        if "alarm_bits" in values:
            name_alarms(values, self._cell_limit_mv if is_dump else 0)
        return kind, values

    def _dump(self, frame: bytes) -> "Decoded":
        if frame[4] == _DUMP_SETTINGS:
            (self._cell_limit_mv,) = unpack("<I", frame, 18)
        if frame[4] != _DUMP_LIVE_DATA:
            return UNKNOWN, {}
        # Older units send the same header over Bluetooth, with other layouts behind it.
        cells_sum_mv = sum(unpack("<32H", frame, 6))
        (voltage_mv,) = unpack("<I", frame, 6 + 0x90)
        if not cells_sum_mv // 2 <= voltage_mv <= _MOST_MV:
            return UNKNOWN, {}
        return "dump", _values(frame[6:], 0, "<")

    def registers(self, unit: int, first: "int | None", data: bytes) -> "Decoded":
        if first is None:
            return self._unasked(unit, data)
        if first == _BASE and len(data) < _CELLS_PRESENT + 4:
            return "cells", {"first_cell": 1, "cells_mv": list(words(data[:_CELLS_PRESENT]))}
        values = _values(data, first - _BASE, ">")
        if len(values) == 1 and "cells_mv" in values:
            return "cells", values
        if len(values) == 1 and "more_temps_dc" in values:
            return "temps", values
        return "status" if values else UNKNOWN, values

    def _unasked(self, unit: int, data: bytes) -> "Decoded":
        """A status of the span that was last asked for, if its values make sense."""
        asked_unit, first, byte_count = self._asked
        if (asked_unit, byte_count) != (unit, len(data)):
            return UNKNOWN, {}
        values = _values(data, first - _BASE, ">")
        voltage_mv = values.get("voltage_mv", 0)
        power_at = _BASE + _POWER - first
        if "current_ma" not in values or not _LEAST_MV <= voltage_mv <= _MOST_MV:
            return UNKNOWN, {}
        # Power and current are not sampled together.
        power_mw = voltage_mv * abs(values["current_ma"]) // 1000
        is_status = abs(unpack(">I", data, power_at)[0] - power_mw) <= power_mw // 2 + voltage_mv
        return ("status", values) if is_status else (UNKNOWN, {})


def _values(data: bytes, start: int, order: str) -> "PackValues":
    """Whichever fields lie wholly within `data`, which begins at offset `start`."""

    def field(offset: int, codes: str) -> "tuple[int, ...]":
        if not 0 <= offset - start < len(data):
            return ()
        try:
            return unpack(order + codes, data, offset - start)
        except ValueError:
            return ()

    def probes(offset: int, number: int) -> "list[int | None]":
        """Two of them, from the one with this number, which is also its bit in the mask."""
        present = sum(field(_PROBES_PRESENT, "B")) or 0xFF
        pair = enumerate(field(offset, "hh"), number)
        return [temp_dc if present >> bit & 1 else None for bit, temp_dc in pair]

    values: PackValues = {}
    for name, offset, code, factor in _FIELDS:
        for number in field(offset, code):
            values[name] = number * factor
    temps_dc = probes(0x9C, 1)
    mosfets = field(0xC0, "BB")
    cells = field(0, "32HI")
    if temps_dc:
        values["temps_dc"] = temps_dc
    more_dc = probes(_MORE_PROBES, 4)
    if more_dc:
        # Probe 3 repeats the MOSFETs'. Firmware with no 4 and 5 leaves zeros, and their bits set.
        values["more_temps_dc"] = [None] + more_dc if any(more_dc) else []
    if mosfets:
        values["charge_mosfet"] = bool(mosfets[0])
        values["discharge_mosfet"] = bool(mosfets[1])
    if cells:
        values["cells_mv"] = [cells[index] for index in set_bits(cells[32])]
    return values
