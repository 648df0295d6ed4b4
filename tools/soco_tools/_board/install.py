"""Puts the firmware on a board that runs MicroPython, and confirms that it came up."""

import inspect
import re
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from soco_bms import __version__, sources
from soco_bms.storage import CONFIG_FILE

from .. import bootfile
from .._basics.advice import command, manual_command
from .._basics.errors import UserError
from .._basics.progress import BeginItem, Stage, unseen
from .._bike.circuit.upgrade import OUTDATED_RELEASES, Rewiring, rewirings
from .._bike.config.chips import CHIPS
from .._bike.config.load import load_profile, parse_config, read_config_text
from .._bike.config.resolve import board_config
from .._bike.config.review import review
from .._bike.config.schema import Config
from .._firmware import transfer
from .._firmware.build import CONFIG_TEXT_FILE, MPY_VERSION, PACKAGE_PATH, board_files
from .._firmware.micropython import _update_advice, check_version
from .out_of_memory import (
    OUT_OF_MEMORY,
    USE_LESS,
    OutOfMemoryError,
    make_room,
    means_out_of_memory,
)
from .remote import NoAnswerError, Remote, find_port

if TYPE_CHECKING:
    from soco_bms.shapes.config import BoardConfig

_STAGING = "soco_staging"
_PROBE_S = 25
_PROBE_TRIES = 3
_BOOT_S = 1.5
_STEP_S = 120
_COPY_S = 900
_RESTART_S = 60
_DOES_NOT_FIT = f"installed, but {OUT_OF_MEMORY}: {USE_LESS}"

_HELPERS = f"""
import os, sys
def _read(path):
    try:
        with open(path, 'rb') as file:
            return file.read()
    except OSError:
        return None
def _exists(path):
    try:
        return bool(os.stat(path))
    except OSError:
        return False
def _has_bluetooth():
    try:
        import bluetooth
    except ImportError:
        return False
    return hasattr(bluetooth, 'BLE')
def _outdated_release():
    for ending in ('mpy', 'py'):
        code = _read('/{PACKAGE_PATH}/__init__.' + ending) or b''
        for release in {OUTDATED_RELEASES}:
            if release.encode() in code:
                return release
def _remove(path):
    if _exists(path):
        if os.stat(path)[0] & 0x4000:
            for name in os.listdir(path):
                _remove(path + '/' + name)
            os.rmdir(path)
        else:
            os.remove(path)
"""

_FACTS = f"""dict(version='.'.join(map(str, sys.implementation.version[:3])), port=sys.platform,
mpy=getattr(sys.implementation, '_mpy', 0) & 255, machine=os.uname().machine,
has_bluetooth=_has_bluetooth(), has_main=_exists('/main.py'),
outdated_release=_outdated_release(), config_text=_read('/{CONFIG_TEXT_FILE}'))"""

# Only renames, so the old firmware is whole until the new one has all arrived.
# littlefs and FAT both rename over a file, but neither over a folder with files in it.
_SWAP = f"""
if not _exists('/lib'):
    os.mkdir('/lib')
if _exists('/{PACKAGE_PATH}'):
    os.rename('/{PACKAGE_PATH}', '/{_STAGING}/old')
for _name in ('{PACKAGE_PATH}', '{CONFIG_FILE}', '{CONFIG_TEXT_FILE}'):
    os.rename('/{_STAGING}/' + _name, '/' + _name)
{inspect.getsource(bootfile)}
os.rename('/{_STAGING}/boot.py', '/boot.py')
_remove('/{_STAGING}')
"""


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
    config = parse_config(text, config_path)
    resolved = board_config(board, config)
    remote = Remote(port_name or find_port())
    remote.check_port()
    with stage(f"Looking for MicroPython on {remote.port_name}", 0):
        facts = _probe(remote, board)
    say(f"Found MicroPython {facts['version']} on {remote.port_name}")
    if advises_updating and (advice := _update_advice(facts["version"], facts["port"])):
        updating = command("setup", port=port_name)
        say(f"Note: {advice} This offers to update it:\n  {updating}")
    if config_path is None and facts["config_text"]:
        say("Keeping the configuration that is on the board; --config replaces it")
        text = facts["config_text"].decode(errors="replace")
        config = parse_config(text, "the configuration on the board")
        resolved = board_config(board, config)
    hint = _check_radio(resolved, facts)
    for line in review(board, config):
        say(line)
    if hint:
        say(hint)
    if facts["has_main"]:
        say("Note: the board has a main.py. It stays, and must leave our pins alone")
    changes = _rewirings_for(facts, resolved, config)
    try:
        _put_on(remote, facts, resolved, text, say, stage)
    finally:
        # Even after a failure: the old release may be gone, and no later run could tell.
        _tell_of(changes, facts.get("outdated_release"), say)
    return changes


