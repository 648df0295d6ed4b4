"""The rules between a source and the wire. docs/policy.md states them for owners."""

from . import clock, fields
from .codes import FAULTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .health import Controller
    from .packs.reading import Reading
    from .sources import Source

FRESH = "fresh"
HELD = "held"
FALLBACK = "fallback"
NONE = "none"

# More than twice the slowest BMS's period.
_FRESH_MS = 5000
# The board boots at each ignition-on, and error 94 follows in 3 s. A BMS that is up needs less.
_FIRST_READING_MS = 500

_LEAST_MV, _MOST_MV = 5000, 255_499
# Some packs overshoot a little when full.
_MOST_PERMILLE = 1050
_MOST_MA = 1_500_000

# Below this share of `charge_ma` the charger counts as gone.
_CHARGE_OFF_DIVISOR = 2

_CHARGE_STOPPED = FAULTS["charge_stopped"][0]
_CHARGE_OVERCURRENT = FAULTS["charge_overcurrent"][0]
_DISCHARGE_OVERCURRENT = FAULTS["discharge_overcurrent"][0]
_FAULT_BITS = {
    "cell high": _CHARGE_STOPPED,
    "pack high": _CHARGE_STOPPED,
    "charge too hot": _CHARGE_STOPPED,
    "charge too cold": _CHARGE_STOPPED,
    "too low to charge": _CHARGE_STOPPED,
    "charge MOSFET open": _CHARGE_STOPPED,
    "charge fuse": _CHARGE_STOPPED,
    "charge over-current": _CHARGE_OVERCURRENT,
    "charge short circuit": _CHARGE_OVERCURRENT,
    "discharge over-current": _DISCHARGE_OVERCURRENT,
    "short circuit": _DISCHARGE_OVERCURRENT,
}


def implausibility(reading: "Reading") -> "str | None":
    """What makes it no reading at all."""
    if not _LEAST_MV <= reading.voltage_mv <= _MOST_MV:
        return f"{reading.voltage_mv // 1000} V"
    if not 0 <= reading.soc_permille <= _MOST_PERMILLE:
        return f"{reading.soc_permille // 10} %"
    if abs(reading.current_ma) > _MOST_MA:
        return f"{reading.current_ma // 1000} A"
    return None


def _fitted(name: str, value: int, per_unit: int) -> int:
    """Rounded half away from zero, and clamped to what the frame can hold."""
    whole = (abs(value) + per_unit // 2) // per_unit
    low, high, _ = fields.LIMITS[name]
    return min(max(-whole if value < 0 else whole, low), high)


def _fault_bits(reading: "Reading") -> int:
    bits = 0
    for alarm in reading.alarms:
        bits |= _FAULT_BITS.get(alarm, 0)
        if alarm == "over-current":
            is_charge_side = reading.current_ma > 0 or reading.charge_mosfet is False
            bits |= _CHARGE_OVERCURRENT if is_charge_side else _DISCHARGE_OVERCURRENT
    return bits


class ReadingPolicy:
    """Turns a measurement into the bike's fields."""

    def __init__(self, config: "dict[str, Any]", controller: "Controller") -> None:
        self._controller = controller
        self._charge_ma: int = config["charge_ma"]
        self._charge_after_ms: int = config["charge_after_ms"]
        self._charged_ms = 0
        self._last_ms: int | None = None

    def fields(self, reading: "Reading", now_ms: int, may_charge: bool = True) -> "dict[str, int]":
        """Those that a plausible reading has a value for."""
        values = {
            "voltage": _fitted("voltage", reading.voltage_mv, 1000),
            "soc": _fitted("soc", reading.soc_permille, 10),
            "current": _fitted("current", reading.current_ma, 1000),
            "faults": _fault_bits(reading),
            "charging": int(self._is_charging(reading.current_ma if may_charge else 0, now_ms)),
        }
        if reading.temp_dc is not None:
            values["temp"] = _fitted("temp", reading.temp_dc, 10)
        if reading.cycles is not None:
            values["cycles"] = _fitted("cycles", reading.cycles, 1)
        return values

    def _is_charging(self, current_ma: int, now_ms: int) -> bool:
        """The flag stops the motor from starting, so regenerative braking must never set it."""
        least_ma = self._charge_ma // (_CHARGE_OFF_DIVISOR if self._last_ms is not None else 1)
        last_ms, self._last_ms = self._last_ms, None
        if current_ma < least_ma or not self._controller.is_standing:
            return False
        self._last_ms = now_ms
        elapsed_ms = None if last_ms is None else clock.age_ms(last_ms, now_ms)
        if elapsed_ms is None or elapsed_ms > _FRESH_MS or self._controller.moved_since_asked():
            self._charged_ms = 0
            return False
        self._charged_ms = min(self._charged_ms + elapsed_ms, self._charge_after_ms)
        return self._charged_ms == self._charge_after_ms


class Feed:
    """A source, and its last word."""

    def __init__(self, source: "Source", now_ms: int) -> None:
        self.source = source
        self.values: dict[str, int] | None = None
        self.age_ms = 0
        self._aged_ms = now_ms

    def take(self, values: "dict[str, int]", now_ms: int) -> None:
        self.values, self.age_ms, self._aged_ms = values, 0, now_ms

    def age(self, now_ms: int) -> None:
        """Adds up the age in steps and caps it, so that it outlasts a wrap of the ticks."""
        step_ms = clock.age_ms(self._aged_ms, now_ms)
        self.age_ms, self._aged_ms = min(self.age_ms + step_ms, 1 << 28), now_ms
        is_confirmed = self.age_ms <= _FRESH_MS and self.source.may_charge()
        if self.values and self.values["charging"] and not is_confirmed:
            # A flag that nobody confirms any more would strand the rider.
            self.values = dict(self.values, charging=0)


def choose_feed(feeds: "list[Feed]", hold_ms: int, keeps_holding: bool) -> "tuple[str, Feed]":
    """Whose values the bike gets. The first feed is the main one, and a second is its fallback."""
    main = feeds[0]
    if main.values is None:
        if main.age_ms <= _FIRST_READING_MS:
            return NONE, main
    elif main.age_ms <= hold_ms:
        return FRESH if main.age_ms <= _FRESH_MS else HELD, main
    for feed in feeds[1:]:
        if feed.values and feed.age_ms <= hold_ms:
            return FALLBACK, feed
    heard = [feed for feed in feeds if feed.values]
    if keeps_holding and heard:
        return HELD, min(heard, key=lambda feed: feed.age_ms)
    return NONE, main
