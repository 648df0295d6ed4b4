"""`soco-bms install`: each step of an install, in words."""

from collections.abc import Callable
from pathlib import Path

from soco_bms import __version__

from ..._basics.advice import command, manual_command
from ..._basics.progress import Stage, unseen
from ..._bike.circuit.upgrade import Rewiring
from ..._bike.config.load import parse_config, read_config_text
from ..._bike.config.resolve import board_config
from ..._board.facts import ask_facts, check_board_fits
from ..._board.install import plan_install, put_on
from ..._board.usb import find_port, prompt_on
from ..._firmware.micropython import _update_advice


def install(
    board: str,
    config_path: Path | None,
    port_name: str | None,
    say: Callable[[str], None],
    stage: Stage = unseen,
    *,
    advises_updating: bool = True,
) -> list[Rewiring]:
    """Returns what the owner has been told to change in the circuit."""
    text = read_config_text(config_path)
    origin = config_path or "configuration"
    # A mistake in the file is found before any board is asked for.
    board_config(board, parse_config(text, config_path))
    name = port_name or find_port()
    with prompt_on(name) as repl:
        with stage(f"Looking for MicroPython on {name}", 0):
            facts = ask_facts(repl)
        check_board_fits(board, facts)
        say(f"Found MicroPython {facts['version']} on {name}")
        if advises_updating and (advice := _update_advice(facts["version"], facts["port"])):
            say(f"Note: {advice} This offers to update it:\n  {command('setup', port=port_name)}")
        if config_path is None and facts["config_text"]:
            say("Keeping the configuration that is on the board; --config replaces it")
            text = facts["config_text"].decode(errors="replace")
            origin = "the configuration on the board"
        plan = plan_install(board, text, origin, facts)
        for line in [*plan.notes, "Copying the firmware"]:
            say(line)
        try:
            put_on(repl, plan, say, stage)
            print(f"Soco BMS {__version__} is running on {name}", flush=True)
        finally:
            _tell_of(plan.rewirings, facts.get("outdated_release"), say)
    return plan.rewirings


def _tell_of(changes: list[Rewiring], release: str | None, say: Callable[[str], None]) -> None:
    if changes and release:
        say(
            f"The board had release {release}. If you wired it by that release's manual, switch "
            "the main breaker off, unplug USB, and make these changes."
        )
    for change in changes:
        say(f"- BEFORE YOU RIDE: {change.text}" if change.is_urgent else f"- {change.text}")
    if changes:
        say(f"For the drawings:\n  {manual_command('wiring')}")
