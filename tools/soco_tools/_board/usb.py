"""A board's own USB port, whose DTR and RTS are wired to an ESP32's reset and boot pins.

RTS alone resets it, and DTR alone sends it to the bootloader at its next reset. So both are on
while the port is open, as with mpremote, and RTS is never on without DTR.
"""

import sys
from contextlib import suppress

from .bus_check import REPL_BAUD_RATE
from .ports import Port, usb_ports

_SILICON_LABS = 0x10C4


class BoardPort(Port):
    def __init__(self, name: str) -> None:
        super().__init__(name, REPL_BAUD_RATE, rts=True)

    def _open(self) -> None:
        if sys.platform == "win32" and (self.name.upper(), _SILICON_LABS) in usb_ports():
            # At its first opening a CP210x's driver sets the two lines at different times.
            self._serial.dtr = self._serial.rts = False
            self._serial.open()
            self._serial.dtr = True
            self._serial.rts = True
        else:
            self._serial.open()

    def __exit__(self, *_: object) -> None:
        # Left to itself, Windows drops DTR first. A pty has no lines, nor has a pulled cable.
        with suppress(OSError):
            self._serial.rts = False
            self._serial.dtr = False
        super().__exit__()
