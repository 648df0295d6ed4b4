"""A Pico W's LED. Each change is a command to the radio chip, and waits for its answer."""

from .. import clock
from .._blinking import Led

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..emulator import Emulator
    from ..scheduler import Pause

# Several looks fit into the time just after a poll.
_TURN_CHECK_MS = 15
# The driver hides a dead radio chip, but starts it anew for each write, which takes over 70 ms.
_SLOW_WRITE_MS = 50


class RadioLed(Led):
    def __init__(self, emulator: "Emulator", may_block: "Callable[[], bool]") -> None:
        super().__init__(emulator, None)
        self._may_block = may_block
        self._is_on = False

    def start(self, open_led: "Callable[[], Callable[[bool], None]]") -> None:
        """Open the LED, outside any tick. Until this returns, a tick writes nothing to it."""
        try:
            write = open_led()
        except Exception as error:
            self._emulator.events.add_error("LED", error)
            return
        self._try_write(write, True)

    def set(self, is_on: bool) -> None:
        if self._write and is_on != self._is_on:
            self._try_write(self._write, is_on)

    def _try_write(self, write: "Callable[[bool], None]", is_on: bool) -> None:
        self._write = None
        began_ms = clock.ticks_ms()
        write(is_on)
        self._is_on = is_on
        if clock.age_ms(began_ms, clock.ticks_ms()) < _SLOW_WRITE_MS:
            self._write = write
        else:
            self._emulator.events.add(("slow_led",))

    async def _show(self, is_on: bool, duration_ms: int, pause: "Pause") -> None:
        while self._write and is_on != self._is_on and not self._may_block():
            await pause(_TURN_CHECK_MS)
        await super()._show(is_on, duration_ms, pause)
