"""What is on a USB port, and which profiles fit it."""

from dataclasses import dataclass

from soco_bms.storage import CONFIG_FILE

from .._basics.errors import UserError
from .._bike.config.chips import CHIPS
from .._bike.config.load import load_profile
from .._bike.form.form import all_boards
from .._firmware.micropython import _update_advice, check_version
from .facts import ANSWER_S, Prompt, ask_facts, chip_of
from .out_of_memory import OutOfMemoryError

_INSTALLED_PROFILE = f"""
def _soco_profile():
    try:
        import json
        with open('/{CONFIG_FILE}') as file:
            return str(json.load(file)['board'])
    except Exception:
        return None
"""


@dataclass(frozen=True)
class Found:
    port_name: str
    machine: str
    chip: str
    version: str
    has_bluetooth: bool
    # The profiles for its chip, and those of them that fit its present MicroPython.
    chip_boards: tuple[str, ...]
    boards: tuple[str, ...]
    update_advice: str | None
    # What an earlier install left on it.
    config_text: str | None
    installed_board: str | None
    # Of Soco BMS, if its circuit has changed since.
    outdated_release: str | None


class NotReadyError(UserError):
    """`boards` are the profiles that flashing would make usable."""

    def __init__(self, problem: str, boards: tuple[str, ...], is_silent: bool = False) -> None:
        super().__init__(problem)
        self.boards, self.is_silent = boards, is_silent


def probe(prompt: Prompt) -> Found:
    try:
        facts = ask_facts(prompt)
    except OutOfMemoryError as error:
        raise NotReadyError(str(error), ()) from None
    except UserError:
        problem = f"No MicroPython answers on {prompt.port_name}."
        raise NotReadyError(problem, all_boards(), is_silent=True) from None
    machine, has_bluetooth = facts["machine"], bool(facts["has_bluetooth"])
    chip = chip_of(facts["port"], machine)
    if chip not in CHIPS:
        problem = f"This is a {machine}. Soco BMS needs a Pico, an ESP32 or an ESP32-S3."
        raise NotReadyError(problem, ())
    boards = chip_boards = tuple(name for name in all_boards() if load_profile(name).chip == chip)
    try:
        check_version(facts["version"], "The board")
    except UserError as error:
        raise NotReadyError(f"{error}.", chip_boards) from None
    if facts["port"] == "rp2":
        boards = tuple(name for name in boards if load_profile(name).has_radio == has_bluetooth)
    text = facts.get("config_text")
    return Found(
        prompt.port_name,
        machine,
        chip,
        facts["version"],
        has_bluetooth,
        chip_boards,
        boards,
        _update_advice(facts["version"], facts["port"]),
        text.decode(errors="replace") if text else None,
        None if text is None else _installed_board(prompt),
        facts.get("outdated_release"),
    )


def _installed_board(prompt: Prompt) -> str | None:
    try:
        name: str | None = prompt.evaluate(
            _INSTALLED_PROFILE, "globals().pop('_soco_profile')()", ANSWER_S
        )
    except UserError:
        return None
    return name
