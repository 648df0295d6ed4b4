"""Sends on a half-duplex line, and lets go of it whatever happens."""

from . import clock
from ._modules import moved_to

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import UART, Pin

_DRIVER_LEAD_US = 20
# On rp2 a longer sleep can overrun by a millisecond.
_LONGEST_SLEEP_US = 1000

__getattr__ = moved_to("_pack_uart", "PackUart")


def sleep_until(deadline_us: int) -> None:
    wait_us = clock.ticks_diff(deadline_us, clock.ticks_us())
    while wait_us > _LONGEST_SLEEP_US:
        clock.sleep_us(_LONGEST_SLEEP_US)
        wait_us = clock.ticks_diff(deadline_us, clock.ticks_us())
    if wait_us > 0:
        clock.sleep_us(wait_us)


class Sender:
    """Its methods are kept small, for the reason that bus.py gives."""

    def __init__(self, uart: "UART", de: "Pin | None", byte_us: int, is_flush_exact: bool) -> None:
        self._uart = uart
        self._de = de
        self._byte_us = byte_us
        self._is_flush_exact = is_flush_exact
        self._sent_us: int | None = None

    def send(self, frame: bytes, start_us: int) -> None:
        """Send, not before `start_us`, and return when the last stop bit is out."""
        try:
            self._write(frame, start_us)
            self._let_go()
        except:
            # Bare, since a class or a `finally` takes more words.
            self._let_go()
            raise

    def _write(self, frame: bytes, start_us: int) -> None:
        if self._de:
            self._de.value(1)
            clock.sleep_us(_DRIVER_LEAD_US)
        frame_us = len(frame) * self._byte_us
        sent_us = clock.ticks_us()
        if clock.ticks_diff(start_us, sent_us) > 0:
            sent_us = start_us
        sent_us = clock.ticks_add(sent_us, frame_us)
        sleep_until(start_us)
        # flush() has been reported to return early on ESP32, so count the time as well. The first
        # count is for a Ctrl-C during the write, the second for a write that was held up.
        self._sent_us = sent_us
        self._uart.write(frame)
        if not self._is_flush_exact:
            self._sent_us = clock.ticks_add(clock.ticks_us(), frame_us)

    def _let_go(self) -> None:
        sent_us = self._sent_us
        self._sent_us = None
        try:
            if sent_us is not None:
                self._uart.flush()
                sleep_until(sent_us)
        finally:
            if self._de:
                self._de.value(0)


def send(
    uart: "UART", de: "Pin | None", frame: bytes, byte_us: int, is_flush_exact: bool = False
) -> None:
    """Returns when the last stop bit is out."""
    Sender(uart, de, byte_us, is_flush_exact).send(frame, clock.ticks_us())
