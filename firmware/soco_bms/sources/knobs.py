"""Potentiometers, each driving any fields over a range. Other fields keep fixed values."""

from collections import deque

from . import KNOBS, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..shapes.config import SourceConfig
    from . import Parts

# Positions are in counts of a 12-bit ADC, which keeps every product a small int.
_FULL_SCALE = 4095
_SAMPLES_PER_READ = 16
_READS_AVERAGED = 2
# Under 0.5 % each way, so that every percent can still be reached.
_DEAD_BAND = 16
# Covers the dead band, the ADC's offset and a potentiometer's end resistance.
_END_MARGIN = 72
_TRAVEL = _FULL_SCALE - 2 * _END_MARGIN


class Knob:
    def __init__(self, read_u16: "Callable[[], int]") -> None:
        self._read_u16 = read_u16
        self._recent: deque[int] = deque((), _READS_AVERAGED)
        self._held: int | None = None

    def position(self) -> int:
        """0 to `_TRAVEL`. It follows the knob with some play, so that noise moves nothing."""
        total = 0
        for _ in range(_SAMPLES_PER_READ):
            total += self._read_u16()
        self._recent.append(total)
        average = sum(self._recent) // (len(self._recent) * _SAMPLES_PER_READ) >> 4
        held = average if self._held is None else self._held
        self._held = min(max(held, average - _DEAD_BAND), average + _DEAD_BAND)
        return min(max(self._held - _END_MARGIN, 0), _TRAVEL)


class KnobSource(Source):
    kind = KNOBS
    period_ms = 100

    def __init__(
        self, config: "SourceConfig", open_adc: "Callable[[int], Callable[[], int]]"
    ) -> None:
        super().__init__(config)
        knobs = config["knobs"]
        self._knobs = [(Knob(open_adc(knob["pin"])), knob["fields"]) for knob in knobs]
        for knob in knobs:
            for name in knob["fields"]:
                self._origins[name] = "knob on pin {}".format(knob["pin"])

    def read(self, now_ms: int) -> "dict[str, int]":
        values = dict(self._fixed)
        for knob, ranges in self._knobs:
            position = knob.position()
            for name, (first, last) in ranges.items():
                values[name] = first + ((last - first) * position + _TRAVEL // 2) // _TRAVEL
        return values


def open_source(config: "SourceConfig", parts: "Parts") -> KnobSource:
    return KnobSource(config, parts.hardware.adc)
