"""JK (Jikong) on its GPS port: `4E 57 length id command source type data record 68 00 00 sum`."""

import struct

from ._jk_alarms import name_alarms
from .protocol import ACKNOWLEDGEMENT, REQUEST, PackProtocol, Request

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..shapes.values import PackValues
    from .protocol import Decoded

_WAKE = 0x01
_WRITE = 0x02
_PASSWORD = 0x05
_READ_ALL = 0x06
_REPLY_TYPE = 0x01
_UPLOAD_TYPE = 0x02
_FROM_BMS = 0x00
_MIN_BYTES = 20
_MAX_BYTES = 400
_DATA_START = 11
_TRAILER_BYTES = 9
_CELLS = 0x79
_CELL_LIMIT = 0x90
_CURRENT_FORM = 0xC0
# The size of the value under each tag from 80 to C0; 0 where it is not known.
_WIDTHS = (
    b"\2\2\2\2\2\1\1\2\0\4\2\2\2\0\2\2"
    b"\2\2\2\2\2\2\2\2\2\2\2\2\2\1\2\2"
    b"\2\2\2\2\2\2\2\2\2\1\4\1\1\2\1\1"
    b"\2\1\12\1\10\4\4\17\1\4\30\0\0\0\0\0"
    b"\1"
)
# Another word than that of JK's other protocols.
_ALARMS = (
    "charge low,MOSFET hot,pack high,pack low,battery hot,charge over-current,"
    "discharge over-current,cell spread,box hot,battery cold,cell high,cell low,"
    "front-end chip,front-end chip"
)


def _request(command: int) -> bytes:
    body = b"\x4e\x57\x00\x13" + bytes(4) + bytes((command, 0x03)) + bytes(6) + b"\x68"
    return body + struct.pack(">I", sum(body))


def _dc(raw: int) -> int:
    # JK's app shows 100 as -0 C.
    return (raw if raw < 100 else 100 - raw) * 10


class Protocol(PackProtocol):
    baud_rate = 115200
    headers = (b"\x4e\x57",)
    first_bytes = b"\x4e"
    # A reply may take 5 s. It is still taken then, as an answer to a later request.
    timeout_ms = 1000
    first_timeout_ms = 200
    wake_frame = _request(_WAKE)

    def rounds(self) -> "list[list[Request]]":
        return [[Request(_request(_READ_ALL), "status")]]

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        size = (head[2] << 8 | head[3]) + 2
        return (size,) if head[1] == 0x57 and _MIN_BYTES <= size <= _MAX_BYTES else ()

    def is_sound(self, frame: bytes) -> bool:
        return frame[-5] == 0x68 and sum(frame[:-4]) & 0xFFFF == frame[-2] << 8 | frame[-1]

    def interpret(self, frame: bytes) -> "Decoded":
        # An echo of the request is a sound frame too.
        if frame[10] != _REPLY_TYPE and (frame[9], frame[10]) != (_FROM_BMS, _UPLOAD_TYPE):
            return REQUEST, {"command": f"{frame[8]:02X}"}
        at = _DATA_START
        end = len(frame) - _TRAILER_BYTES
        if frame[8] in (_WAKE, _WRITE, _PASSWORD) and frame[at] != _CELLS:
            return ACKNOWLEDGEMENT, {"command": f"{frame[8]:02X}"}
        cells_mv: list[int] = []
        if frame[at] == _CELLS:
            # Each cell is its number and its voltage.
            first = at + 3
            at = at + 2 + frame[at + 1]
            cells_mv = [frame[high] << 8 | frame[high + 1] for high in range(first, at, 3)]
        places = {}
        widths = _WIDTHS
        while at < end and 0x80 <= frame[at] <= _CURRENT_FORM and widths[frame[at] - 0x80]:
            next_at = at + 1 + widths[frame[at] - 0x80]
            # A tag that comes again, or whose value does not fit, is not one of JK's.
            if frame[at] in places or next_at > end:
                break
            places[frame[at]] = at + 1
            at = next_at

        def number(tag: int) -> int:
            if tag not in places:
                raise ValueError("not a whole status")
            return int.from_bytes(frame[places[tag] : places[tag] + widths[tag - 0x80]], "big")

        cell_count = number(0x8A) if 0x8A in places else 0
        current = number(0x84)
        switches = number(0x8C)
        alarm_bits = number(0x8B)
        if _CURRENT_FORM in places:
            is_offset = number(_CURRENT_FORM) == 0
        else:
            # Firmware from before the tag has only that form. After an unknown tag we cannot tell.
            is_offset = at == end and current < 0x8000
        if is_offset:
            current = 10000 - current
        else:
            current = current & 0x7FFF if current & 0x8000 else -current
        values: PackValues = {
            "voltage_mv": number(0x83) * 10,
            "current_ma": current * 10,
            "soc_permille": number(0x85) * 10,
            "mosfet_temp_dc": _dc(number(0x80)),
            "temps_dc": [_dc(number(0x81)), _dc(number(0x82))],
            "cycles": number(0x87),
            "capacity_mah": number(0xAA) * 1000 if 0xAA in places else None,
            "cells_mv": cells_mv[: cell_count or None],
            "charge_mosfet": bool(switches & 1),
            "discharge_mosfet": bool(switches & 2),
            "alarm_bits": alarm_bits,
        }
        limit_mv = number(_CELL_LIMIT) if _CELL_LIMIT in places else 0
        name_alarms(values, limit_mv, _ALARMS)
        return "status", values
