"""Daly: `A5 address command 08 data(8) sum`."""

from .daly_alarms import alarms_of, state_name
from .protocol import ACKNOWLEDGEMENT, REQUEST, PackProtocol, Request, set_bits, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..shapes.values import PackValues
    from .protocol import Decoded, RadioDialect

START = 0xA5
FRAME_BYTES = 13
FIRST_COMMAND = 0x90
# Board n is asked at HOST_ADDRESS + n - 1; some older units are asked at OLD_HOST_ADDRESS.
HOST_ADDRESS = 0x40
OLD_HOST_ADDRESS = 0x80
CURRENT_OFFSET = 30000
TEMP_OFFSET_C = 40

_KINDS = (
    "status",
    "cell_range",
    "temp_range",
    "mosfets",
    "counts",
    "cells",
    "temps",
    "balancing",
    "alarms",
)
# Restart, set the charge, and switch each MOSFET.
_WRITES = b"\x00\x21\xd9\xda"
# What the bike is told comes twice in a round, since a round of a slow unit takes over 2 s.
_ROUND = b"\x90\x92\x98\x93\x94\x95\x90\x92\x98\x91\x96\x97"
# Only one request fits after each poll, so what the bike is told comes often, and the rest once.
_RADIO_ROUND = b"\x90\x92\x98\x90\x93\x94\x90\x92\x98\x90\x95\x96"
# A reply does not name the host, so the round for the other address begins with another command.
_OTHER_RADIO_ROUND = b"\x94\x98\x92\x90\x93\x90\x92\x98\x90\x95\x96\x90"


def encode(address: int, command: int, data: bytes) -> bytes:
    body = bytes((START, address, command, 8)) + data
    return body + bytes((sum(body) & 0xFF,))


def _round(host: int, commands: bytes) -> "list[Request]":
    # One that is repeated takes RAM only once.
    by_code = {
        code: Request(encode(host, code, bytes(8)), _KINDS[code - FIRST_COMMAND])
        for code in commands
    }
    return [by_code[code] for code in commands]


def _dc(byte: int) -> int:
    return (byte - TEMP_OFFSET_C) * 10


class Protocol(PackProtocol):
    addresses = range(1, 17)
    headers = (b"\xa5\x01", b"\xa5\x40", b"\xa5\x80")
    first_bytes = b"\xa5"
    # Longer than the pause between the frames of one reply.
    gap_ms = 40
    essential_count = 3
    first_timeout_ms = 250
    # The command of the reply that is coming in, and the number of its first frame.
    _replying_to = -1
    _first_number = 1

    def rounds(self) -> "list[list[Request]]":
        hosts = [HOST_ADDRESS + self.address - 1]
        if self.address == 1:
            hosts.append(OLD_HOST_ADDRESS)
        return [_round(host, _ROUND) for host in hosts]

    def radio_dialects(self) -> "list[RadioDialect]":
        return [
            (_round(OLD_HOST_ADDRESS, _RADIO_ROUND), (b"\xa5\x01\x90",)),
            (_round(HOST_ADDRESS, _OTHER_RADIO_ROUND), (b"\xa5\x01\x94",)),
        ]

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        return (FRAME_BYTES,) if head[3] == 8 else ()

    def whole_size(self, stream: bytes, start: int, size: int) -> int:
        """End a frame that lost bytes where the next one begins.

        An 8-bit sum lets 1 in 256 of those pass. A payload can look like a header too, so only
        a whole sound frame counts, and only if no header stands where this frame should end.
        """
        header = stream[start : start + 2]
        end = start + size
        at = stream.find(header, start + 4, end)
        while at >= 0:
            if at + 3 >= len(stream) or stream[at + 3] == 8:
                if at + size > len(stream):
                    return 0
                is_followed = stream[end] == START and stream[end + 3] == 8
                if not is_followed and self.is_sound(stream[at : at + size]):
                    return at - start
            at = stream.find(header, at + 1, end)
        return size

    def is_sound(self, frame: bytes) -> bool:
        return len(frame) == FRAME_BYTES and sum(frame[:-1]) & 0xFF == frame[-1]

    def is_from_our_pack(self, frame: bytes) -> bool:
        return frame[1] == self.address

    def interpret(self, frame: bytes) -> "Decoded":
        command = frame[2]
        data = frame[4:12]
        if frame[1] >= 0x20:
            self._replying_to = -1
            return REQUEST, {"command": f"{command:02X}"}
        if command in _WRITES:
            return ACKNOWLEDGEMENT, {"command": f"{command:02X}"}
        if command < FIRST_COMMAND:
            raise ValueError("not a reply to a read")
        if command != self._replying_to:
            # Daly's document numbers the frames of a list from 0, and all recorded units from 1.
            self._replying_to = command
            self._first_number = int(data[0] > 0 or data[1] == 0)
        values = _values(command, data, data[0] - self._first_number)
        return _KINDS[command - FIRST_COMMAND], values


def _values(command: int, data: bytes, index: int) -> "PackValues":
    """`index` is the frame's place in a list, from 0."""
    if command == 0x90:
        voltage, _, current, soc = unpack(">4H", data)
        values: PackValues = {
            "voltage_mv": voltage * 100,
            "current_ma": (CURRENT_OFFSET - current) * 100,
            "soc_permille": soc,
        }
        # A balancer is said to fill in only the voltage, which may leave out the current's offset.
        if not soc and current in (0, CURRENT_OFFSET):
            values["may_be_balancer"] = True
        return values
    if command == 0x91:
        high_mv, high_number, low_mv, low_number = unpack(">HBHB", data)
        return {
            "cell_max_mv": high_mv,
            "cell_max_number": high_number,
            "cell_min_mv": low_mv,
            "cell_min_number": low_number,
        }
    if command == 0x92:
        return {
            "temp_max_dc": _dc(data[0]),
            "hottest_probe": data[1],
            "temp_min_dc": _dc(data[2]),
            "coldest_probe": data[3],
        }
    if command == 0x93:
        return {
            "state": state_name(data[0]),
            "charge_mosfet": bool(data[1]),
            "discharge_mosfet": bool(data[2]),
            "remaining_mah": unpack(">I", data, 4)[0],
        }
    if command == 0x94:
        return {"cell_count": data[0], "probe_count": data[1], "cycles": unpack(">H", data, 5)[0]}
    if command == 0x95:
        return {"first_cell": 3 * index + 1, "cells_mv": list(unpack(">3H", data, 1))}
    if command == 0x96:
        return {"first_probe": 7 * index + 1, "temps_dc": [_dc(byte) for byte in data[1:]]}
    if command == 0x97:
        return {"balancing": [bit + 1 for bit in set_bits(int.from_bytes(data[:6], "little"))]}
    return {"alarms": alarms_of(data), "alarm_bytes": data.hex()}
