"""Finds what applications sent each other among the packets of a Bluetooth controller.

The layouts are those of the Core Specification (HCI, L2CAP and ATT) and of RFCOMM.
"""

import struct
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

_ACL_HEAD = _L2CAP_HEAD = struct.Struct("<HH")
_HANDLE_MASK = 0x0FFF
_CONTINUATION = 1
_ATT_CHANNEL = 0x04
_FIRST_DYNAMIC_CHANNEL = 0x40
# Where the value starts: in a write with and without response, a part of a long write,
# a notification and an indication.
_ATT_VALUE_AT = {0x12: 3, 0x52: 3, 0x16: 5, 0x1B: 3, 0x1D: 3}
_RFCOMM_DATA = 0xEF
_RFCOMM_DATA_WITH_CREDIT = 0xFF
_CONNECTED = 0x03
_DISCONNECTED = 0x05
_LE_EVENT = 0x3E
_LE_CONNECTED = (b"\x01", b"\x0a", b"\x29")
_MOST_LINKS = 256


class Stream(NamedTuple):
    """One direction of one characteristic or serial port, for as long as a connection lasts."""

    connection: int
    # Empty if the log began after the connection did.
    address: bytes
    is_received: bool
    channel: int
    port: int


class Payload(NamedTuple):
    stream: Stream
    data: bytes
    is_cut: bool


class _Link:
    def __init__(self, number: int, address: bytes) -> None:
        self.number = number
        self.address = address
        # For each direction, the fragments so far of an L2CAP packet.
        self.begun: dict[bool, bytearray] = {}


class Host:
    """Follows the connections of one or more controllers."""

    def __init__(self) -> None:
        self._links: dict[tuple[int, int], _Link] = {}
        self._numbers = count()

    def take_event(self, controller: int, packet: bytes) -> None:
        """A handle is used again for the next connection, which may be to another device."""
        code = packet[0]
        body = packet[2:]
        if code == _LE_EVENT and body[:1] in _LE_CONNECTED:
            body, address = body[1:], body[6:12]
        elif code in (_CONNECTED, _DISCONNECTED):
            address = body[3:9] if code == _CONNECTED else b""
        else:
            return
        if len(body) > 3 and not body[0]:
            self._begin_link(controller, int.from_bytes(body[1:3], "little"), address)

    def take_data(self, controller: int, is_received: bool, packet: bytes) -> Iterator[Payload]:
        if len(packet) < _ACL_HEAD.size:
            return
        word, size = _ACL_HEAD.unpack_from(packet)
        handle = word & _HANDLE_MASK
        fragment = packet[_ACL_HEAD.size :][:size]
        link = self._links.get((controller, handle)) or self._begin_link(controller, handle, b"")
        begun = link.begun.pop(is_received, None)
        if word >> 12 & 3 != _CONTINUATION:
            if begun:
                yield from _payloads(link, is_received, bytes(begun))
            begun = bytearray()
        if begun is None:
            return
        begun += fragment
        whole_size = _L2CAP_HEAD.size + int.from_bytes(begun[:2], "little")
        if len(begun) >= whole_size or len(fragment) < size:
            yield from _payloads(link, is_received, bytes(begun[:whole_size]))
        else:
            link.begun[is_received] = begun

    def _begin_link(self, controller: int, handle: int, address: bytes) -> _Link:
        if len(self._links) > _MOST_LINKS:
            del self._links[next(iter(self._links))]
        link = self._links[controller, handle] = _Link(next(self._numbers), address)
        return link


def _payloads(link: _Link, is_received: bool, packet: bytes) -> Iterator[Payload]:
    """The one in an L2CAP packet, if it has any. The packet's end may be missing."""
    body = packet[_L2CAP_HEAD.size :]
    if len(body) < 3:
        return
    size, channel = _L2CAP_HEAD.unpack_from(packet)
    if channel == _ATT_CHANNEL and body[0] in _ATT_VALUE_AT:
        port = int.from_bytes(body[1:3], "little")
        data = body[_ATT_VALUE_AT[body[0]] :]
    elif channel >= _FIRST_DYNAMIC_CHANNEL and (start := _rfcomm_start(body, size)):
        port = body[0] >> 2
        data = body[start : size - 1]
    else:
        return
    stream = Stream(link.number, link.address, is_received, channel, port)
    yield Payload(stream, data, len(body) < size)


def _rfcomm_start(body: bytes, size: int) -> int | None:
    """Where its data begins. It is known by its shape, as a log may lack the channel's opening."""
    address, control = body[:2]
    # Port 0 carries RFCOMM's own settings.
    if not address & 1 or address < 4 or control not in (_RFCOMM_DATA, _RFCOMM_DATA_WITH_CREDIT):
        return None
    length_end = 3 if body[2] & 1 else 4
    start = length_end + (control == _RFCOMM_DATA_WITH_CREDIT)
    length = int.from_bytes(body[2:length_end], "little") >> 1
    return start if start + length + 1 == size else None
