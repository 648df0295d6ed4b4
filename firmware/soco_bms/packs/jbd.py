"""JBD (Jiabaida, Xiaoxiang): `DD command status length data check(2) 77`.

A Bluetooth module with a password has frames of its own: `FF AA command length data sum`.
"""

import struct

from .protocol import (
    ACKNOWLEDGEMENT,
    REQUEST,
    UNKNOWN,
    PackProtocol,
    Request,
    alarm_names,
    set_bits,
    unpack,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..shapes.values import PackValues
    from .protocol import Decoded, RadioDialect

_READ = 0xA5
_WRITE = 0x5A
_BASIC = 0x03
_CELLS = 0x04
_NAME = 0x05
# Done; no such command; not allowed; bad checksum; wrong password.
_STATUSES = b"\x00\x80\x81\x82\x83"
_LOGIN_START = b"\xff\xaa"
_FIRST_LOGIN = 0x15
_LAST_LOGIN = 0x2F
_MOST_LOGIN_BYTES = 32
_ZERO_C_IN_DK = 2731
# An open probe reads exactly -30 C.
_ABSENT_DK = 2431
_PROBES_AT = 23
# After the probes: humidity, warnings, full and remaining capacity, and balancing current.
_TAIL_BYTES = 9
_MOST_CELL_MV = 5000
_COARSE_UNITS = 0x80
_LIMITS = (
    "cell high,cell low,pack high,pack low,charge too hot,charge too cold,discharge too hot,"
    "discharge too cold,charge over-current,discharge over-current,"
)
_ALARMS = (
    _LIMITS + "short circuit,front-end chip,locked,charge MOSFET stuck,discharge MOSFET stuck"
)
# Healthy packs set warning bits that have no known meaning.
_WARNINGS = _LIMITS + "cell spread,charge low,-,-,-,-"


def _request(command: int) -> bytes:
    return struct.pack(">BBBBHB", 0xDD, _READ, command, 0, -command & 0xFFFF, 0x77)


class Protocol(PackProtocol):
    headers = (b"\xdd\xa5", b"\xdd\x03", b"\xdd\x04", b"\xdd\x05", _LOGIN_START)
    first_bytes = b"\xdd\xff"
    # A floating wire gives FF after FF, and a look at each would outlast a turn.
    second_bytes = bytes(range(0xFF))
    _asked: "int | None" = None

    def rounds(self) -> "list[list[Request]]":
        return [[Request(_request(_BASIC), "status"), Request(_request(_CELLS), "cells")]]

    def radio_dialects(self) -> "list[RadioDialect]":
        return [(self.rounds()[0], (b"\xdd\x03\x00", b"\xdd\xa5\x00"))]

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        if head[0] == _LOGIN_START[0]:
            is_login = head[1] == _LOGIN_START[1] and _FIRST_LOGIN <= head[2] <= _LAST_LOGIN
            return (5 + head[3],) if is_login and head[3] <= _MOST_LOGIN_BYTES else ()
        return (7 + head[3],) if head[1] in (_READ, _WRITE) or head[2] in _STATUSES else ()

    def is_sound(self, frame: bytes) -> bool:
        if frame[0] == _LOGIN_START[0]:
            return sum(frame[2:-1]) & 0xFF == frame[-1]
        return frame[-1] == 0x77 and -sum(frame[2:-3]) & 0xFFFF == frame[-3] << 8 | frame[-2]

    def interpret(self, frame: bytes) -> "Decoded":
        if frame[0] == _LOGIN_START[0]:
            # A reply has one byte. A request has none, or a password, which stays unread.
            if frame[3] == 1:
                return "login", {"command": f"{frame[2]:02X}", "result": frame[4]}
            return REQUEST, {"command": f"{frame[2]:02X}"}
        command = frame[1]
        status = frame[2]
        data = frame[4:-3]
        # Early boards repeat the request's A5 or 5A in place of the command. Register 00 is only
        # read without data, and only written with some.
        is_early_reply = status == 0 and command == (_READ if data else _WRITE)
        if command in (_READ, _WRITE) and not is_early_reply:
            self._asked = frame[2]
            return REQUEST, {"command": f"{frame[2]:02X}"}
        asked = self._asked
        self._asked = None
        if status:
            return UNKNOWN, {"error_code": status}
        if not data:
            return ACKNOWLEDGEMENT, {}
        if is_early_reply:
            command = _early_command(data, asked)
        if command == _CELLS:
            return "cells", {"cells_mv": list(unpack(f">{len(data) // 2}H", data))}
        if command == _NAME:
            return "text", {"text": data}
        return ("status", _basic_values(data)) if command == _BASIC else (UNKNOWN, {})


def _early_command(data: bytes, asked: "int | None") -> int:
    """Tell a reply's command mostly by its shape, since its request may not have been seen."""
    if asked is not None and asked not in (_BASIC, _CELLS, _NAME):
        return asked
    if data[0] >= 0x20 and min(data.rstrip(b"\0")) >= 0x20:
        return _NAME
    if len(data) % 2:
        soc_pct, _, cell_count, _ = unpack("4B", data, 19)
        return _BASIC if asked == _BASIC or (soc_pct <= 100 and cell_count <= 32) else 0
    # The date of manufacture alone is above any cell's voltage.
    are_cells = len(data) >= 6 and max(unpack(f">{len(data) // 2}H", data)) <= _MOST_CELL_MV
    return _CELLS if are_cells else asked or 0


def _tail_values(tail: bytes, remaining: int) -> "tuple[int, int]":
    """The humidity's byte and the warnings. Other vendors put bytes of their own here."""
    humidity, warning_bits, capacity, repeated = unpack(">BHHH", tail + bytes(7))
    if len(tail) >= _TAIL_BYTES:
        is_jbds = capacity > 0 and repeated == remaining
    else:
        # Nothing in a short one can be checked, so it may hold only the flag and known warnings.
        is_jbds = len(tail) in (1, 3) and not humidity & ~_COARSE_UNITS and warning_bits < 0x1000
    return (humidity, warning_bits) if is_jbds else (0, 0)


def _basic_values(data: bytes) -> "PackValues":
    voltage, current, remaining, capacity, cycles, _, low, high, alarm_bits = unpack(">Hh7H", data)
    soc_pct, mosfets, cell_count, probe_count = unpack("4B", data, 19)
    probes_dk = unpack(">" + "H" * probe_count, data, _PROBES_AT)
    humidity, warning_bits = _tail_values(data[_PROBES_AT + 2 * probe_count :], remaining)
    # JBD's document has this flag in the MOSFET byte, and aiobmsble finds it in the humidity's.
    unit = 100 if (mosfets | humidity) & _COARSE_UNITS else 10
    return {
        "voltage_mv": voltage * 10,
        "current_ma": current * unit,
        "soc_permille": soc_pct * 10,
        "remaining_mah": remaining * unit,
        "capacity_mah": capacity * unit,
        "cycles": cycles,
        "cell_count": cell_count,
        "temps_dc": [None if dk == _ABSENT_DK else dk - _ZERO_C_IN_DK for dk in probes_dk],
        # Two words, and the first is the low one.
        "balancing": [bit + 1 for bit in set_bits(high << 16 | low)],
        "charge_mosfet": bool(mosfets & 1),
        "discharge_mosfet": bool(mosfets & 2),
        "alarms": alarm_names(alarm_bits, _ALARMS)
        + [name + " warning" for name in alarm_names(warning_bits, _WARNINGS)],
        "alarm_bits": alarm_bits,
        "warning_bits": warning_bits,
    }
