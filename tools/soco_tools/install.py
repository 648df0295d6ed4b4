"""Puts the firmware on a board that runs MicroPython, and confirms that it came up."""

import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from soco_bms import __version__
from soco_bms.storage import CONFIG_FILE

from .build import CONFIG_TEXT_FILE, MPY_VERSION, PACKAGE_PATH, Files, board_files, write_folder
from .config.chips import CHIPS
from .config.load import load_profile, parse_config, read_config_text
from .config.resolve import board_config, cautions
from .errors import UserError
from .micropython import check_version
from .remote import NoAnswerError, Remote, find_port

_STAGING = "soco_staging"
_PROBE_S = 25
_STEP_S = 120
_COPY_S = 900
_RESTART_S = 60

_HELPERS = """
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
has_main=_exists('/main.py'), config_text=_read('/{CONFIG_TEXT_FILE}'))"""

# Only renames, so the old firmware is whole until the new one has all arrived.
_SWAP = f"""
_kept = None
if b'soco_bms' not in (_read('/boot.py') or b'soco_bms'):
    _kept = '/boot.py.bak'
    while _exists(_kept):
        _kept += '.bak'
    os.rename('/boot.py', _kept)
if not _exists('/lib'):
    os.mkdir('/lib')
if _exists('/{PACKAGE_PATH}'):
    os.rename('/{PACKAGE_PATH}', '/{_STAGING}/old')
for _name in ('{PACKAGE_PATH}', '{CONFIG_FILE}', '{CONFIG_TEXT_FILE}', 'boot.py'):
    os.rename('/{_STAGING}/' + _name, '/' + _name)
_remove('/{_STAGING}')
"""


def install(
    board: str, config_path: Path | None, port_name: str | None, say: Callable[[str], None]
) -> None:
    text = read_config_text(config_path)
    config = parse_config(text, config_path)
    resolved = board_config(board, config)
    remote = Remote(port_name or find_port())
    facts = _probe(remote, board)
    say(f"Found MicroPython {facts['version']} on {remote.port_name}")
    if config_path is None and facts["config_text"]:
        say("Keeping the configuration that is on the board; --config replaces it")
        text = facts["config_text"].decode(errors="replace")
        config = parse_config(text, "the configuration on the board")
        resolved = board_config(board, config)
    for note in cautions(config):
        say(f"Note: {note}")
    if facts["has_main"]:
        say("Note: the board has a main.py. It stays, and must leave our pins and asyncio alone")
    say("Copying the firmware")
    kept = _copy(remote, board_files(resolved, text, is_compiled=facts["mpy"] == MPY_VERSION))
    if kept:
        say(f"The board's own boot.py is kept as {kept}")
    report = _restart(remote)
    if not report["running"]:
        raise UserError(f"installed, but the emulator did not start: {report['reason']}")
    if report["version"] != __version__:
        raise UserError(f"another soco_bms ({report['version']}) on the board hides this one")
    if report["settings_problem"]:
        say(f"Note: the saved settings are unusable ({report['settings_problem']})")
    if saved := [name for name, origin in report["origins"].items() if "override" in origin]:
        say(f"Saved settings are kept, and override {', '.join(sorted(saved))}")
    print(f"Soco BMS {__version__} is running on {remote.port_name}")


def _probe(remote: Remote, board: str) -> dict[str, Any]:
    remote.check_port()
    try:
        facts: dict[str, Any] = remote.evaluate(_HELPERS, _FACTS, _PROBE_S)
    except NoAnswerError as error:
        raise UserError(
            f"no MicroPython prompt on {remote.port_name}: flash it from micropython.org, "
            f"or give another --port ({error})"
        ) from None
    check_version(facts["version"], "the board")
    chip = load_profile(board).chip
    is_s3 = "ESP32S3" in facts["machine"].replace("-", "")
    if facts["port"] != CHIPS[chip].port or is_s3 != (chip == "esp32s3"):
        raise UserError(f"--board {board} does not fit this board, a {facts['machine']}")
    return facts


def _copy(remote: Remote, files: Files) -> str | None:
    try:
        remote.evaluate(_HELPERS, f"_remove('/{_STAGING}')", _STEP_S)
        with tempfile.TemporaryDirectory() as folder:
            write_folder(files, Path(folder) / _STAGING)
            remote.run("cp", "-r", _STAGING, ":/", timeout_s=_COPY_S, folder=Path(folder))
        kept: str | None = remote.evaluate(_HELPERS + _SWAP, "_kept", _STEP_S)
    except NoAnswerError as error:
        raise UserError(f"copying failed; check the cable and install again ({error})") from None
    return kept


def _restart(remote: Remote) -> dict[str, Any]:
    """A hard reset, since nothing less stops a watchdog. The port may vanish for a while."""
    # The port can vanish under mpremote. Whether the reset worked is seen below.
    with suppress(NoAnswerError):
        remote.run("reset", timeout_s=_STEP_S)
    deadline_s = time.monotonic() + _RESTART_S
    problem = "it never reset"
    while time.monotonic() < deadline_s:
        time.sleep(1.5)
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
    raise UserError(f"installed, but the board did not come back: plug it in again ({problem})")
