"""An HD44780 behind a PCF8574, from the data sheets: port levels in, characters out."""

_REGISTER_SELECT = 0x01
_ENABLE = 0x04


class LcdModel:
    def __init__(self, address: int = 0x27) -> None:
        self.address = address
        self.is_plugged = True
        self.power_on()

    def power_on(self) -> None:
        self._memory = bytearray(b" " * 128)
        self._cursor = 0
        self._levels = 0
        self._is_on = self._is_four_bit = self._has_two_rows = False
        self._high_nibble: int | None = None

    def lines(self) -> "tuple[str, str]":
        if not (self._is_on and self._has_two_rows):
            return "", ""
        top, bottom = (bytes(self._memory[row : row + 16]).decode() for row in (0, 0x40))
        return top, bottom

    def write(self, levels: int) -> None:
        before = self._levels
        self._levels = levels
        if not before & _ENABLE or levels & _ENABLE:
            return
        nibble = before & 0xF0
        if not self._is_four_bit:
            self._execute(nibble, before & _REGISTER_SELECT)
        elif self._high_nibble is None:
            self._high_nibble = nibble
        else:
            byte = self._high_nibble | nibble >> 4
            self._high_nibble = None
            self._execute(byte, before & _REGISTER_SELECT)

    def _execute(self, byte: int, is_data: int) -> None:
        if is_data:
            self._memory[self._cursor] = byte
            self._cursor = (self._cursor + 1) % 128
        elif byte & 0x80:
            self._cursor = byte & 0x7F
        elif byte & 0xE0 == 0x20:
            self._is_four_bit = not byte & 0x10
            # With four wires the low bits of an eight-bit instruction are not connected.
            self._has_two_rows = bool(byte & 0x08) or (self._has_two_rows and not byte & 0x0F)
        elif byte & 0xF8 == 0x08:
            self._is_on = bool(byte & 0x04)
        elif byte == 0x01:
            self._memory = bytearray(b" " * 128)
            self._cursor = 0