def _put_on(
    remote: Remote,
    facts: dict[str, Any],
    resolved: "BoardConfig",
    text: str,
    say: Callable[[str], None],
    stage: Stage,
) -> None:
    say("Copying the firmware")
    with stage("Preparing the files", 0):
        files = board_files(resolved, text, is_compiled=facts["mpy"] == MPY_VERSION)
        scripts = transfer.scripts(files, f"/{_STAGING}")
    with stage("Copying", len(scripts)) as begin_part:
        kept = _copy(remote, scripts, begin_part)
    if kept:
        say(f"The board's own boot.py is kept as /{kept}, and no longer runs")
    with stage("Restarting the board", 0):
        report = _restart(remote, facts["port"])
    if not report["running"]:
        if means_out_of_memory(report["reason"]):
            raise UserError(_DOES_NOT_FIT)
        raise UserError(f"installed, but the emulator did not start: {report['reason']}")
    if report["version"] != __version__:
        raise UserError(f"another soco_bms ({report['version']}) on the board hides this one")
    if report["settings_problem"]:
        say(f"Note: the saved settings are unusable ({report['settings_problem']})")
    if saved := [name for name, origin in report["origins"].items() if "override" in origin]:
        say(f"Saved settings are kept, and override {', '.join(sorted(saved))}")
    print(f"Soco BMS {__version__} is running on {remote.port_name}", flush=True)


def _rewirings_for(
    facts: dict[str, Any], resolved: "BoardConfig", config: Config
) -> list[Rewiring]:
    as_wired = resolved
    if facts["config_text"]:
        # The circuit was built for the configuration that is on the board.
        with suppress(UserError):
            old_config = parse_config(facts["config_text"].decode(errors="replace"))
            as_wired = board_config(resolved["board"], old_config)
    chip = chip_of(facts["port"], facts["machine"])
    return rewirings(facts.get("outdated_release"), as_wired, chip, config.wiring.transceiver)


def _tell_of(changes: list[Rewiring], release: str | None, say: Callable[[str], None]) -> None:
    if changes and release:
        say(
            f"The board had release {release}. If you wired it by that release's manual, switch "
            "the main breaker off, unplug USB, and make these changes."
        )
    for change in changes:
        say(f"- {'BEFORE YOU RIDE: ' * change.is_urgent}{change.text}")
    if changes:
        say(f"For the drawings:\n  {manual_command('wiring')}")


def _probe(remote: Remote, board: str) -> dict[str, Any]:
    facts = ask_facts(remote)
    check_version(facts["version"], "the board")
    chip = chip_of(facts["port"], facts["machine"])
    wanted = load_profile(board)
    # A Pico 2 has a Pico's pins. A radio profile has to name the very board.
    is_superset = (wanted.chip, chip) == ("rp2040", "rp2350") and not wanted.has_radio
    if chip != wanted.chip and not is_superset:
        advice = "" if chip in CHIPS else "; Soco BMS needs a Pico, an ESP32 or an ESP32-S3"
        if facts["port"] == "rp2":
            advice = f"; use --board {_pico_profile(facts)}"
        raise UserError(f"--board {board} does not fit this board, a {facts['machine']}{advice}")
    return facts


def _pico_profile(facts: dict[str, Any]) -> str:
    is_rp2350 = chip_of(facts["port"], facts["machine"]) == "rp2350"
    return "pico" + "2" * is_rp2350 + "-w" * bool(facts.get("has_bluetooth"))


