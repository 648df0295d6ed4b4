"""What the display shows, and the task that keeps it up to date."""

from . import clock, health
from ._blinking import Led
from ._blinking import blink_times_ms as blink_times_ms
from .lcd import COLUMNS, Lcd
from .tracking.feeds import FALLBACK, HELD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from machine import I2C

    from .emulator import Emulator
    from .scheduler import Pause

_STATE_LINES = {
    health.NO_READING: "Bike not told",
    health.YIELDING: "Other battery!",
    health.NOT_POLLED: "Not polled",
    health.SWAPPED: "Swap A and B!",
    health.NOISY: "Noise on bus",
    health.SILENT: "No bike",
}
_FRESHNESS_LINES = {HELD: "Old values held", FALLBACK: "Fallback source"}
_SHORT_WORDS = (
    ("discharge", "dis"),
    ("charge", "chg"),
    ("over-current", "current"),
    (" warning", "?"),
    ("temperature", "temp"),
)
_SECONDS_PER_NOTE = 2
_REFRESH_MS = 250
# A display that lost power for a moment still acknowledges, but has forgotten its set-up.
_REFRESHES_PER_RESET = 40
_SEARCH_MS = 2000


def screen_lines(emulator: "Emulator") -> "tuple[str, str]":
    """The second line goes round all that there is to say."""
    told = emulator.battery.told
    state = emulator.state
    notes = ["!" + alarm for alarm in emulator.alarms]
    if emulator.freshness in _FRESHNESS_LINES:
        notes.append(_FRESHNESS_LINES[emulator.freshness])
    if state != health.ANSWERING or not told:
        notes.append(_STATE_LINES.get(state, ""))
    else:
        word = "Bike OK"
        if told.values["charging"]:
            word = "CHARGING"
        elif told.values["faults"]:
            word = "Fault {faults:02X}".format(**told.values)
        notes.append("{:<10}{:4d}C".format(word, told.values["temp"]))
    top = "{soc:3d}% {voltage:3d}V {current:4d}A".format(**told.values) if told else "No reading"
    note = notes[emulator.events.uptime_s // _SECONDS_PER_NOTE % len(notes)]
    if len(note) > COLUMNS:
        for word, short in _SHORT_WORDS:
            note = note.replace(word, short)
    return top, note


async def blink(set_led: "Callable[[bool], None]", emulator: "Emulator", pause: "Pause") -> None:
    await Led(emulator, set_led).run(pause)


async def _sleep(delay_ms: int) -> None:
    clock.sleep_us(1000 * delay_ms)


class Display:
    def __init__(
        self,
        i2c: "I2C",
        addresses: "list[int]",
        emulator: "Emulator",
        free_time: "Callable[[Pause], Awaitable[None]]",
    ) -> None:
        self.is_present = False
        self._lcds = [Lcd(i2c, address) for address in addresses]
        self._emulator = emulator
        self._free_time = free_time

    async def run(self, pause: "Pause") -> None:
        while True:
            for lcd in self._lcds:
                # A write to a stuck I2C bus can block for longer than a task's turn.
                await self._free_time(pause)
                try:
                    await self._drive(lcd, pause)
                except OSError:
                    self._set_present(False)
            await pause(_SEARCH_MS)

    def state(self) -> bool:
        return self.is_present

    def stop(self) -> None:
        """Show that the emulator has stopped, since the last lines would stay on the display."""
        if self.is_present:
            try:
                self._show_stopped().send(None)
            except (StopIteration, OSError):
                return

    async def _show_stopped(self) -> None:
        # A write may have been cut off half way.
        await self._lcd.reset(_sleep)
        await self._lcd.show(("Soco BMS", "Stopped"), _sleep)

    async def _drive(self, lcd: Lcd, pause: "Pause") -> None:
        while True:
            await lcd.reset(pause)
            self._lcd = lcd
            self._set_present(True)
            for _ in range(_REFRESHES_PER_RESET):
                await pause(_REFRESH_MS)
                await lcd.show(screen_lines(self._emulator), pause)

    def _set_present(self, is_present: bool) -> None:
        if is_present != self.is_present:
            self.is_present = is_present
            self._emulator.events.add(("display", is_present))
