"""Makes a flash erase end at the one microsecond that stops the timer of MicroPython 1.24.

Its alarm handler (pico-sdk 2.0.0, issue 1953) reads the time, sets the next alarm, and then
judges by the time that it read. If the alarm fell due in between, it waits for the counter to
wrap. Only a handler that is a whole period late can be that close, and an erase makes it so.
"""

from .pico import Pico

_ERASE_COMMAND = 0x20
_ERASE_US = 45_000
# The default alarm pool's.
_ALARM = 3
_ALARM_REGISTER = 0x1C
_COUNTER_PERIOD_US = 1 << 32
# After an erase the flash's cache is empty, which the emulator does not model.
_CACHE_MISSES_US = 2
# The alarm is then past when it is set, and was still to come when the time was read.
_AIMED_LATENESS_US = 1.5
_TOLERANCE_US = 0.4


class AimedErases:
    """Times flash erases to hit the timer's alarm.

    Each erase corrects the aim of the next. `hit_count` counts those that were on the mark.
    """

    def __init__(self, pico: Pico, period_us: int) -> None:
        self.hit_count = 0
        self._pico = pico
        self._period_us = period_us
        self._timer = next(each for each in pico.mcu.peripherals.values() if _is_timer(each))
        self._write = self._timer.write_uint32
        self._timer.write_uint32 = self._write_exactly
        self._lead_us = 100.0
        self._aimed_us: int | None = None
        pico.on_flash_write = self._lengthen_erase

    def _lengthen_erase(self) -> None:
        if self._pico.mcu.ssi._tx_buffer[0] != _ERASE_COMMAND:
            return
        end_us = self._timer._micros() + _ERASE_US + self._lead_us
        wait_us = (self._timer.alarms[_ALARM].target_micros - end_us) % self._period_us
        self._aimed_us = round(end_us + wait_us)
        self._pico.mcu.clock.tick(wait_us * 1000)

    def _write_exactly(self, offset: int, value: int) -> None:
        if offset != _ALARM_REGISTER:
            self._write(offset, value)
            return
        if value == self._aimed_us:
            self._pico.mcu.clock.tick(_CACHE_MISSES_US * 1000)
            error_us = self._timer._micros() - value - _AIMED_LATENESS_US
            self._aimed_us = None
            self._lead_us = self._lead_us + error_us
            self.hit_count += abs(error_us) < _TOLERANCE_US
        self._write(offset, value)
        # rp2040py rounds the wait down, so its alarms come up to 1 us early.
        wait_us = value - self._timer._micros()
        wait_us = max(wait_us, 0) if wait_us > -1 else wait_us + _COUNTER_PERIOD_US
        self._timer.alarms[_ALARM].clock_alarm.schedule(wait_us * 1000)


def _is_timer(peripheral: object) -> bool:
    return type(peripheral).__name__ == "RPTimer"
