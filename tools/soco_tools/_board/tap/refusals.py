"""What it means when the board answers the call of its tap with an error."""

import re

from ..._basics.advice import command
from ..._basics.errors import UserError, printable
from ..off_switch import how_to_start
from ..out_of_memory import USE_LESS, OutOfMemoryError, means_out_of_memory
from .release_1_1 import code_of_not_running

_NOT_RUNNING = re.compile(r"Soco BMS is not running: (.*?)(?: \[(\w+)\])?$")
# The board's own advice, for its prompt. Ours follows it.
_ITS_ADVICE = "; install again"


class NotRunningError(UserError):
    """The firmware is there, and says why it has not started."""

    # One of those in the firmware's startup.py.
    _code = "failed"
    _reason = ""


class FirstReleaseError(UserError):
    """Release 1.0.0 has no tap."""


def install_again(port_name: str) -> str:
    return f"install again: {command('setup', port=port_name)}"


def refusal(error_line: str, port_name: str) -> UserError:
    if found := _NOT_RUNNING.search(error_line):
        return _not_running(found[1], found[2] or code_of_not_running(found[1]), port_name)
    if error_line.startswith("NameError"):
        setup = command("setup", port=port_name)
        return UserError(f"Soco BMS is not on this board. Install it: {setup}")
    if error_line.startswith("AttributeError") and "'_tap'" in error_line:
        return FirstReleaseError(
            f"the board's firmware is too old for this: {install_again(port_name)}"
        )
    if means_out_of_memory(error_line):
        return OutOfMemoryError(USE_LESS)
    if error_line.startswith("ImportError"):
        # MicroPython takes a MemoryError in the search for a module for "no such file".
        return UserError(
            f"the board is out of memory, or has lost a file: {USE_LESS}. "
            f"For a lost file, {install_again(port_name)}"
        )
    return UserError(f"the board could not start its tap: {printable(error_line)}")


def failure(error_line: str, port_name: str) -> UserError:
    if means_out_of_memory(error_line):
        return OutOfMemoryError(USE_LESS)
    return UserError(
        f"the board's tap has failed: {printable(error_line)}. This may say more: "
        + command("board", "status", port=port_name)
    )


def _not_running(reason: str, code: str, port_name: str) -> NotRunningError:
    reason = printable(reason.removesuffix(_ITS_ADVICE))
    advice = f"{reason}; {install_again(port_name)}"
    if code == "off_file":
        advice = how_to_start(port_name)
    error = NotRunningError(f"Soco BMS is not running: {advice}")
    error._code, error._reason = code, reason
    return error
