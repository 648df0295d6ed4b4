"""An analog pin as a voltmeter that notices a loose wire."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_VOLTMETER_SAMPLES = 16
# Of 65535: within 1 % of either end, or unsteady by 10 %, as a loose wire is.
_LEAST_COUNTS = 650
_MOST_COUNTS = 64900
_MOST_SPREAD_COUNTS = 6500
_RP2_VOLTS_PER_COUNT = 3.3 / 65535


class Voltmeter:
    def __init__(self, adc: "Any", is_calibrated: bool) -> None:
        self._adc = adc
        self._is_calibrated = is_calibrated

    def read(self) -> "float | None":
        """Volts at the pin, or None if it is at either end of its range or floats."""
        read_u16 = self._adc.read_u16
        counts: list[int] = [read_u16() for _ in range(_VOLTMETER_SAMPLES)]
        least = min(counts)
        most = max(counts)
        if least < _LEAST_COUNTS or most > _MOST_COUNTS or most - least > _MOST_SPREAD_COUNTS:
            return None
        if self._is_calibrated:
            total_uv: int = sum(self._adc.read_uv() for _ in range(_VOLTMETER_SAMPLES))
            return total_uv / _VOLTMETER_SAMPLES / 1e6
        return sum(counts) / _VOLTMETER_SAMPLES * _RP2_VOLTS_PER_COUNT
