"""Calibrates the gauge, for an owner who has wired it already."""

from ..._basics.advice import command
from ..._basics.errors import UserError
from ..._bike.circuit.usb import usb_rule
from ..._bike.config.schema import Config
from ..._bike.form.quantities import volts_in
from ..._board.calls import STANDS_AS_A_FAULT, calibrate, calibration_doubt
from ..._board.usb import prompt_on
from .asking import BackError, ask, confirm, tell, tell_unbroken


def offer_calibration(port_name: str, board: str, config: Config) -> None:
    tell(
        "\nThe gauge needs calibrating once: 1 % off in the voltage is 4 points of charge. That "
        "is one of the wiring's last steps, so only say yes if you have done all those before it."
    )
    try:
        if confirm("Calibrate now?", False):
            tell(usb_rule(board, config.wiring.genuine_pico).text)
            tell(
                "With the main breaker on and the bike standing, measure the pack to a tenth of "
                "a volt: red where F2 joins it, and black on the bike's ground. Uncover that "
                "joint, and cover it again afterwards, only with the breaker off."
            )
            if _measure(port_name):
                return
    except (BackError, EOFError):
        tell()
    tell("To calibrate later, with your own reading in place of VOLTS:")
    tell_unbroken(f"  {command('board', 'calibrate', 'VOLTS', port=port_name)}")


def _measure(port_name: str) -> bool:
    """Whether a calibration was saved."""
    while voltage_v := ask("The pack's volts at rest, or Enter to skip", _as_volts):
        try:
            with prompt_on(port_name) as repl:
                doubt = calibration_doubt(repl, voltage_v)
            if doubt:
                tell(doubt)
                if confirm("Measure again?", True):
                    continue
                if not confirm("Save it all the same?", False):
                    return False
            with prompt_on(port_name) as repl:
                calibration = calibrate(repl, voltage_v)
        except UserError as error:
            tell_unbroken(f"Not calibrated: {error}")
            continue
        tell(f"Corrected by {(calibration.gain - 1) * 100:+.1f} %, and saved.")
        if calibration.kept_path:
            tell(f"The settings file that could not be read is kept as {calibration.kept_path}.")
        if doubt:
            tell(STANDS_AS_A_FAULT)
        return True
    return False


def _as_volts(line: str) -> float | None:
    voltage_v = volts_in(line)
    if line and not voltage_v:
        raise ValueError("Type what the multimeter shows, such as 67.2.")
    return voltage_v
