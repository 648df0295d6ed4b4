"""A board's pins, wires and timer in simulated time. It knows nothing of the firmware."""

import heapq

from soco_bms.frames import BAUD_RATE

from ._resets import Resets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ._memory import Esp32Memory
    from .lcd import LcdModel


class Line:
    """One UART and its wire."""

    def __init__(self, board: "BareBoard", baud_rate: int) -> None:
        self.received = b""
        self.capacity = 0
        self.byte_us = 10e6 / baud_rate
        self.busy_until_us = 0.0
        self.echoes = False
        # An RS485 transceiver that does not echo lets go of RX while we send.
        self.floats = False
        self.rx_pin: int | None = None
        self.on_byte_sent: Callable[[float, int], None] | None = None
        self._board = board
        self._noise = 1

    def deliver(self, data: bytes) -> None:
        self.received = (self.received + data)[: self.capacity]

    def send(self, data: bytes) -> float:
        """Start `data` towards the board now; returns when its last stop bit ends, in ms."""
        for index in range(len(data)):
            self._deliver_later((index + 1) * self.byte_us, data[index : index + 1])
        return (self._board.now_us + len(data) * self.byte_us) / 1000

    def transmit(self, data: bytes) -> None:
        for byte in data:
            start_us = max(self._board.now_us, self.busy_until_us)
            self.busy_until_us = start_us + self.byte_us
            if self.on_byte_sent:
                self.on_byte_sent(start_us / 1000, byte)
            if self.echoes:
                self._deliver_later(self.busy_until_us - self._board.now_us, bytes((byte,)))
            elif self.floats and not self._board.is_high(self.rx_pin):
                self._noise = self._noise * 75 % 65537
                noise = bytes((self._noise & 0xFF,))
                self._deliver_later(self.busy_until_us - self._board.now_us, noise)

    def _deliver_later(self, delay_us: float, data: bytes) -> None:
        self._board.after(delay_us / 1000, lambda: self.deliver(data))


class BareBoard:
    def __init__(self, chip: str, bus_uart: int) -> None:
        self.chip = chip
        self.now_us = 0
        self.bus = Line(self, BAUD_RATE)
        self.bus.floats = True
        self.lines = {bus_uart: self.bus}
        self.lcd: LcdModel | None = None
        self.pins: dict[int, bool] = {}
        # Levels that other parts, or a short, hold pins at; and the chip's own weak pull-ups.
        self.tied: dict[int, bool] = {}
        self.pulled_up: set[int] = set()
        self.on_pin: Callable[[int, bool], None] | None = None
        self.volts: dict[int, float] = {}
        self._resets = Resets(chip)
        self._memory: Esp32Memory | None = None
        self.is_in_tick = False
        self._after_tick: Callable[[], None] | None = None
        self._events: list[tuple[int, int, Callable[[], object]]] = []
        self._event_count = 0
        self.set_timer(0, None)

    @property
    def now_ms(self) -> float:
        return self.now_us / 1000

    @property
    def watchdog_due_ms(self) -> "float | None":
        return self._resets.due_ms

    @watchdog_due_ms.setter
    def watchdog_due_ms(self, due_ms: "float | None") -> None:
        self._resets.due_ms = due_ms

    @property
    def on_byte_sent(self) -> "Callable[[float, int], None] | None":
        return self.bus.on_byte_sent

    @on_byte_sent.setter
    def on_byte_sent(self, listener: "Callable[[float, int], None] | None") -> None:
        self.bus.on_byte_sent = listener

    def send(self, data: bytes) -> float:
        return self.bus.send(data)

    def turn(self, pin: int, position: float) -> None:
        """Set a potentiometer, 0 to 1."""
        self.volts[pin] = 3.3 * position

    def after(self, delay_ms: float, action: "Callable[[], object]") -> None:
        self._event_count += 1
        due_us = self.now_us + round(delay_ms * 1000)
        heapq.heappush(self._events, (due_us, self._event_count, action))

    def sleep_us(self, duration_us: int) -> None:
        """Time passes on the wires, but the timer waits, as in any long call on a board."""
        end_us = self.now_us + duration_us if duration_us > 0 else self.now_us
        events = self._events
        while events and events[0][0] <= end_us:
            self.now_us, _, action = heapq.heappop(events)
            action()
        # An action may itself have waited.
        if end_us > self.now_us:
            self.now_us = end_us

    def run(self, duration_ms: float) -> None:
        """Time passes and the timer ticks, unless a tick is what waits."""
        end_us = self.now_us + round(duration_ms * 1000)
        while self._tick and self._tick_due_us <= end_us and not self.is_in_tick:
            self.sleep_us(self._tick_due_us - self.now_us)
            missed = (self.now_us - self._tick_due_us) // self._tick_period_us
            self._tick_due_us += (missed + 1) * self._tick_period_us
            self.is_in_tick = True
            try:
                self._tick()
            finally:
                self.is_in_tick = False
            if self._after_tick:
                self._after_tick()
        self.sleep_us(end_us - self.now_us)

    def set_timer(self, period_us: int, tick: "Callable[[], None] | None") -> None:
        self._tick = tick
        self._tick_period_us = period_us
        self._tick_due_us = self.now_us + period_us

    def open_line(self, uart: int, baud_rate: int, capacity: int) -> Line:
        line = self.lines.setdefault(uart, Line(self, baud_rate))
        line.received = b""
        line.capacity = capacity
        line.byte_us = 10e6 / baud_rate
        return line

    def set_pin(self, pin: int, level: bool) -> None:
        if self.on_pin and level != self.pins.get(pin):
            self.on_pin(pin, level)
        self.pins[pin] = level

    def is_high(self, pin: "int | None") -> bool:
        """Whether a pin that nothing drives reads high."""
        return pin is not None and self.tied.get(pin, pin in self.pulled_up)

    def read_volts(self, pin: int) -> float:
        return self.volts.get(pin, 0.0)
