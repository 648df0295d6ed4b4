"""`bms.poke`: any value in any byte of the status, to see what the bike makes of it."""

from .. import clock, fields
from ..battery import POKE_MS
from ..messages import STATE_CHARGING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..emulator import Emulator

_STATE_BYTE = 9
# Discharging is one of these on stock packs.
_KNOWN_STATES = (0, STATE_CHARGING, 4)


def poke(emulator: "Emulator", byte: object, value: object) -> "Iterator[str]":
    """Set the byte, and yield the lines to print."""
    byte = _checked("the byte's number", byte, len(fields.NAMES_BY_BYTE) - 1)
    value = _checked("its value", value, 255)
    if emulator.responder.controller.is_moving:
        raise ValueError("the bike is moving; a byte is only poked at a standstill")
    battery = emulator.battery
    battery.poke(byte, value, clock.ticks_ms())
    yield f"Byte {byte} is {value} for {POKE_MS // 1000} s, or until the bike moves"
    name = fields.NAMES_BY_BYTE[byte]
    # The temperature's byte is signed.
    signed = value - 256 if name == "temp" and value > 127 else value
    if byte != _STATE_BYTE or value == STATE_CHARGING:
        for note in fields.consequences({name: signed}):
            yield "Note: " + note
    if byte == _STATE_BYTE and value not in _KNOWN_STATES:
        yield "Note: 1 in this byte stops the motor from starting, and this value may do so too"
    if battery.told is None:
        yield "Note: the source gives no reading, so the bike is told nothing for now"


def _checked(what: str, number: object, most: int) -> int:
    if isinstance(number, bool) or not isinstance(number, int) or not 0 <= number <= most:
        raise ValueError(f"{what} must be a whole number from 0 to {most}, not {number!r}")
    return number
