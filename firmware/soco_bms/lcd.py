"""A 16x2 HD44780 character display behind a PCF8574 I2C backpack."""

import errno

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

    from .scheduler import Pause

COLUMNS = 16
ROWS = 2

# The usual backpack: P0 register select, P2 enable, P3 backlight, P4 to P7 data.
_DATA_REGISTER = 0x01
_ENABLE = 0x04
_BACKLIGHT = 0x08

_FOUR_BITS_TWO_ROWS = 0x28
_DISPLAY_ON = 0x0C
_CURSOR_MOVES_RIGHT = 0x06
_SET_ADDRESS = 0x80
_ROW_STRIDE = 0x40
# 2.5 ms of blocking I2C at 100 kHz, or 2.7 ms and the pin calls with SoftI2C.
_CHARS_PER_WRITE = 5


class Lcd:
    """Every method raises OSError when no display answers."""

    def __init__(self, i2c: "I2C", address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._shown = [bytearray(COLUMNS) for _ in range(ROWS)]

    async def reset(self, pause: "Pause") -> None:
        """The data sheet's reset by instruction, which works from any state and clears nothing."""
        for nibble in (0x30, 0x30, 0x30, 0x20):
            level = nibble | _BACKLIGHT
            self._send(bytes((level, level | _ENABLE, level)))
            await pause(6)
        self._write(bytes((_FOUR_BITS_TWO_ROWS, _DISPLAY_ON, _CURSOR_MOVES_RIGHT)), b"")
        self._shown = [bytearray(COLUMNS) for _ in range(ROWS)]

    async def show(self, lines: "tuple[str, str]", pause: "Pause") -> None:
        """Send what changed, a few characters at a turn."""
        for row, line in enumerate(lines):
            wanted = (line + " " * COLUMNS).encode()[:COLUMNS]
            shown = self._shown[row]
            if shown == wanted:
                continue
            for column in range(COLUMNS):
                if shown[column] != wanted[column]:
                    await pause(0)
                    text = wanted[column : column + _CHARS_PER_WRITE]
                    self._write(bytes((_SET_ADDRESS | row * _ROW_STRIDE + column,)), text)
                    shown[column : column + len(text)] = text

    def _write(self, commands: bytes, text: bytes) -> None:
        levels = bytearray()
        for data, control in ((commands, _BACKLIGHT), (text, _BACKLIGHT | _DATA_REGISTER)):
            # Register select must settle before enable rises.
            levels.append(control)
            for byte in data:
                high = byte & 0xF0 | control
                low = byte << 4 & 0xF0 | control
                levels.extend(bytes((high | _ENABLE, high, low | _ENABLE, low)))
        self._send(levels)

    def _send(self, levels: "bytes | bytearray") -> None:
        # Losing the display in mid-write raises nothing, and leaves it half a byte out of step.
        if self._i2c.writeto(self._address, levels) != len(levels):
            raise OSError(errno.EIO)
