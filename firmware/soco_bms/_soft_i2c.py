"""An ESP32's I2C bus to the display."""

import errno

import machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# SoftI2C allows this for each rise of SCL, 243 times in a write. A PCF8574 never holds SCL low.
_SCL_RISE_US = 20


class CheckedSoftI2C:
    """SoftI2C takes an SDA that is stuck low for a display that answers."""

    def __init__(self, sda: machine.Pin, scl: machine.Pin, freq: int) -> None:
        self._sda = sda
        self._i2c = machine.SoftI2C(sda=sda, scl=scl, freq=freq, timeout=_SCL_RISE_US)

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._i2c, name)

    def writeto(self, *arguments: "Any") -> int:
        # Write first: the clock pulses free a display that a reset left holding SDA.
        count: int = self._i2c.writeto(*arguments)
        if not self._sda.value():
            raise OSError(errno.EIO)
        return count
