"""JBD (Jiabaida, Xiaoxiang): `DD command status length data check(2) 77`."""

import struct

from .protocol import REQUEST, UNKNOWN, PackProtocol, Request, alarm_names, set_bits, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .protocol import Decoded

_READ, _WRITE = 0xA5, 0x5A
_BASIC, _CELLS, _NAME = 0x03, 0x04, 0x05
_ZERO_C_IN_DK = 2731
_ALARMS = (
    "cell high,cell low,pack high,pack low,charge too hot,charge too cold,discharge too hot,"
    "discharge too cold,charge over-current,discharge over-current,short circuit,"
    "front-end chip,locked"
)


def _request(command: int) -> bytes:
    return struct.pack(">BBBBHB", 0xDD, _READ, command, 0, -command & 0xFFFF, 0x77)


class Protocol(PackProtocol):
    headers = (b"\xdd\xa5", b"\xdd\x03", b"\xdd\x04", b"\xdd\x05")
    first_bytes = b"\xdd"

    def rounds(self) -> "list[list[Request]]":
        return [[Request(_request(_BASIC), "status"), Request(_request(_CELLS), "cells")]]

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        return (7 + head[3],) if head[1] in (_READ, _WRITE) or head[2] in (0x00, 0x80) else ()

    def is_sound(self, frame: bytes) -> bool:
        return frame[-1] == 0x77 and -sum(frame[2:-3]) & 0xFFFF == frame[-3] << 8 | frame[-2]

    def interpret(self, frame: bytes) -> "Decoded":
        command, data = frame[1], frame[4:-3]
        if command in (_READ, _WRITE):
            return REQUEST, {"command": f"{frame[2]:02X}"}
        if frame[2]:
            return UNKNOWN, {"error_code": frame[2]}
        if command == _CELLS:
            return "cells", {"cells_mv": list(unpack(f">{len(data) // 2}H", data))}
        if command == _NAME:
            return "text", {"text": data}
        if command != _BASIC:
            return UNKNOWN, {}
        voltage, current, remaining, capacity, cycles, _, low, high, alarm_bits = unpack(
            ">Hh7H", data
        )
        soc_pct, mosfets, cell_count, probe_count = unpack("4B", data, 19)
        return "status", {
            "voltage_mv": voltage * 10,
            "current_ma": current * 10,
            "soc_permille": soc_pct * 10,
            "remaining_mah": remaining * 10,
            "capacity_mah": capacity * 10,
            "cycles": cycles,
            "cell_count": cell_count,
            "temps_dc": [dk - _ZERO_C_IN_DK for dk in unpack(">" + "H" * probe_count, data, 23)],
            # Two words, and the first is the low one.
            "balancing": [bit + 1 for bit in set_bits(high << 16 | low)],
            "charge_mosfet": bool(mosfets & 1),
            "discharge_mosfet": bool(mosfets & 2),
            "alarms": alarm_names(alarm_bits, _ALARMS),
            "alarm_bits": alarm_bits,
        }
