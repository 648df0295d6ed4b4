"""ANT, both generations: a 140-byte block after `AA 55 AA FF`, or `7E A1 ... CRC AA 55`."""

from .modbus import crc16, with_crc
from .protocol import REQUEST, UNKNOWN, PackProtocol, Request, alarm_names, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .protocol import Decoded

_OLD_START, _OLD_BYTES = b"\xaa\x55\xaa\xff", 140
_OLD_REQUESTS = (
    b"\x5a\x5a\x00\x00\x01\x01",
    b"\x5a\x5a\x00\x00\x00\x00",
    b"\xdb\xdb\x00\x00\x00\x00",
)
_NEW_START, _NEW_END = b"\x7e\xa1", b"\xaa\x55"
_READ_STATUS, _STATUS = 0x01, 0x11
_MOSFET_ON = 1

# Why a MOSFET is off, by its code. Off, on, full and switched off by hand are no alarms.
_CHARGE_CODES = (
    "-,-,cell high,charge over-current,-,pack high,charge too hot,charge MOSFET hot,"
    "current sensor,sense wire,board hot,,,charge MOSFET open,,-,,charge too cold,cell spread"
)
_DISCHARGE_CODES = (
    "-,-,cell low,discharge over-current,discharge over-current,pack low,discharge too hot,"
    "discharge MOSFET hot,current sensor,sense wire,board hot,,short circuit,"
    "discharge MOSFET open,,-,,discharge too cold,cell spread"
)
_PROTECTIONS = (
    ",cell high,cell high,pack high,cell low,cell low,pack low,cell spread,charge too hot,"
    "discharge too hot,MOSFET hot,charge too cold,discharge too cold,charge over-current,"
    "discharge over-current,discharge over-current,short circuit"
)
_WARNING_BITS = (1 << 17) - 1


class Protocol(PackProtocol):
    baud_rate = 19200
    headers = (_OLD_START, _NEW_START, b"\x5a\x5a", b"\xdb\xdb")
    first_bytes = b"\xaa\x7e\x5a\xdb"

    def rounds(self) -> "list[list[Request]]":
        new = b"\x7e" + with_crc(bytes((0xA1, _READ_STATUS, 0, 0, 0xBE))) + _NEW_END
        return [[Request(new, "status")], [Request(_OLD_REQUESTS[0], "status")]]

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        if head.startswith(_NEW_START):
            # In a request the length is that of the data wanted.
            return (10 if head[2] == _READ_STATUS else 10 + head[5],)
        if head.startswith(_OLD_START):
            return (_OLD_BYTES,)
        return (6,) if head[:6] in _OLD_REQUESTS else ()

    def is_sound(self, frame: bytes) -> bool:
        if frame.startswith(_NEW_START):
            return frame.endswith(_NEW_END) and crc16(frame[1:-2]) == 0
        return len(frame) == 6 or sum(frame[4:-2]) & 0xFFFF == frame[-2] << 8 | frame[-1]

    def interpret(self, frame: bytes) -> "Decoded":
        if frame.startswith(_OLD_START):
            return "status", _old_values(frame)
        if len(frame) == 6 or frame[2] == _READ_STATUS:
            return REQUEST, {}
        return ("status", _new_values(frame)) if frame[2] == _STATUS else (UNKNOWN, {})


def _shared_values(
    current_da: int, capacities: "tuple[int, ...]", charge_code: int, discharge_code: int
) -> "dict[str, Any]":
    capacity_uah, remaining_uah, cycled_mah = capacities
    capacity_mah = capacity_uah // 1000
    return {
        # Both generations count discharge as positive.
        "current_ma": -current_da * 100,
        "capacity_mah": capacity_mah,
        "remaining_mah": remaining_uah // 1000,
        "cycles": cycled_mah // capacity_mah if capacity_mah else None,
        "charge_mosfet": charge_code == _MOSFET_ON,
        "discharge_mosfet": discharge_code == _MOSFET_ON,
        "charge_code": charge_code,
        "discharge_code": discharge_code,
        "alarms": alarm_names(1 << charge_code, _CHARGE_CODES, "charge MOSFET")
        + alarm_names(1 << discharge_code, _DISCHARGE_CODES, "discharge MOSFET"),
    }


def _old_values(frame: bytes) -> "dict[str, Any]":
    values = _shared_values(
        unpack(">i", frame, 70)[0], unpack(">3I", frame, 75), frame[103], frame[104]
    )
    temps_dc = [temp_c * 10 for temp_c in unpack(">6h", frame, 91)]
    values["voltage_mv"] = unpack(">H", frame, 4)[0] * 100
    values["soc_permille"] = frame[74] * 10
    values["cells_mv"] = list(unpack(">32H", frame, 6)[: frame[123]])
    # The MOSFETs' and the balancer's come first.
    values["other_temps_dc"], values["temps_dc"] = temps_dc[:2], temps_dc[2:]
    return values


def _new_values(frame: bytes) -> "dict[str, Any]":
    probe_count, cell_count = frame[8], frame[9]
    temps_at = 34 + 2 * cell_count
    rest_at = temps_at + 2 * probe_count
    mosfet_c, _, voltage, current_da, soc_pct, health_pct = unpack("<hhHhHH", frame, rest_at)
    capacities = unpack("<3I", frame, rest_at + 16)
    values = _shared_values(current_da, capacities, frame[rest_at + 13], frame[rest_at + 12])
    protections, warnings = unpack("<QI", frame, 10)
    values["alarms"] += alarm_names(protections, _PROTECTIONS)
    values["alarms"] += alarm_names(warnings & _WARNING_BITS, "", "warning")
    values["alarm_bits"], values["state_code"] = protections, frame[7]
    values["voltage_mv"], values["mosfet_temp_dc"] = voltage * 10, mosfet_c * 10
    values["soc_permille"], values["health_permille"] = soc_pct * 10, health_pct * 10
    values["cells_mv"] = [word & 0x1FFF for word in unpack("<" + "H" * cell_count, frame, 34)]
    values["temps_dc"] = [
        temp_c * 10 for temp_c in unpack("<" + "h" * probe_count, frame, temps_at)
    ]
    return values
