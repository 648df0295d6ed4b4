"""Earlier releases, out of this checkout's git history, to measure beside today's."""

import io
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

from soco_tools._firmware.build import Files

from .ride import firmware

BASELINE = "1.0.0"
_COMMIT = "57703ea"
_ROOT = Path(__file__).resolve().parents[1]


def has_baseline() -> bool:
    return has_commit(_COMMIT)


def has_commit(commit: str) -> bool:
    try:
        _git("cat-file", "-e", commit)
    except (OSError, subprocess.CalledProcessError):
        return False
    return True


def checkout_of(commit: str) -> Path:
    """Returns a temporary checkout of `commit`, which lasts as long as this process."""
    return Path(_checkout(commit).name)


def baseline_command() -> tuple[str, ...]:
    """Returns the command that runs the baseline's `soco-bms`."""
    folders = [f"{checkout_of(_COMMIT)}/{name}" for name in ("firmware", "tools")]
    code = f"import sys; sys.path[:0] = {folders}; from soco_tools.cli import main; main()"
    return sys.executable, "-c", code


def either_firmware(is_baseline: bool, config_text: str) -> Files:
    return _baseline_firmware(config_text) if is_baseline else firmware(config_text)


@cache
def _baseline_firmware(config_text: str) -> Files:
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "bike.toml")
        out = Path(folder, "out")
        config.write_text(config_text)
        words = ("build", "--board", "pico", "--config", str(config), "--out", str(out))
        subprocess.run([*baseline_command(), *words], check=True, capture_output=True)
        paths = filter(Path.is_file, out.rglob("*"))
        return {path.relative_to(out).as_posix(): path.read_bytes() for path in paths}


@cache
def _checkout(commit: str) -> "tempfile.TemporaryDirectory[str]":
    folder = tempfile.TemporaryDirectory()
    with tarfile.open(fileobj=io.BytesIO(_git("archive", commit))) as archive:
        archive.extractall(folder.name, filter="data")
    return folder


def _git(*words: str) -> bytes:
    return subprocess.run(["git", *words], cwd=_ROOT, check=True, capture_output=True).stdout
