"""What the LED shows, and the task that keeps it up to date."""

from . import health
from .tracking.feeds import FRESH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .emulator import Emulator
    from .scheduler import Pause

# Milliseconds on and off.
_BLINK_WAITING = (100, 900)
_BLINK_TROUBLE = (100, 100)
_STEADY = (500, 0)


def blink_times_ms(emulator: "Emulator") -> "tuple[int, int]":
    if emulator.state == health.ANSWERING and emulator.freshness == FRESH:
        return _STEADY
    return _BLINK_WAITING if emulator.state == health.SILENT else _BLINK_TROUBLE


class Led:
    """Steady while answering, a flash each second while there is no bike, fast for trouble."""

    def __init__(self, emulator: "Emulator", write: "Callable[[bool], None] | None") -> None:
        self._emulator = emulator
        self._write = write

    def set(self, is_on: bool) -> None:
        if self._write:
            self._write(is_on)

    def stop(self) -> None:
        self.set(False)

    async def run(self, pause: "Pause") -> None:
        while True:
            on_ms, off_ms = blink_times_ms(self._emulator)
            await self._show(True, on_ms, pause)
            if off_ms:
                await self._show(False, off_ms, pause)

    async def _show(self, is_on: bool, duration_ms: int, pause: "Pause") -> None:
        self.set(is_on)
        await pause(duration_ms)
