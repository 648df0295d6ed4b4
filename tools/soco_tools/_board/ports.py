"""Serial ports, with errors that say what to do."""

import errno
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Self

import serial
from serial.tools import list_ports

from .._basics.errors import UserError

# How long a read waits for a first byte, and so how stale a loop's idea of the time can be.
READ_TIMEOUT_S = 0.005
_WRITE_TIMEOUT_S = 2


def usb_ports() -> list[tuple[str, int]]:
    """Each USB serial port with its vendor's id."""
    return [(port.device, port.vid) for port in sorted(list_ports.comports()) if port.vid]


def _advice(name: str, error: Exception) -> str:
    number, text = getattr(error, "errno", None), str(error)
    # Windows gives no errno, and reports a port in use as a PermissionError.
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"{name} is in use: close the other program (a terminal, Thonny, mpremote)"
    if number in (errno.EACCES, errno.EPERM):
        return (
            f"no permission to open {name}: add yourself to its group "
            "(sudo usermod -aG dialout $USER) and log in again"
        )
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        found = ", ".join(device for device, _ in usb_ports()) or "none"
        return f"{name} not found: plug it in, or check --port (USB serial ports here: {found})"
    return f"{name} cannot be used as a serial port: check --port ({text})"


class Port:
    def __init__(self, name: str, baud_rate: int, rts: bool = False) -> None:
        """RTS is off by default, since some RS485 adapters drive the bus while it is on."""
        self.name = name
        with self._opening():
            self._serial = serial.Serial(
                baudrate=baud_rate,
                timeout=READ_TIMEOUT_S,
                write_timeout=_WRITE_TIMEOUT_S,
                exclusive=True,
            )
            self._serial.port, self._serial.rts = name, rts
            self._open()

    def _open(self) -> None:
        self._serial.open()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._serial.close()

    def read(self) -> bytes:
        """What has arrived, waiting a moment if nothing has."""
        with self._watching():
            first = self._serial.read(1)
        try:
            return first + self.read_waiting()
        except UserError:
            # The byte in hand must not be lost. The next call meets the same failure.
            if first:
                return first
            raise

    def read_waiting(self, max_bytes: int = sys.maxsize) -> bytes:
        with self._watching():
            return self._serial.read(min(self._serial.in_waiting, max_bytes))

    def write(self, data: bytes) -> None:
        with self._watching():
            self._serial.write(data)

    def drain(self) -> None:
        """Wait until all that was written has left."""
        with self._watching():
            while self._serial.out_waiting:
                time.sleep(READ_TIMEOUT_S)

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            raise UserError(_advice(self.name, error)) from None

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except serial.SerialTimeoutException:
            raise UserError(f"{self.name} takes no more data: plug it in again") from None
        except OSError:
            raise UserError(f"{self.name} went away: is it still plugged in?") from None


class PackAdapter(Port):
    """A pack's port. Pulled out, it is a silent pack, and it is opened again once it is back."""

    def read_waiting(self, max_bytes: int = sys.maxsize) -> bytes:
        with suppress(UserError):
            if self._serial.is_open:
                return super().read_waiting(max_bytes)
        self._serial.close()
        return b""

    def write(self, data: bytes) -> None:
        with suppress(UserError, OSError):
            if not self._serial.is_open:
                self._serial.open()
            super().write(data)

    def set_baud_rate(self, baud_rate: int) -> None:
        with suppress(OSError):
            self._serial.baudrate = baud_rate

    def may_write(self) -> bool:
        return True
