"""Puts the firmware on a board that runs MicroPython, and confirms that it came up."""

import inspect
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from soco_bms import __version__
from soco_bms.storage import CONFIG_FILE, OFF_FILE

from .. import bootfile
from .._basics.errors import UserError
from .._basics.progress import Stage, unseen
from .._bike.circuit.upgrade import Rewiring, rewirings
from .._bike.config.load import parse_config
from .._bike.config.resolve import board_config
from .._bike.config.review import review
from .._bike.config.schema import Config
from .._firmware import transfer
from .._firmware.build import CONFIG_TEXT_FILE, MPY_VERSION, PACKAGE_PATH, files_for
from .._firmware.compiler import Compiler, with_mpy_cross
from .calls import RIDE_FILES
from .errors import CopyFailedError
from .facts import ANSWER_S, BOOT_S, EXISTS, check_radio, chip_of, psram_note
from .off_switch import STOP, how_to_start, unload_firmware
from .out_of_memory import (
    OUT_OF_MEMORY,
    USE_LESS,
    OutOfMemoryError,
    make_room,
    means_out_of_memory,
)
from .repl import Repl

if TYPE_CHECKING:
    from soco_bms.shapes.config import BoardConfig

_STAGING = "soco_staging"
_STEP_S = 120
# Without its sentences if it can, and only these keys, since a full heap has no room for more.
_REPORT = (
    "{k:v for k,v in (bms._facts()['report'] if hasattr(bms,'_scan') else bms.report()).items()"
    " if k in ('running','reason','version','settings_problem','origins')}"
)
_NOTE_INSTALL = (
    "if bms._app.recorder and bms._app.recorder.number:\n"
    f" bms._app.wait_until_free();{RIDE_FILES}.note_install(bms._app)"
)
_RESTART_S = 60
_PACK_KEYS = ("cells", "capacity_mah", "rest_curve_mv", "empty_mv")
_DOES_NOT_FIT = f"installed, but {OUT_OF_MEMORY}: {USE_LESS}"

_HELPERS = f"""{EXISTS}
def _remove(path):
    if _exists(path):
        if os.stat(path)[0] & 0x4000:
            for name in os.listdir(path):
                _remove(path + '/' + name)
            os.rmdir(path)
        else:
            os.remove(path)
"""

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


@dataclass(frozen=True)
class Plan:
    """An install that has been checked against its board, and has changed nothing yet."""

    facts: dict[str, Any]
    config: "BoardConfig"
    config_text: str
    # What the board will do, and then what may not be meant.
    notes: list[str]
    # Tell these even after a failure: the old release may be gone, and no later run could tell.
    rewirings: list[Rewiring]


def plan_install(board: str, text: str, origin: object, facts: dict[str, Any]) -> Plan:
    """`facts` are those of a board that `board` fits. `origin` names the text in an error."""
    config = parse_config(text, origin)
    resolved = board_config(board, config)
    installed_text = (facts.get("config_text") or b"").decode(errors="replace")
    hints = (
        check_radio(resolved, facts),
        psram_note(resolved, facts),
        gauge_note(installed_text, resolved),
    )
    notes = [*review(board, config), *filter(None, hints)]
    if facts["has_main"]:
        notes.append("Note: the board has a main.py. It stays, and must leave our pins alone")
    changes = _rewirings_for(facts, installed_text, resolved, config)
    return Plan(facts, resolved, text, notes, changes)


def gauge_note(installed_text: str | None, resolved: "BoardConfig") -> str | None:
    """The gauge keeps what it has learned only for the very same description of the pack."""
    try:
        installed = board_config(resolved["board"], parse_config(installed_text or ""))
    except UserError:
        return None
    old, new = _gauged_pack(installed), _gauged_pack(resolved)
    if old and new and old != new:
        return "Note: the pack is described otherwise than before, so the gauge starts afresh"
    return None


def _gauged_pack(config: "BoardConfig") -> list[object] | None:
    source = config["source"]
    gauge = source.get("gauge") or (source["link"].get("gauge") if "link" in source else None)
    return [gauge.get(key) for key in _PACK_KEYS] if gauge else None


