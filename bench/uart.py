"""The PL011's timing, which rp2040py leaves out.

Ten bit times a byte, BUSY until the last stop bit, a 32-byte FIFO that overruns, and a receive
interrupt at the FIFO's level or after 32 idle bit times.
"""

from collections.abc import Callable

from rp2040py.peripherals.uart import RPUART

NS_PER_MS = 1e6
_DATA = 0x00
_FLAGS = 0x18
_LEVEL_SELECT = 0x34
_BUSY = 1 << 3
_TX_FULL = 1 << 5
_TX_EMPTY = 1 << 7
_RX_IRQ = 1 << 4
_TX_IRQ = 1 << 5
_RX_TIMEOUT_IRQ = 1 << 6
_FIFO_BYTES = 32
_EXACT_SPIN_NS = 0.1 * NS_PER_MS


class TimedUart(RPUART):  # type: ignore[misc]
    """`sent` holds (start of the start bit in ms, byte) for all that the firmware wrote."""

    def wire(self) -> None:
        """Takes the place of __init__, since the chip has already built its UARTs."""
        self.clock = self.rp2040.clock
        self.sent: list[tuple[float, int]] = []
        self.on_byte_sent: Callable[[float, int], None] | None = None
        self.echoes = False
        self.level = 16
        self.busy_until_ns = 0.0
        self._flags_read_ns = 0.0
        self._idle = self.clock.create_alarm(lambda: self._interrupt(_RX_TIMEOUT_IRQ))
        self._drained = self.clock.create_alarm(lambda: self._interrupt(_TX_IRQ))

    @property
    def baud_rate(self) -> int:
        # MicroPython clocks its UARTs from the 48 MHz USB PLL; rp2040py assumes 125 MHz.
        return round(48e6 / 16 / self.baud_divider) if self.baud_divider else 0

    @property
    def byte_ns(self) -> float:
        return 10e9 / self.baud_rate

    @property
    def flags(self) -> int:
        left_ns = self.busy_until_ns - self.clock.nanos
        queued = left_ns / self.byte_ns if left_ns > 0 and self.baud_divider else 0
        state = (_BUSY if queued > 0 else 0) | (_TX_EMPTY if queued <= 1 else 0)
        return int(super().flags & ~_TX_EMPTY | state | (_TX_FULL if queued > _FIFO_BYTES else 0))

    def send(self, data: bytes, baud_rate: int = 9600) -> float:
        """Start `data` towards the chip now; returns when its last stop bit ends, in ms."""
        byte_ns = 10e9 / baud_rate
        for count, byte in enumerate(data, 1):
            self._feed_later(count * byte_ns, byte)
        return float(self.clock.nanos + len(data) * byte_ns) / NS_PER_MS

    def check_interrupts(self) -> None:
        self.rp2040.set_interrupt(self.irq, bool(self._interrupt_status & self._interrupt_mask))

    def feed_byte(self, value: int) -> None:
        if not self.baud_divider:
            return
        self.rx_fifo.push(value)
        self._idle.schedule(self.byte_ns * 3.2)
        if self.rx_fifo.item_count >= self.level:
            self._interrupt(_RX_IRQ)

    def read_uint32(self, offset: int) -> int:
        if offset == _FLAGS:
            self._shorten_spin()
        if offset != _DATA:
            return 0 if offset == _LEVEL_SELECT else int(super().read_uint32(offset))
        value: int = self.rx_fifo.pull()
        if self.rx_fifo.item_count < self.level:
            self._interrupt_status &= ~_RX_IRQ
        if self.rx_fifo.empty:
            self._interrupt_status &= ~_RX_TIMEOUT_IRQ
        self.check_interrupts()
        return value

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == _LEVEL_SELECT:
            self.level = (4, 8, 16, 24, 28)[value >> 3 & 7]
        elif offset == _DATA:
            self._transmit(value & 0xFF)
        else:
            super().write_uint32(offset, value)

    def _transmit(self, byte: int) -> None:
        # Filling the FIFO reads the flags before each byte, and is no spin.
        self._flags_read_ns = 0.0
        start_ns = max(self.clock.nanos, self.busy_until_ns)
        self.busy_until_ns = start_ns + self.byte_ns
        self.sent.append((start_ns / NS_PER_MS, byte))
        self._drained.schedule(max(1, self.busy_until_ns - self.clock.nanos - 5 * self.byte_ns))
        if self.on_byte_sent:
            self.on_byte_sent(start_ns / NS_PER_MS, byte)
        if self.echoes:
            self._feed_later(self.busy_until_ns - self.clock.nanos, byte)

    def _shorten_spin(self) -> None:
        """Skip through the spin in flush(), which is slow to emulate. Its end is exact."""
        is_spinning = self.clock.nanos - self._flags_read_ns < 0.005 * NS_PER_MS
        if is_spinning and self.busy_until_ns - self.clock.nanos > _EXACT_SPIN_NS:
            self.clock.tick(_EXACT_SPIN_NS / 2)
        self._flags_read_ns = self.clock.nanos

    def _feed_later(self, delay_ns: float, byte: int) -> None:
        self.clock.create_alarm(lambda: self.feed_byte(byte)).schedule(delay_ns)

    def _interrupt(self, bit: int) -> None:
        if bit != _RX_TIMEOUT_IRQ or not self.rx_fifo.empty:
            self._interrupt_status |= bit
            self.check_interrupts()
