"""A board's NeoPixel, used as a plain LED."""

import machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TIMING_NS = (400, 850, 800, 450)
_GREEN = b"\x10\x00\x00"
_DARK = b"\x00\x00\x00"


def writer_for(pin: machine.Pin) -> "Callable[[bool], None]":
    return lambda is_on: machine.bitstream(pin, 0, _TIMING_NS, _GREEN if is_on else _DARK)
