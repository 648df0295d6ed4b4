"""Modbus RTU, as far as three of the packs share it. We read, and only overhear writes."""

import struct
from array import array

from .protocol import ACKNOWLEDGEMENT, REQUEST, UNKNOWN, PackProtocol, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .protocol import Decoded

READ = 0x03
WRITE = 0x10
ERROR_FLAG = 0x80
REQUEST_BYTES = 8

_WRITE_ONE = 0x06
# The read and the two writes, and each with ERROR_FLAG.
_FUNCTIONS = b"\x03\x06\x10\x83\x86\x90"


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return crc


def _make_table() -> "array[int]":
    # The CRC is linear, so eight entries give all the others; that shortens the start.
    table = [0]
    for bit in range(8):
        crc = _crc_of_byte(1 << bit)
        table += [entry ^ crc for entry in table]
    return array("H", table)


_TABLE = _make_table()


def crc16(data: bytes) -> int:
    """0 over data that ends in its own CRC."""
    crc = 0xFFFF
    table = _TABLE
    for byte in data:
        crc = crc >> 8 ^ table[(crc ^ byte) & 0xFF]
    return crc


def with_crc(data: bytes) -> bytes:
    return data + struct.pack("<H", crc16(data))


def read_request(unit: int, first: int, count: int) -> bytes:
    return with_crc(struct.pack(">BBHH", unit, READ, first, count))


class ModbusProtocol(PackProtocol):
    second_bytes = _FUNCTIONS

    def __init__(self, address: int = 1) -> None:
        super().__init__(address)
        self._asked = (0, 0, 0)
        self._is_answered = False
        self._echo = b""

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        if head[1] == READ:
            # A reply holds whole registers.
            if head[2] % 2 or not head[2]:
                return (REQUEST_BYTES,)
            return (7, REQUEST_BYTES) if head[2] == 2 else (REQUEST_BYTES, 5 + head[2])
        if head[1] == WRITE and head[6] == 2 * head[5]:
            return (REQUEST_BYTES, 9 + head[6])
        if head[1] not in _FUNCTIONS:
            return ()
        return (5,) if head[1] & ERROR_FLAG else (REQUEST_BYTES,)

    def is_sound(self, frame: bytes) -> bool:
        return crc16(frame) == 0

    def is_from_our_pack(self, frame: bytes) -> bool:
        return frame[0] == self.address

    def replier(self, unit: int) -> int:
        """The address with which a unit that is asked at this one answers."""
        return unit

    def registers(self, unit: int, first: "int | None", data: bytes) -> "Decoded":
        """`first` is None if the request was not seen. Only the values can then tell."""
        raise NotImplementedError

    def interpret(self, frame: bytes) -> "Decoded":
        if frame[1] in (_WRITE_ONE, WRITE):
            return self._kind_of_write(frame), {"first_register": unpack(">H", frame, 2)[0]}
        if frame[1] != READ:
            return UNKNOWN, {"error_code": frame[2]} if frame[1] & ERROR_FLAG else {}
        if len(frame) == REQUEST_BYTES:
            first, count = unpack(">HH", frame, 2)
            self._asked = (self.replier(frame[0]), first, 2 * count)
            self._is_answered = False
            return REQUEST, {"first_register": first, "register_count": count}
        unit, first, byte_count = self._asked
        # A request has one answer. A second reply of that length may be to one that was not seen.
        is_answer = (unit, byte_count) == (frame[0], frame[2]) and not self._is_answered
        self._is_answered = self._is_answered or is_answer
        return self.registers(frame[0], first if is_answer else None, frame[3:-2])

    def _kind_of_write(self, frame: bytes) -> str:
        if frame[1] == WRITE:
            return ACKNOWLEDGEMENT if len(frame) == REQUEST_BYTES else REQUEST
        # A write of one register is answered with itself.
        is_echo = frame[1:6] == self._echo
        self._echo = b"" if is_echo else frame[1:6]
        return ACKNOWLEDGEMENT if is_echo else REQUEST


def words(data: bytes) -> "tuple[int, ...]":
    return unpack(f">{len(data) // 2}H", data)