def put_on(
    repl: Repl,
    plan: Plan,
    say: Callable[[str], None],
    stage: Stage = unseen,
    compiler: Compiler = with_mpy_cross,
) -> None:
    """`say` is told what was kept."""
    with stage("Preparing the files", 0):
        takes_ours = plan.facts["mpy"] == MPY_VERSION
        files = files_for(plan.config, plan.config_text, compiler if takes_ours else None)
        scripts = transfer.scripts(files, f"/{_STAGING}")
    try:
        kept = _copy(repl, scripts, stage)
    except OutOfMemoryError:
        say("The board is short of memory, so the old firmware is stopped for the copy")
        kept = _copy_with_all_the_ram(repl, scripts, stage)
    if kept:
        say(f"The board's own boot.py is kept as /{kept}, and no longer runs")
    with stage("Restarting the board", 0):
        report = _restart(repl, plan.facts["port"])
    if not report["running"]:
        reason = str(report.get("reason"))
        if means_out_of_memory(reason):
            raise UserError(_DOES_NOT_FIT)
        if OFF_FILE in reason:
            reason = how_to_start(repl.port_name)
        raise UserError(f"installed, but the emulator did not start: {reason}")
    if report["version"] != __version__:
        raise UserError(f"another soco_bms ({report['version']}) on the board hides this one")
    # The doctor would only go on judging the last rides, until they fade.
    with suppress(UserError):
        repl.run(_NOTE_INSTALL)
    if report["settings_problem"]:
        say(f"Note: the saved settings are unusable ({report['settings_problem']})")
    if saved := [name for name, origin in report["origins"].items() if "override" in origin]:
        say(f"Saved settings are kept, and override {', '.join(sorted(saved))}")


def _rewirings_for(
    facts: dict[str, Any], installed_text: str, resolved: "BoardConfig", config: Config
) -> list[Rewiring]:
    as_wired = resolved
    if installed_text:
        # The circuit was built for the configuration that is on the board.
        with suppress(UserError):
            as_wired = board_config(resolved["board"], parse_config(installed_text))
    chip = chip_of(facts["port"], facts["machine"])
    return rewirings(facts.get("outdated_release"), as_wired, chip, config.wiring.transceiver)


@contextmanager
def _explaining_a_failed_copy(repl: Repl) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        if means_out_of_memory(str(error)):
            raise OutOfMemoryError(make_room(repl.port_name)) from None
        raise CopyFailedError(str(error)) from None


def _copy(repl: Repl, scripts: list[transfer.Script], stage: Stage) -> str | None:
    with stage("Copying", len(scripts)) as begin_part, _explaining_a_failed_copy(repl):
        repl.run(f"{_HELPERS}_remove('/{_STAGING}')", _STEP_S)
        for label, code in scripts:
            begin_part(label)
            repl.run(code, _STEP_S)
        kept: str | None = repl.evaluate(_HELPERS + _SWAP, "_kept", _STEP_S)
    return kept


def _copy_with_all_the_ram(repl: Repl, scripts: list[transfer.Script], stage: Stage) -> str | None:
    try:
        with _explaining_a_failed_copy(repl):
            unload_firmware(repl)
        return _copy(repl, scripts, stage)
    except UserError:
        # So that the old firmware answers the bike again.
        _ask_to_reset(repl)
        raise


def _ask_to_reset(repl: Repl) -> None:
    # The port can vanish meanwhile, so only the board's next answer tells if it worked.
    with suppress(UserError):
        repl.reset(STOP)


def _restart(repl: Repl, port: str) -> dict[str, Any]:
    """A hard reset, since nothing less stops a watchdog. The port may vanish for a while."""
    _ask_to_reset(repl)
    deadline_s = time.monotonic() + _RESTART_S
    # A Pico's USB starts after boot.py. An ESP32 listens sooner, and a Ctrl-C could end its boot.
    problem, pause_s = "it never reset", BOOT_S / 3 if port == "rp2" else BOOT_S
    while time.monotonic() < deadline_s:
        time.sleep(pause_s)
        pause_s = BOOT_S
        try:
            # Until the reset takes hold, the swap's variables are still there.
            report: dict[str, Any] | None = repl.evaluate(
                "", f"None if '_kept' in globals() else {_REPORT}", ANSWER_S
            )
        except UserError as error:
            problem = str(error)
            continue
        if report:
            return report
        # It missed the request, or our Ctrl-C came before it had acted on it.
        _ask_to_reset(repl)
    if means_out_of_memory(problem):
        raise UserError(_DOES_NOT_FIT)
    raise UserError(f"installed, but the board did not come back: plug it in again ({problem})")
