"""The serial port of a BMS on a wire."""

from . import clock
from .transceiver import Sender

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import UART, Pin

    from .hardware import Hardware


class PackUart:
    """The second UART, as packs.poller needs it."""

    def __init__(
        self,
        uart: "UART",
        de: "Pin | None",
        is_free_time: "Callable[[], bool]",
        hardware: "Hardware | None" = None,
    ) -> None:
        self._uart = uart
        self._de = de
        self._is_free_time = is_free_time
        self._hardware = hardware
        self._is_flush_exact = hardware is not None and hardware.is_flush_exact
        self._sender = Sender(uart, de, 0, self._is_flush_exact)

    def read_waiting(self, max_bytes: int) -> bytes:
        count = min(self._uart.any(), max_bytes)
        return (self._uart.read(count) or b"") if count else b""

    def set_baud_rate(self, baud_rate: int) -> None:
        if self._hardware:
            self._hardware.set_baud_rate(self._uart, baud_rate)
        else:
            self._uart.init(baudrate=baud_rate)
        byte_us = 10_000_000 // baud_rate + 1
        self._sender = Sender(self._uart, self._de, byte_us, self._is_flush_exact)

    def may_write(self) -> bool:
        """Whether a write is harmless now. With a DE pin it blocks for longer than a turn."""
        return self._de is None or self._is_free_time()

    def write(self, data: bytes) -> None:
        if self._de:
            self._sender.send(data, clock.ticks_us())
        else:
            self._uart.write(data)
