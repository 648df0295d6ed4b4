"""The name on a board that keeps Soco BMS from starting."""

from soco_bms.storage import OFF_FILE

from .._basics.advice import command
from .repl import Repl

# Stopping lets go of the bus, and tells an ESP32 that the next reset is no crash.
STOP = "try:bms.stop()\nexcept Exception:pass"
_OS, _PATH = "__import__('os')", f"'/{OFF_FILE}'"


def is_off(repl: Repl) -> bool:
    return OFF_FILE in repl.value_of(f"{_OS}.listdir('/')")


def how_to_start(port_name: str) -> str:
    return "it was switched off. Start it with: " + command("board", "restart", port=port_name)


def switch_off(repl: Repl) -> None:
    """Opening a file takes over 1 KB in one piece. A folder takes none, and does as well."""
    repl.run(f"try:open({_PATH},'w').close()\nexcept MemoryError:{_OS}.mkdir({_PATH})")


def switch_on(repl: Repl) -> None:
    repl.run(f"try:{_OS}.remove({_PATH})\nexcept OSError:{_OS}.rmdir({_PATH})")


def unload_firmware(repl: Repl) -> None:
    """Gives the board all of its RAM back. Soco BMS starts again at the next reset."""
    if is_off(repl):
        return
    switch_off(repl)
    try:
        repl.run(STOP)
        repl.soft_reset()
    finally:
        switch_on(repl)
