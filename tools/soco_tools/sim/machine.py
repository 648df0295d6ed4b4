"""Stands in for MicroPython's `machine`, and refuses what the real ports refuse.

The rules are those of ports/rp2 and ports/esp32 from 1.24 to 1.29, the strictest of each.
"""

import errno

from . import _resets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .bare_board import BareBoard
    from .lcd import LcdModel

# Set by the VirtualBoard that puts this module in place.
board: "BareBoard" = None  # type: ignore[assignment]

_PINS = {
    "rp2040": list(range(30)),
    "rp2350": list(range(30)),
    "esp32": [pin for pin in range(40) if pin not in (20, 24, 28, 29, 30, 31)],
    "esp32s3": list(range(22)) + list(range(33, 49)),
}
# ADC1 only: ADC2 opens, but can give false readings without an error.
_ADC_PINS = {
    "rp2040": range(26, 30),
    "rp2350": range(26, 30),
    "esp32": range(32, 40),
    "esp32s3": range(1, 11),
}
_ESP32_FIFO_BYTES = 128
_DEFAULT_BUFFER_BYTES = 256
_ESP32_TICK_US = 10_000
# An allowance for the pin calls around each of SoftI2C's delays; its source gives only the delays.
_SOFT_I2C_OVERHEAD_US = 2


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def _is_rp2() -> bool:
    return board.chip in ("rp2040", "rp2350")


def _is_rp2_tx(uart: int, pin: int) -> bool:
    return pin % (2 if board.chip == "rp2350" else 4) == 0 and (pin + 4) // 8 % 2 == uart


class Pin:
    IN = 0
    OUT = 1
    PULL_UP = 1
    # Where the virtual board keeps the level of a Pico W's "LED", which is no GPIO.
    RADIO_LED = 64

    def __init__(
        self, number: "int | str", mode: int = -1, pull: int = -1, *, value: int = -1
    ) -> None:
        if isinstance(number, str):
            _require(_is_rp2() and number == "LED", "unknown named pin")
            number = Pin.RADIO_LED
        else:
            _require(number in _PINS[board.chip], "invalid pin")
        self.number = number
        self._is_on_i2c = False
        if mode == Pin.OUT:
            self.require_output()
            self.value(value)
        if mode != -1:
            # A mode takes the pin back from its UART, which then hears nothing.
            for line in board.lines.values():
                if line.rx_pin == number:
                    line.capacity = 0
        if pull == Pin.PULL_UP:
            _require(board.chip != "esp32" or number < 34, "ESP-IDF logs that it has no pull-up")
            board.pulled_up.add(number)

    def require_output(self) -> None:
        _require(board.chip != "esp32" or self.number < 34, "pin can only be input")

    def value(self, level: "int | None" = None) -> "int | None":
        if level is not None:
            board.set_pin(self.number, bool(level))
            return None
        # A display's backpack has pull-ups of its own.
        if self._is_on_i2c and board.lcd and board.lcd.is_plugged:
            return int(board.tied.get(self.number, True))
        return int(board.is_high(self.number))


class UART:
    def __init__(
        self,
        number: int,
        baudrate: int,
        *,
        tx: Pin,
        rx: Pin,
        rxbuf: int = _DEFAULT_BUFFER_BYTES,
        timeout: int = 0,
        timeout_char: int = 0,
    ) -> None:
        if _is_rp2():
            _require(number in (0, 1), "UART does not exist")
            _require(_is_rp2_tx(number, tx.number), "bad TX pin")
            _require(_is_rp2_tx(number, rx.number - 1), "bad RX pin")
        else:
            _require(number in (1, 2), "UART 0 is the REPL")
            tx.require_output()
            if rxbuf <= _ESP32_FIFO_BYTES:
                raise OSError(errno.EINVAL)
        _require(timeout == timeout_char == 0, "a read that waits would hold up the tick")
        self._line = board.open_line(number, baudrate, rxbuf)
        # Neither port pulls it up: ESP-IDF did so up to 5.4.0, and only on some pins.
        self._line.rx_pin = rx.number

    def init(self, baudrate: int, *, rxbuf: "int | None" = None) -> None:
        if _is_rp2():
            # 1.24 makes new buffers each time, and has forgotten their size.
            self._line.capacity = rxbuf or _DEFAULT_BUFFER_BYTES
        else:
            _require(rxbuf is None, "a buffer size makes 1.24 delete and reinstall the driver")
            board.sleep_us(int(self._line.busy_until_us - board.now_us))
        self._line.received = b""
        self._line.byte_us = 10e6 / baudrate

    def any(self) -> int:
        return len(self._line.received)

    def read(self, count: int) -> "bytes | None":
        _require(count <= self.any(), "reading more than any() blocks on rp2")
        data = self._line.received[:count]
        self._line.received = self._line.received[count:]
        return data or None

    def write(self, data: bytes) -> int:
        self._line.transmit(bytes(data))
        return len(data)

    def flush(self) -> None:
        # esp32 has been reported to return before the last byte is out.
        early_us = 0 if _is_rp2() else self._line.byte_us
        board.sleep_us(int(self._line.busy_until_us - early_us - board.now_us) + 1)


class ADC:
    ATTN_11DB = 3

    def __init__(self, pin: Pin, atten: "int | None" = None) -> None:
        _require(pin.number in _ADC_PINS[board.chip], "pin has no usable ADC")
        if _is_rp2() and atten is not None:
            raise TypeError("function doesn't take keyword arguments")
        self._pin = pin.number

    def read_u16(self) -> int:
        volts = board.read_volts(self._pin)
        # The esp32 reads nothing below 0.1 V, and saturates before 3.3 V.
        share = volts / 3.3 if _is_rp2() else (volts - 0.1) / 3.05
        counts = min(max(round(share * 4095), 0), 4095)
        return counts << 4 | counts >> 8

    def read_uv(self) -> int:
        if _is_rp2():
            raise AttributeError("read_uv")
        return round(min(max(board.read_volts(self._pin), 0.142), 3.15) * 1000) * 1000


