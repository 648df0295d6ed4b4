"""The gauge's resistors, and its calibration."""

from soco_bms.console import USUAL_CORRECTION

from ..config.chips import CHIPS
from ..remote import Remote
from ._asking import ask, confirm, read_number, tell, tell_unbroken

BOTTOM_KOHM = 10
_E24 = (
    *(10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30),
    *(33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91),
)
# A Pico could take more, but one divider then suits every board, as in docs/gauge.md.
_MOST_PIN_V = 2.35
# Leaves room for tolerances, and for a charger that is set high.
_USED_SHARE_OF_ADC = 0.95
_ANSWER_S = 30

_CALIBRATE = """
def _soco_calibrate(voltage):
    try:
        bms.calibrate(voltage=voltage)
        bms.save()
    except (ValueError, OSError) as error:
        return str(error)
    return bms._app.gauge.gain
"""


def top_resistor_kohm(full_v: float, chip: str) -> int:
    """Each of the two in series: the smallest of E24 that keeps a full pack in range."""
    most_v = min(_MOST_PIN_V, CHIPS[chip].adc_linear_v * _USED_SHARE_OF_ADC)
    least_kohm = BOTTOM_KOHM * (full_v / most_v - 1) / 2
    return min(step * decade for decade in (1, 10) for step in _E24 if step * decade >= least_kohm)


def offer_calibration(remote: Remote) -> None:
    tell("\nThe gauge needs calibrating: 1 % off in the voltage is 4 points of charge.")
    tell("That takes a multimeter, the divider on the pack, and this laptop off its charger.")
    is_wanted = confirm("Calibrate now?", False)
    while is_wanted and (
        voltage_v := ask("The pack's volts at rest, or Enter to skip", _as_volts)
    ):
        call = f"globals().pop('_soco_calibrate')({voltage_v})"
        answer = remote.evaluate(_CALIBRATE, call, _ANSWER_S)
        if isinstance(answer, str):
            tell(f"The board refuses: {answer}.")
            continue
        tell(f"Corrected by {(answer - 1) * 100:+.1f} %, and saved.")
        if abs(answer - 1) <= USUAL_CORRECTION:
            return
        tell("That is more than tolerances explain. Check the resistors and the reading.")
        if not confirm("Measure again?", True):
            return
    tell("To calibrate later, with your own reading in place of 67.2:")
    tell_unbroken('  mpremote resume exec "bms.calibrate(voltage=67.2); bms.save()"')


def _as_volts(line: str) -> float | None:
    voltage_v = read_number(line, "V")
    if line and not voltage_v:
        raise ValueError("Type what the multimeter shows, such as 67.2.")
    return voltage_v
