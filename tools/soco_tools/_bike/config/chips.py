"""Which pin of which chip can do which job."""

from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class Chip:
    port: str
    outputs: Collection[int]
    input_only: Collection[int]
    adc: Collection[int]
    # By UART number. On rp2 the RX pin is one above a TX pin; esp32 routes any pin.
    uart_tx: dict[int, Collection[int]]
    # Up to here the ADC reads true.
    adc_linear_v: float

    @property
    def inputs(self) -> Collection[int]:
        return (*self.outputs, *self.input_only)

    def uart_rx(self, uart: int) -> Collection[int]:
        return [pin + 1 for pin in self.uart_tx[uart]] if self.port == "rp2" else self.inputs

    def i2c_number(self, sda: int) -> int:
        return sda // 2 % 2 if self.port == "rp2" else 0

    def sda_pins(self) -> Collection[int]:
        return [pin for pin in self.outputs if self.port != "rp2" or pin % 2 == 0]

    def scl_pins(self, sda: int) -> Collection[int]:
        return [pin for pin in self.outputs if self.port != "rp2" or pin % 4 == (sda + 1) % 4]


# Left out: the flash, the REPL's UART 0 and USB, and the S3's octal PSRAM (33 to 37).
# ADC2 is left out too: its failed reads go unreported in MicroPython 1.26 to 1.28.
_ESP32_OUTPUTS = (0, 2, 4, 5, *range(12, 20), 21, 22, 23, 25, 26, 27, 32, 33)
_S3_OUTPUTS = (*range(19), 21, *range(38, 43), 45, 46, 47, 48)

CHIPS = {
    "rp2040": Chip(
        "rp2", range(30), (), range(26, 30), {0: (0, 12, 16, 28), 1: (4, 8, 20, 24)}, 3.1
    ),
    # The 30-pin RP2350A. Every even pin is a TX, since CTS and RTS can also carry data.
    "rp2350": Chip(
        "rp2",
        range(30),
        (),
        range(26, 30),
        {0: (0, 2, 12, 14, 16, 18, 28), 1: (4, 6, 8, 10, 20, 22, 24, 26)},
        3.1,
    ),
    "esp32": Chip(
        "esp32",
        _ESP32_OUTPUTS,
        range(34, 40),
        range(32, 40),
        {1: _ESP32_OUTPUTS, 2: _ESP32_OUTPUTS},
        2.45,
    ),
    "esp32s3": Chip("esp32", _S3_OUTPUTS, (), range(1, 11), {1: _S3_OUTPUTS, 2: _S3_OUTPUTS}, 2.9),
}
