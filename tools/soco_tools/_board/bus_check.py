"""Tells a USB-RS485 adapter from a board before anything is typed into it."""

import time

from .._basics.port import AnyPort

REPL_BAUD_RATE = 115200
# A whole round of the bike's polls.
_LISTEN_FIRST_S, _BUS_SIGN_BYTES = 0.45, 20


def hears_a_bus(port: AnyPort) -> bool:
    """Typing into a USB-RS485 adapter would talk over the bike. A board sends only text."""
    heard, end_s = b"", time.monotonic() + _LISTEN_FIRST_S
    while time.monotonic() < end_s:
        heard += port.read()
    binary_count = sum(not (32 <= byte < 127 or byte in b"\r\n") for byte in heard)
    return binary_count > max(_BUS_SIGN_BYTES, len(heard) // 2)
