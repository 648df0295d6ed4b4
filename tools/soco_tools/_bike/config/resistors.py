"""The divider that suits a pack, in values that can be bought."""

from .chips import CHIPS

BOTTOM_KOHM = 10
_E24 = (
    *(10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30),
    *(33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91),
)
# A Pico could take more, but this way the usual packs have one divider for every board.
_MOST_PIN_V = 2.35
# Leaves room for tolerances, and for a charger that is set high.
_USED_SHARE_OF_ADC = 0.95


def top_resistor_kohm(full_v: float, chip: str) -> int:
    """Returns the least E24 value of which two in series keep a full pack in range."""
    most_v = min(_MOST_PIN_V, CHIPS[chip].adc_linear_v * _USED_SHARE_OF_ADC)
    least_kohm = BOTTOM_KOHM * (full_v / most_v - 1) / 2
    values_kohm = (step * decade for decade in (1, 10, 100) for step in _E24)
    return min(kohm for kohm in values_kohm if kohm >= least_kohm)
