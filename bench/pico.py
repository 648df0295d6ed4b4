"""A Raspberry Pi Pico on a test bench, in simulated time.

Boots an official MicroPython image on rp2040py, and adds what timing depends on: the UARTs'
pace, an I2C display, and the time that the flash takes to erase and to program.

Not modelled: flash cache misses, the boot ROM's start-up, the second core and ADC noise. Times are
therefore a lower bound for a real board.
"""

import ast
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rp2040py.boards import BoardSpec
from rp2040py.device import MicroPythonDevice
from rp2040py.execute_batch import execute_batch

from soco_tools._firmware.build import Files
from soco_tools._firmware.image import FLASH_START, filesystem_image, read_base
from soco_tools.sim.lcd import LcdModel

from .uart import NS_PER_MS, TimedUart

# Typical for the Pico's W25Q16, by command: page program and sector erase.
_FLASH_BUSY_MS = {0x02: 0.4, 0x20: 45.0}
_I2C_BYTE_MS = 0.09


class Pico:
    """An emulated Pico.

    All times are simulated milliseconds since power-on. `files` replace the image's own.
    """

    def __init__(self, image: Path, files: Files | None = None) -> None:
        self.device = MicroPythonDevice(board=BoardSpec(image=str(image)))
        self.mcu = self.device.mcu
        if files is not None:
            base = read_base(image)
            start = base.filesystem_start - FLASH_START
            filesystem = filesystem_image(files, base.filesystem_bytes)
            self.mcu.flash[start : start + len(filesystem)] = filesystem
        self.uarts: list[TimedUart] = self.mcu.uart
        for uart in self.uarts:
            uart.__class__ = TimedUart
            uart.wire()
        self.bus: TimedUart = self.uarts[0]
        self.console = bytearray()
        self.device.cdc.on_serial_data = self.console.extend
        self.reset_times_ms: list[float] = []
        self._hook_resets()
        # Called before each erase or program.
        self.on_flash_write: Callable[[], None] | None = None
        self._hook_flash()
        # rp2040py answers an idle USB endpoint with an empty packet every 10 us, which keeps the
        # core in its USB interrupt. A real host sends nothing until it has data.
        self._serve_endpoint = self.mcu.usb_ctrl.on_endpoint_read
        self._waiting_read: tuple[int, int] | None = None
        self.mcu.usb_ctrl.on_endpoint_read = self._endpoint_read
        self.mcu.core.pc = FLASH_START

    @property
    def now_ms(self) -> float:
        return float(self.mcu.clock.nanos) / NS_PER_MS

    @property
    def on_byte_sent(self) -> Callable[[float, int], None] | None:
        return self.bus.on_byte_sent

    @on_byte_sent.setter
    def on_byte_sent(self, listener: Callable[[float, int], None] | None) -> None:
        self.bus.on_byte_sent = listener

    def send(self, data: bytes) -> float:
        return self.bus.send(data)

    def after(self, delay_ms: float, action: Callable[[], object]) -> None:
        self.mcu.clock.create_alarm(action).schedule(delay_ms * NS_PER_MS)

    def every(self, period_ms: float, action: Callable[[], object]) -> None:
        def repeat() -> None:
            action()
            alarm.schedule(period_ms * NS_PER_MS)

        alarm = self.mcu.clock.create_alarm(repeat)
        alarm.schedule(period_ms * NS_PER_MS)

    def run(self, duration_ms: float) -> None:
        simulator = self.device.simulator
        simulator.stopped = False
        self.after(duration_ms, lambda: setattr(simulator, "stopped", True))
        while not simulator.stopped:
            execute_batch(simulator, 1)

    def run_until(self, condition: Callable[[], object], limit_ms: float = 5000) -> None:
        end_ms = self.now_ms + limit_ms
        while not condition():
            if self.now_ms > end_ms:
                raise TimeoutError(f"not within {limit_ms} ms; console: {self.console[-400:]!r}")
            self.run(2)

    def watch(self, pin: int) -> list[tuple[float, bool]]:
        """A list that gains (time, level) whenever the pin changes."""
        edges: list[tuple[float, bool]] = []

        def note(state: int, _: int) -> None:
            if (state == 1) != (edges[-1][1] if edges else False):
                edges.append((self.now_ms, state == 1))

        self.mcu.gpio[pin].add_listener(note)
        return edges

    def turn(self, pin: int, position: float) -> None:
        """Set a potentiometer on GP26 to GP28, from 0 to 1."""
        self.mcu.adc.channel_values[pin - 26] = min(max(round(position * 4095), 0), 4095)

    def attach(self, lcd: LcdModel) -> None:
        i2c = self.mcu.i2c[0]

        def connect(address: int, _mode: int) -> None:
            self.mcu.clock.tick(_I2C_BYTE_MS * NS_PER_MS)
            i2c.complete_connect(lcd.is_plugged and address == lcd.address)

        def write(levels: int) -> None:
            self.mcu.clock.tick(_I2C_BYTE_MS * NS_PER_MS)
            if lcd.is_plugged:
                lcd.write(levels)
            i2c.complete_write(lcd.is_plugged)

        i2c.on_connect = connect
        i2c.on_write_byte = write

    def sample_idle(self) -> list[bool]:
        """A list that gains whether the core is asleep, at a rate unrelated to the firmware's."""
        samples: list[bool] = []
        self.every(0.937, lambda: samples.append(bool(self.mcu.core.waiting)))
        return samples

    def type(self, data: bytes) -> None:
        """Send up to 512 bytes to the USB console; the board's output gathers in `console`."""
        for byte in data:
            self.device.cdc.send_serial_byte(byte)
        if self._waiting_read:
            self._endpoint_read(*self._waiting_read)

    def enter(self, line: str) -> str:
        """Type a line at the prompt, and return what it prints."""
        self.run_until(self._has_prompt)
        start = len(self.console)
        self.type(line.encode() + b"\r")
        self.run_until(lambda: self.console.endswith(b"\n>>> ", start))
        return self.console[start:-4].decode().replace("\r\n", "\n").partition("\n")[2]

    def evaluate(self, expression: str) -> Any:
        return ast.literal_eval(self.enter(f"print(repr({expression}))"))

    def forget_usb_host(self) -> None:
        """What the computer knew of the board, and had yet to send it, is gone."""
        self._waiting_read = None
        self.device.cdc._on_controller_reset()

    def _has_prompt(self) -> bool:
        """Asks for one, in case the banner went out before USB was up."""
        if not self.console.endswith(b">>> "):
            self.run(100)
        if not self.console.endswith(b">>> "):
            self.type(b"\r")
            self.run(20)
        return self.console.endswith(b">>> ")

    def _endpoint_read(self, endpoint: int, size: int) -> None:
        self._waiting_read = None
        if endpoint and self.device.cdc.tx_fifo.empty:
            self._waiting_read = endpoint, size
        else:
            self._serve_endpoint(endpoint, size)

    def _hook_resets(self) -> None:
        reset = self.mcu.watchdog.on_watchdog_trigger

        def note_and_reset() -> None:
            self.reset_times_ms.append(self.now_ms)
            self._waiting_read = None
            # The real reset clears the watchdog's enable bit; rp2040py leaves it counting.
            self.mcu.watchdog.write_uint32(0, 0)
            reset()

        self.mcu.watchdog.on_watchdog_trigger = note_and_reset

    def _hook_flash(self) -> None:
        ssi = self.mcu.ssi
        apply_command = ssi._apply_command

        def apply_slowly() -> None:
            busy_ms = _FLASH_BUSY_MS.get(ssi._tx_buffer[0]) if ssi._tx_buffer else None
            if busy_ms and self.on_flash_write:
                self.on_flash_write()
            apply_command()
            if busy_ms:
                # The core waits with interrupts off, so the UART's FIFO can overrun.
                self.mcu.clock.tick(busy_ms * NS_PER_MS)

        ssi._apply_command = apply_slowly