def _join_i2c(sda: Pin, scl: Pin) -> None:
    for pin in (sda, scl):
        pin.require_output()
        pin._is_on_i2c = True


def _display_at(address: int) -> "LcdModel | None":
    lcd = board.lcd
    return lcd if lcd and lcd.is_plugged and lcd.address == address else None


class I2C:
    def __init__(self, number: int, *, sda: Pin, scl: Pin, freq: int, timeout: int) -> None:
        _require(number in (0, 1), "I2C does not exist")
        _join_i2c(sda, scl)
        if _is_rp2():
            _require(sda.number % 4 == 2 * number, "bad SDA pin")
            _require(scl.number % 4 == 2 * number + 1, "bad SCL pin")
        board.pulled_up.update((sda.number, scl.number))
        self._sda, self._scl = sda, scl
        self._byte_us = 9_000_000 // freq
        self._timeout_us = timeout

    def writeto(self, address: int, data: bytes) -> int:
        lcd = _display_at(address)
        duration_us = (len(data) + 1) * self._byte_us
        # On rp2 the timeout covers the whole transfer.
        allowed_us = stall_us = self._timeout_us
        if not _is_rp2():
            # 1.29 rounds it down to FreeRTOS ticks. Earlier versions ask ESP-IDF to wait 100 ms
            # a byte instead, and it has been reported to wait a second at least.
            allowed_us -= allowed_us % _ESP32_TICK_US
            stall_us = max(1_000_000, 100_000 * (len(data) + 1))
        is_stuck = not (self._sda.value() and self._scl.value())
        if lcd is None or is_stuck or duration_us > allowed_us:
            board.sleep_us(stall_us)
            raise OSError(errno.ETIMEDOUT)
        board.sleep_us(duration_us)
        for levels in data:
            lcd.write(levels)
        return len(data)


class SoftI2C:
    """As extmod/machine_i2c.c. It switches no pull-up on, and takes any low SDA for an answer."""

    def __init__(self, scl: Pin, sda: Pin, *, freq: int = 400_000, timeout: int = 50_000) -> None:
        _join_i2c(sda, scl)
        self._sda, self._scl = sda, scl
        self._byte_us = 20 * (500_000 // freq + _SOFT_I2C_OVERHEAD_US)
        # The timeout counts waits of 1 us for SCL to rise.
        self._stall_us = timeout * (1 + _SOFT_I2C_OVERHEAD_US)

    def writeto(self, address: int, data: bytes) -> int:
        if not (self._scl.value() and self._stall_us):
            board.sleep_us(self._stall_us)
            raise OSError(errno.ETIMEDOUT)
        board.sleep_us(self._byte_us)
        if not self._sda.value():
            board.sleep_us(len(data) * self._byte_us)
            return len(data)
        if not _display_at(address):
            raise OSError(errno.ENODEV)
        for count, levels in enumerate(data):
            board.sleep_us(self._byte_us)
            lcd = _display_at(address)
            if lcd is None:
                # A byte with no answer raises nothing.
                return count
            lcd.write(levels)
        return len(data)


class Timer:
    PERIODIC = 1

    def __init__(self, number: int) -> None:
        # Timer 0 exists on esp32, but UART.irq takes it.
        _require(number == -1 if _is_rp2() else 1 <= number <= 3, "invalid Timer number")

    def init(self, *, mode: int, period: int, callback: "Callable[[object], None]") -> None:
        _require(mode == Timer.PERIODIC, "only periodic timers are modelled")
        board.set_timer(period * 1000, lambda: callback(self))

    def deinit(self) -> None:
        board.set_timer(0, None)


class WDT:
    def __init__(self, *, timeout: int) -> None:
        _require(not _is_rp2() or timeout <= 8388, "timeout exceeds 8388")
        self._timeout_ms = timeout
        board._resets.enable()
        self.feed()

    def feed(self) -> None:
        board.watchdog_due_ms = board.now_ms + self._timeout_ms


class _Rtc:
    def memory(self, data: "bytes | None" = None) -> bytes:
        if data is not None:
            board._resets.rtc_memory = data
        return board._resets.rtc_memory


def _reset() -> None:
    """The board then waits for its next `boot`."""
    board.set_timer(0, None)
    board._resets.reset(_resets.HARD)


def __getattr__(name: str) -> object:
    """What differs between the ports, as far as the firmware uses it."""
    names: dict[str, object] = {"mem32": board._resets} if board else {}
    if board and not _is_rp2():
        names = {
            "RTC": _Rtc,
            "reset": _reset,
            "reset_cause": lambda: board._resets.cause,
            "PWRON_RESET": _resets.POWER_ON,
            "HARD_RESET": _resets.HARD,
            "WDT_RESET": _resets.WATCHDOG,
            "SOFT_RESET": _resets.SOFT,
        }
    if name not in names:
        raise AttributeError(name)
    return names[name]


def unique_id() -> bytes:
    return b"virtual!"


def bitstream(pin: Pin, encoding: int, timing_ns: "tuple[int, ...]", data: bytes) -> None:
    _require(encoding == 0 and len(timing_ns) == 4 and len(data) == 3, "not one WS2812 pixel")
    pin.value(any(data))
