"""Finds the board, and settles which profile it is."""

from dataclasses import dataclass
from typing import Any

from .._progress import Stage
from ..config.chips import CHIPS
from ..config.load import load_profile
from ..config.schema import Profile
from ..errors import UserError
from ..install import ask_facts, chip_of
from ..micropython import check_version
from ..ports import usb_ports
from ..remote import NATIVE_USB_VENDORS, Remote
from ..resources import board_names
from ._asking import choose, tell, tell_unbroken
from ._flashing import flashing_steps

_AGAIN, _GO_ON = "Look again", "Go on without a board, and only write the file"


@dataclass(frozen=True)
class Board:
    name: str
    profile: Profile
    has_radio: bool
    # None if there is no board to install on.
    remote: Remote | None = None


class _NotReadyError(Exception):
    """`names` are the profiles that flashing would make usable."""

    def __init__(self, problem: str, names: list[str]) -> None:
        super().__init__(problem)
        self.names = names


def find_board(given_port: str | None, stage: Stage) -> Board:
    name: str | None = None
    while True:
        port_name = given_port or _pick_port()
        if port_name == _AGAIN:
            continue
        if port_name == _GO_ON:
            break
        try:
            return _identify(port_name, name, stage)
        except _NotReadyError as error:
            tell(f"\n{error}")
            if error.names:
                name = name if name in error.names else _pick_profile(error.names)
                tell("\nTo put MicroPython on it:", "bold")
                for step in flashing_steps(load_profile(name), port_name):
                    tell_unbroken(f"  {step}")
        if choose("What now?", [(label, label) for label in (_AGAIN, _GO_ON)]) == _GO_ON:
            break
    name = name or _pick_profile(_all_names())
    profile = load_profile(name)
    return Board(name, profile, profile.has_radio)


def _pick_port() -> str | None:
    """Asks unless there is one port that is surely a board: a probe types into an RS485 bus."""
    ports = usb_ports()
    native = [name for name, vendor in ports if vendor in NATIVE_USB_VENDORS]
    if len(native) == len(ports) <= 1:
        return native[0] if native else None
    options = [(f"{name}, a Pico or an ESP32", name) for name in native]
    options += [
        (f"{name}, an ESP32 or some adapter", name) for name, _ in ports if name not in native
    ]
    options += [(_AGAIN, _AGAIN), (_GO_ON, _GO_ON)]
    question = (
        "Which port is the board? Setup will type into it, so do not pick a USB-RS485 adapter. "
        "If unsure, unplug the board and look again: its port is the one that goes."
    )
    return choose(question, options, 1 if native else len(options))


def _identify(port_name: str | None, expected_name: str | None, stage: Stage) -> Board:
    if port_name is None:
        raise _NotReadyError(
            "No board was found. A new Pico shows no port until it has MicroPython, and no "
            "board does on a cable that only charges.",
            _all_names(),
        )
    remote = Remote(port_name)
    facts = _probe(remote, stage)
    chip, has_radio = chip_of(facts["port"], facts["machine"]), bool(facts["has_bluetooth"])
    if chip not in CHIPS:
        raise _NotReadyError(
            f"This is a {facts['machine']}. Soco BMS needs a Pico, an ESP32 or an ESP32-S3.", []
        )
    names = [name for name in _all_names() if load_profile(name).chip == chip]
    try:
        check_version(facts["version"], "The board")
    except UserError as error:
        raise _NotReadyError(f"{error}.", names) from None
    tell(f"\nFound a {facts['machine']} on {port_name}, with MicroPython {facts['version']}.")
    if facts["port"] == "rp2":
        names = [name for name in names if load_profile(name).has_radio == has_radio]
    if not has_radio:
        tell("It has no Bluetooth. If it should, it has another board's MicroPython on it.")
    name = expected_name if expected_name in names else _pick_profile(names)
    return Board(name, load_profile(name), has_radio, remote)


def _probe(remote: Remote, stage: Stage) -> dict[str, Any]:
    try:
        remote.check_port()
    except UserError as error:
        raise _NotReadyError(f"{error}.", []) from None
    try:
        with stage(f"Looking for MicroPython on {remote.port_name}", 0):
            return ask_facts(remote)
    except UserError:
        raise _NotReadyError(
            f"No MicroPython answers on {remote.port_name}.", _all_names()
        ) from None


def _all_names() -> list[str]:
    """The Picos first, as most owners have one."""
    return sorted(board_names(), key=lambda name: not name.startswith("pico"))


def _pick_profile(names: list[str]) -> str:
    if len(names) == 1:
        tell(f"Setting up: {load_profile(names[0]).title}.")
        return names[0]
    return choose("Which board do you have?", [(load_profile(n).title, n) for n in names])
