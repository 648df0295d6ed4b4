"""The gauge's divider, and the pin for its temperature sensor."""

from ..config.chips import CHIPS
from ..config.resistors import BOTTOM_KOHM, top_resistor_kohm
from ..config.schema import Profile
from .answers import Divider


def divider_for(full_v: float, chip: str) -> Divider:
    return Divider(2 * top_resistor_kohm(full_v, chip), BOTTOM_KOHM)


def is_in_range(divider: Divider, full_v: float, chip: str) -> bool:
    return full_v * divider.bottom_kohm / sum(divider) <= CHIPS[chip].adc_linear_v


def ntc_pin(profile: Profile, is_bms_wired: bool) -> int | None:
    """The first analog pin that the divider and a BMS's link leave free."""
    taken = (profile.link.tx, profile.link.rx) if is_bms_wired else ()
    free = [pin for pin in profile.analog_pins if pin not in taken]
    return free[1] if len(free) > 1 else None
