"""A board in simulated time, for the unchanged firmware to run on.

Code takes no time here, unless `slow_down` is called.
"""

import gc
import sys

from soco_bms import _started, clock, startup

from . import machine
from ._memory import Esp32Memory
from .bare_board import BareBoard

# Programs may import this from here too.
from .bare_board import Line as Line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .bluetooth import Radio

# The classic ESP32 gives its flash 1.8 V if this pin is high at reset. Most modules need 3.3 V.
_FLASH_VOLTAGE_PIN = 12


class _YoungHeap:
    """The firmware's `gc` on CPython, whose old objects are the host program's, and are many."""

    def collect(self) -> None:
        gc.collect(1)


class VirtualBoard(BareBoard):
    """Takes over `machine`, `bluetooth` and the firmware's clock, so only the newest one works."""

    def __init__(self, chip: str, bus_uart: int, ticks_start_ms: int = 0) -> None:
        # While `machine` is still the last board's, since stopping starts its watchdog's timer.
        while _started:
            _started.pop().stop()
        super().__init__(chip, bus_uart)
        self.radio = None
        self._ticks_start_us = ticks_start_ms * 1000
        machine.board = self
        sys.modules["machine"] = machine
        self._clear_memory()
        # The boards' 30-bit counters, which the unix port would hide.
        clock.ticks_us = lambda: (self.now_us + self._ticks_start_us) & clock.TICKS_MASK
        clock.ticks_ms = lambda: (self.now_us + self._ticks_start_us) // 1000 & clock.TICKS_MASK
        clock.ticks_add, clock.ticks_diff = clock.wrapping_add, clock.wrapping_diff
        clock.sleep_us, clock.sleep_ms = self.sleep_us, self.run
        if sys.implementation.name != "micropython":
            from soco_bms import app

            vars(app)["gc"] = _YoungHeap()

    def boot(self, folder: str) -> "Any":
        """Start the firmware with `folder` as its flash; returns `bms`."""
        # The chip's own pull-up counts: it is an RTC setting, which not every reset clears.
        if self.chip == "esp32" and self.is_high(_FLASH_VOLTAGE_PIN):
            raise OSError("GPIO12 is high at reset, so the flash gets 1.8 V and cannot be read")
        self._clear_memory()
        bms = startup.start(folder + "/")
        if self._memory and _started:
            self._memory.load(_started[-1]._app)
        return bms

    def slow_down(self, look_us: int) -> None:
        """From now on, each look at the millisecond clock is followed by this much work."""
        ticks_ms = clock.ticks_ms

        def slow_ticks_ms() -> int:
            now_ms = ticks_ms()
            self.sleep_us(look_us)
            return now_ms

        clock.ticks_ms = slow_ticks_ms

    def _clear_memory(self) -> None:
        if self.chip.startswith("esp32"):
            from soco_bms import _heap

            self._memory = Esp32Memory(self.chip)
            sys.modules["esp32"] = self._memory  # type: ignore[assignment]
            _heap._add_area = self._memory.add_area

    @property
    def radio(self) -> "Radio | None":
        return self._radio

    @radio.setter
    def radio(self, radio: "Radio | None") -> None:
        self._radio = radio
        self._after_tick = radio._run_stack if radio else None
        if radio:
            from . import bluetooth

            bluetooth._radio, sys.modules["bluetooth"] = radio, bluetooth
        elif sys.implementation.name == "micropython":
            sys.modules.pop("bluetooth", None)
        else:
            # This also hides a `bluetooth` package that the host may have.
            sys.modules["bluetooth"] = None  # type: ignore[assignment]
