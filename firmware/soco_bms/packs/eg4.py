"""EG4 LifePower and other Tian Power boards: `7E address command length payload check 0D`."""

from ..frames import checksum
from .protocol import REQUEST, UNKNOWN, PackProtocol, Request, byte_alarms, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..shapes.values import NumberKey, PackValues
    from .protocol import Decoded

STARTS = b"\x7e\x7c"
LIVE_DATA = 0x01
VERSION = 0x33
CURRENT_OFFSET = 30000
TEMP_OFFSET_C = 50
WIDE_GROUPS = range(0x0B, 0x11)

_LAST_NEEDED_GROUP = 0x09
_LIMITS: "dict[int, NumberKey]" = {0x06: "cell_high_limit_mv", 0x09: "cell_low_limit_mv"}
# By status byte. Only byte 3 is known from EG4's own software; the others are Basen's.
_ALARMS = (
    ",,,cell low,sense wire,charge MOSFET open,discharge MOSFET open,voltage sensor",
    "cell probe,front-end chip,reversed battery,heater,locked,external link,serial number,"
    "second trip",
    "discharge too hot,discharge too cold,,,-,-,front-end chip",
    "-,-,short circuit,over-current,pack high,pack low,charge too hot,charge too cold",
    "ambient cold,ambient hot,,,charge low",
    "-,-,-,-,-,MOSFET hot,MOSFET cold,charge too cold",
    "",
    "charge low warning,vibration warning,-,extinguisher,health low warning,cell probe,"
    "temperature spread warning,locked",
    "ambient hot warning,ambient cold warning,MOSFET hot warning,charge low warning,"
    "cell spread warning,discharge too hot warning,discharge too cold warning,-",
    "cell high warning,cell low warning,pack high warning,pack low warning,"
    "charge over-current warning,discharge over-current warning,"
    "charge too hot warning,charge too cold warning",
)


def _check(body: bytes) -> int:
    return (checksum(body) ^ sum(body)) & 0xFF


def encode(start: int, address: int, command: int, payload: bytes = b"") -> bytes:
    body = bytes((start, address, command, len(payload))) + payload
    return body + bytes((_check(body), 0x0D))


class Protocol(PackProtocol):
    addresses = range(16)
    headers = (b"\x7e\x01", b"\x7c\x01")
    first_bytes = STARTS
    # Once a second has been reported to give errors.
    period_ms = 2000

    def rounds(self) -> "list[list[Request]]":
        return [[Request(encode(start, self.address, LIVE_DATA), "status")] for start in STARTS]

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        return (6 + head[3],) if head[1] < 16 else ()

    def is_sound(self, frame: bytes) -> bool:
        return frame[-1] == 0x0D and _check(frame[:-2]) == frame[-2]

    def is_from_our_pack(self, frame: bytes) -> bool:
        return frame[1] == self.address

    def interpret(self, frame: bytes) -> "Decoded":
        command = frame[2]
        payload = frame[4:-2]
        if not payload:
            return REQUEST, {"command": f"{command:02X}"}
        if command == LIVE_DATA:
            return "status", _live_values(_groups(payload))
        if command in (VERSION, 0x42):
            return "text", {"text": payload}
        if command in _LIMITS:
            values: PackValues = {}
            values[_LIMITS[command]] = unpack(">I", payload)[0]
            return "limit", values
        return UNKNOWN, {}


def _groups(payload: bytes) -> "dict[int, bytes]":
    """Each is `id count values`. The wide ones come after all that we need.

    No id comes twice, so what seems to repeat one is some vendor's own.
    """
    groups = {}
    at = 0
    while (
        at < len(payload) and 0 < payload[at] <= _LAST_NEEDED_GROUP and payload[at] not in groups
    ):
        end = at + 2 + 2 * payload[at + 1]
        if end > len(payload):
            raise ValueError("group cut short")
        groups[payload[at]] = payload[at + 2 : end]
        at = end
    return groups


def _live_values(groups: "dict[int, bytes]") -> "PackValues":
    def number(group: int) -> int:
        return unpack(">H", groups.get(group, b""))[0]

    cells, temps, status = (groups.get(group, b"") for group in (1, 5, 6))
    cell_words = unpack(f">{len(cells) // 2}H", cells)
    # The high byte is the probe's place: 00 is a cell.
    probes = [(temps[at], (temps[at + 1] - TEMP_OFFSET_C) * 10) for at in range(0, len(temps), 2)]
    return {
        "voltage_mv": number(8) * 10,
        "current_ma": (CURRENT_OFFSET - number(2)) * 10,
        "soc_permille": number(3) // 10,
        "capacity_mah": number(4) * 10,
        "health_permille": number(9) // 10,
        "cycles": number(7),
        "cells_mv": [word & 0x3FFF for word in cell_words],
        "balancing": [index + 1 for index, word in enumerate(cell_words) if word & 0x8000],
        "temps_dc": [dc for place, dc in probes if not place],
        "other_temps_dc": [dc for place, dc in probes if place],
        "state": "charging" if status[3] & 1 else "discharging" if status[3] & 2 else "idle",
        "charge_mosfet": not status[2] & 0x10,
        "discharge_mosfet": not status[2] & 0x20,
        "alarms": byte_alarms(status[: len(_ALARMS)], _ALARMS),
        "alarm_bytes": status.hex(),
    }