def _check_radio(resolved: "BoardConfig", facts: dict[str, Any]) -> str | None:
    """Refuses a build that needs a radio which is not there. Returns a note on an unused one."""
    is_pico, board = facts["port"] == "rp2", resolved["board"]
    if facts.get("has_bluetooth"):
        if is_pico and not resolved["has_radio"]:
            return (
                f"Note: this board has a radio, and --board {board} leaves it and the LED off; "
                f"--board {_pico_profile(facts)} uses both"
            )
    elif is_pico and resolved["has_radio"]:
        raise UserError(
            f"--board {board} does not fit this board, a {facts['machine']} with no Bluetooth: "
            f"flash the W's own image from micropython.org, or use --board {_pico_profile(facts)}"
        )
    elif sources.RADIO_PACK in sources.names_in(resolved["source"]):
        raise UserError(
            "this board's MicroPython has no bluetooth module: flash one from micropython.org"
        )
    return None


def ask_facts(remote: Remote) -> dict[str, Any]:
    """Opening its port can reset a board, which misses what it is sent while it boots."""
    for attempt in range(_PROBE_TRIES):
        if attempt:
            time.sleep(_BOOT_S)
        try:
            facts: dict[str, Any] = remote.evaluate(_HELPERS, _FACTS, _PROBE_S)
        except NoAnswerError as error:
            problem = str(error)
        else:
            return facts
    if means_out_of_memory(problem):
        raise OutOfMemoryError(make_room(remote.port_name))
    raise UserError(
        f"no MicroPython prompt on {remote.port_name}: flash it from micropython.org, "
        f"or give another --port ({problem})"
    )


def chip_of(port: str, machine: str) -> str | None:
    """`machine` ends with the chip, spelled as its board's maker likes: ESP32C3, ESP32-S2FN4R2."""
    if port == "rp2":
        return "rp2350" if "RP2350" in machine else "rp2040"
    # ESP32-PICO-D4, ESP32-D2WD and ESP32-S0WD are the first ESP32.
    series = re.findall(r"esp32[-_ ]?([chps][1-9]\d*)", machine.lower())
    return "esp32" + "".join(series[-1:]) if port == "esp32" else None


def _copy(remote: Remote, scripts: list[str], begin_part: BeginItem) -> str | None:
    def follow(line: str) -> None:
        if line.startswith(transfer.BEGUN_MARK):
            begin_part(line.removeprefix(transfer.BEGUN_MARK))

    try:
        remote.evaluate(_HELPERS, f"_remove('/{_STAGING}')", _STEP_S)
        with tempfile.TemporaryDirectory() as folder:
            words = []
            for number, script in enumerate(scripts):
                Path(folder, f"{number}.py").write_text(script, "ascii")
                words += ["run", f"{number}.py", "+"]
            remote.run(*words[:-1], timeout_s=_COPY_S, folder=Path(folder), on_line=follow)
        kept: str | None = remote.evaluate(_HELPERS + _SWAP, "_kept", _STEP_S)
    except NoAnswerError as error:
        if means_out_of_memory(str(error)):
            raise OutOfMemoryError(make_room(remote.port_name)) from None
        raise UserError(f"copying failed; check the cable and install again ({error})") from None
    return kept


def _ask_to_reset(remote: Remote) -> None:
    # The port can vanish under mpremote, so only the board's next answer tells if it worked.
    with suppress(NoAnswerError):
        remote.run("reset", timeout_s=_STEP_S)


def _restart(remote: Remote, port: str) -> dict[str, Any]:
    """A hard reset, since nothing less stops a watchdog. The port may vanish for a while."""
    _ask_to_reset(remote)
    deadline_s = time.monotonic() + _RESTART_S
    # A Pico's USB starts after boot.py. An ESP32 listens sooner, and a Ctrl-C could end its boot.
    problem, pause_s = "it never reset", _BOOT_S / 3 if port == "rp2" else _BOOT_S
    while time.monotonic() < deadline_s:
        time.sleep(pause_s)
        pause_s = _BOOT_S
        try:
            # Until the reset takes hold, the swap's variables are still there.
            report: dict[str, Any] | None = remote.evaluate(
                "", "None if '_kept' in globals() else bms.report()", _PROBE_S
            )
        except NoAnswerError as error:
            problem = str(error)
            continue
        if report:
            return report
        # It missed the request, or our Ctrl-C came before it had acted on it.
        _ask_to_reset(remote)
    if means_out_of_memory(problem):
        raise UserError(_DOES_NOT_FIT)
    raise UserError(f"installed, but the board did not come back: plug it in again ({problem})")
