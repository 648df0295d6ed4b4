"""From a reading to the bike's fields. docs/reference/policy.md states the rules for owners."""

from . import clock, fields
from .codes import FAULTS
from .packs.reading import implausibility
from .tracking.feeds import FALLBACK, FRESH, FRESH_MS, HELD, NONE, Feed, choose_feed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .packs.reading import Reading
    from .shapes.config import SourceConfig
    from .tracking.controller import Controller

    # All but the policy itself were released here.
    __all__ = [
        "FALLBACK", "FRESH", "HELD", "NONE", "Feed", "ReadingPolicy", "choose_feed",
        "implausibility",
    ]  # fmt: skip

# A charger gives 4 A or more. An offset of 2 A and a parked bike's draw stay below both of these.
_CHARGE_ON_MA = 3000
_CHARGE_OFF_MA = 2700
# The configuration has this where the owner has set nothing.
_UNSET_CHARGE_MA = 1000
_PARKED_MA = 1000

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


def _fitted(name: str, value: int, per_unit: int) -> int:
    """Round half away from zero, and clamp to what the frame can hold."""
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

    def __init__(self, config: "SourceConfig", controller: "Controller") -> None:
        self._controller = controller
        # The least current that raises the flag, and the least that keeps it up.
        self.charge_on_ma = config["charge_ma"]
        self._charge_off_ma = self.charge_on_ma // 2
        if not config.get("is_charge_ma_set", self.charge_on_ma != _UNSET_CHARGE_MA):
            self.charge_on_ma = _CHARGE_ON_MA
            self._charge_off_ma = _CHARGE_OFF_MA
        self._charge_after_ms: int = config["charge_after_ms"]
        self._charged_ms = 0
        self._last_ms: int | None = None

    def fields(self, reading: "Reading", now_ms: int, may_charge: bool = True) -> "dict[str, int]":
        """Return the fields that a plausible reading has a value for."""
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
        """Whether to set the flag. It stops the motor, so braking must never set it."""
        least_ma = self.charge_on_ma if self._last_ms is None else self._charge_off_ma
        # With a reversed sign, holding the bike on a hill by its throttle looks like charging.
        least_ma += max(self._controller.draw_ma - _PARKED_MA, 0)
        last_ms = self._last_ms
        self._last_ms = None
        if current_ma < least_ma or not self._controller.is_standing:
            return False
        self._last_ms = now_ms
        elapsed_ms = None if last_ms is None else clock.ticks_diff(now_ms, last_ms)
        if (
            elapsed_ms is None
            or not 0 <= elapsed_ms <= FRESH_MS
            or self._controller.moved_since_asked()
        ):
            self._charged_ms = 0
            return False
        self._charged_ms = min(self._charged_ms + elapsed_ms, self._charge_after_ms)
        return self._charged_ms == self._charge_after_ms
