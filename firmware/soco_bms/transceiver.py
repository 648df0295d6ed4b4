"""Sends on a half-duplex line, and lets go of it whatever happens."""

from . import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import UART, Pin

    from .hardware import Hardware

_DRIVER_LEAD_US = 20


def sleep_until(deadline_us: int) -> None:
    wait_us = clock.ticks_diff(deadline_us, clock.ticks_us())
    if wait_us > 0:
        clock.sleep_us(wait_us)


def send(
    uart: "UART",
    de: "Pin | None",
    frame: bytes,
    byte_us: int,
    is_flush_exact: bool = False,
    start_us: "int | None" = None,
) -> None:
    """Not before `start_us`. Returns when the last stop bit is out."""
    frame_us = len(frame) * byte_us
    try:
        if de:
            de.value(1)
            clock.sleep_us(_DRIVER_LEAD_US)
        now_us = clock.ticks_us()
        if start_us is None or clock.ticks_diff(start_us, now_us) < 0:
            start_us = now_us
        # flush() has been reported to return early on ESP32, so count the time as well. The first
        # count is for a Ctrl-C during the write, the second for a write that was held up.
        sent_us = clock.ticks_add(start_us, frame_us)
        sleep_until(start_us)
        try:
            uart.write(frame)
            if not is_flush_exact:
                sent_us = clock.ticks_add(clock.ticks_us(), frame_us)
        finally:
            uart.flush()
            sleep_until(sent_us)
    finally:
        if de:
            de.value(0)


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
        self._byte_us = 0

    def read_waiting(self, max_bytes: int) -> bytes:
        count = min(self._uart.any(), max_bytes)
        return (self._uart.read(count) or b"") if count else b""

    def set_baud_rate(self, baud_rate: int) -> None:
        if self._hardware:
            self._hardware.set_baud_rate(self._uart, baud_rate)
        else:
            self._uart.init(baudrate=baud_rate)
        self._byte_us = 10_000_000 // baud_rate + 1

    def may_write(self) -> bool:
        """With a DE pin a write blocks for longer than a turn, so no poll may be near."""
        return self._de is None or self._is_free_time()

    def write(self, data: bytes) -> None:
        if self._de:
            send(self._uart, self._de, data, self._byte_us, self._is_flush_exact)
        else:
            self._uart.write(data)
