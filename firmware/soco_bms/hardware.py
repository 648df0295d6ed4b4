"""Opens the pins and peripherals, in which rp2 and esp32 differ. It is unloaded after the boot.

A function or a class of this module that outlasted the boot would keep all of it in the RAM.
"""

import hashlib

import machine

from ._modules import moved_to
from ._watchdog import TIMEOUT_MS
from .frames import BAUD_RATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ._voltmeter import Voltmeter
    from .shapes.config import DisplayConfig, LedConfig, LinkConfig, UartConfig

# Holds the longest reply of any pack. esp32 refuses a buffer that is not larger than 128 bytes.
_RX_BUFFER_BYTES = 512
_I2C_HZ = 100_000
_I2C_TIMEOUT_US = 4000
# On the classic ESP32, 34 to 39 have no pull-up, and 12 must be low at reset for 3.3 V flash.
_CLASSIC_PINS_NOT_PULLED_UP = (12, 34, 35, 36, 37, 38, 39)
_CLASSIC_ONLY_PIN = 25
_RADIO_SELECT_PIN = 25

__getattr__ = moved_to("_voltmeter", "Voltmeter")


def _has_pin(pin: int) -> bool:
    try:
        machine.Pin(pin)
    except ValueError:
        return False
    return True


def _has_radio_pins() -> bool:
    return hasattr(getattr(machine.Pin, "board", None), "WL_GPIO0")


class Hardware:
    def __init__(self, port: str) -> None:
        self._is_rp2 = port == "rp2"
        # Whether a UART's flush() can be trusted to wait for the last stop bit.
        self.is_flush_exact = self._is_rp2
        self.is_classic_esp32 = not self._is_rp2 and _has_pin(_CLASSIC_ONLY_PIN)

    def board_id(self) -> str:
        """Tell boards apart by a hash that is too short to give the chip's number back."""
        digest: bytes = hashlib.sha256(machine.unique_id()).digest()
        return digest[:2].hex().upper()

    def output(self, pin: int, level: int) -> machine.Pin:
        return machine.Pin(pin, machine.Pin.OUT, value=level)

    def de_pin(self, config: "UartConfig | LinkConfig") -> "machine.Pin | None":
        return None if config["de"] is None else self.output(config["de"], 0)

    def uart(self, config: "UartConfig | LinkConfig") -> machine.UART:
        # A transceiver's output floats while it sends. Both ports' UARTs keep a pull-up that they
        # find, but setting one afterwards would take the pin away from them.
        rx = self._pulled_up(config["rx"])
        return machine.UART(
            config["uart"],
            baudrate=BAUD_RATE,
            tx=machine.Pin(config["tx"]),
            rx=rx,
            rxbuf=_RX_BUFFER_BYTES,
            timeout=0,
            timeout_char=0,
        )

    def set_baud_rate(self, uart: machine.UART, baud_rate: int) -> None:
        if self._is_rp2:
            # 1.24 would go back to 256 bytes.
            uart.init(baudrate=baud_rate, rxbuf=_RX_BUFFER_BYTES)
        else:
            # esp32 keeps its buffer, and 1.24 would reinstall the driver if given a size.
            uart.init(baudrate=baud_rate)

    def _pulled_up(self, pin: int) -> machine.Pin:
        if self.is_classic_esp32 and pin in _CLASSIC_PINS_NOT_PULLED_UP:
            return machine.Pin(pin)
        return machine.Pin(pin, machine.Pin.IN, machine.Pin.PULL_UP)

    def adc(self, pin: int) -> "Callable[[], int]":
        # Raw counts saturate at both ends of a 3.3 V knob on esp32; read_uv() reaches neither.
        return self._open_adc(pin).read_u16

    def voltmeter(self, pin: int) -> "Voltmeter":
        from ._voltmeter import Voltmeter

        return Voltmeter(self._open_adc(pin), not self._is_rp2)

    def _open_adc(self, pin: int) -> machine.ADC:
        if self._is_rp2:
            return machine.ADC(machine.Pin(pin))
        esp32_adc: Any = machine.ADC
        adc: machine.ADC = esp32_adc(machine.Pin(pin), atten=esp32_adc.ATTN_11DB)
        return adc

    def i2c(self, config: "DisplayConfig") -> "Any":
        if not self._is_rp2:
            # esp32's own I2C can stall for seconds, and from 1.29 has no timeout under 10 ms.
            from ._soft_i2c import CheckedSoftI2C

            sda = self._pulled_up(config["sda"])
            scl = self._pulled_up(config["scl"])
            return CheckedSoftI2C(sda, scl, _I2C_HZ)
        return machine.I2C(
            config["i2c"],
            sda=machine.Pin(config["sda"]),
            scl=machine.Pin(config["scl"]),
            freq=_I2C_HZ,
            timeout=_I2C_TIMEOUT_US,
        )

    def led(self, config: "LedConfig") -> "Callable[[bool], None]":
        if self._is_rp2 and config["pin"] == _RADIO_SELECT_PIN and _has_radio_pins():
            # A Pico's build on a Pico W, where toggling this would cut into the radio's transfers.
            return lambda is_on: None
        pin = self.output(config["pin"], 0)
        if config["type"] != "neopixel":
            return pin.value
        from ._neopixel import writer_for

        return writer_for(pin)

    def radio_led(self) -> "Callable[[bool], None]":
        """Starts a Pico W's radio chip if it is off, which blocks: never call this in a tick."""
        return machine.Pin("LED", machine.Pin.OUT, value=0).value

    def timer(self, period_ms: int, callback: "Callable[[object], None]") -> machine.Timer:
        # rp2 has only -1. esp32 has only 0 and up, and its UART driver may take 0.
        timer = machine.Timer(-1 if self._is_rp2 else 1)
        timer.init(mode=machine.Timer.PERIODIC, period=period_ms, callback=callback)
        return timer

    def watchdog(self) -> machine.WDT:
        return machine.WDT(timeout=TIMEOUT_MS)
