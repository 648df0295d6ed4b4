"""The Python that the page holds: our two packages, their libraries, and the compiled firmware."""

import io
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from soco_tools._basics.resources import BOARDS_DIR, BOOT_FILE, PACKAGE_DIR
from soco_tools._firmware.bundle import bundled
from soco_tools._firmware.compiler import compiled_name, with_mpy_cross

WEB = Path(__file__).resolve().parent
_TOOLS = WEB.parent / "soco_tools"
_REQUIREMENTS = WEB / "requirements.txt"
# These follow the version of Pyodide in package.json.
_PLATFORM = ("--platform", "pyemscripten_2026_0_wasm32", "--python-version", "3.14")
_SHIPPED_SUFFIXES = (".py", ".css", ".toml", ".so")
_UNUSED_FOLDERS = ("pydantic/v1/", "soco_tools/cli/", "bin/")


def fetch_libraries(folder: Path) -> None:
    """Unless the folder has these very ones."""
    stamp = folder / _REQUIREMENTS.name
    if stamp.exists() and stamp.read_bytes() == _REQUIREMENTS.read_bytes():
        return
    shutil.rmtree(folder, ignore_errors=True)
    words = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    words += ["--no-deps", "--no-compile", "--only-binary=:all:", "--require-hashes", *_PLATFORM]
    subprocess.run([*words, "--target", folder, "-r", _REQUIREMENTS], check=True)
    stamp.write_bytes(_REQUIREMENTS.read_bytes())


def packages_zip(libraries: Path) -> bytes:
    files = {
        "start.py": (WEB / "start.py").read_bytes(),
        "soco_tools/data/firmware/boot.py": BOOT_FILE.read_bytes(),
        **dict(_files_in(libraries, "")),
        **dict(_files_in(PACKAGE_DIR, "soco_bms/")),
        **dict(_files_in(_TOOLS, "soco_tools/")),
        **dict(_files_in(BOARDS_DIR, "soco_tools/data/boards/")),
        **_compiled_firmware(),
    }
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return zipped.getvalue()


def _files_in(folder: Path, prefix: str) -> Iterator[tuple[str, bytes]]:
    for path in sorted(folder.rglob("*")):
        name = prefix + path.relative_to(folder).as_posix()
        if path.suffix in _SHIPPED_SUFFIXES and not name.startswith(_UNUSED_FOLDERS):
            yield name, path.read_bytes()


def _compiled_firmware() -> dict[str, bytes]:
    """Every module, and the package's `__init__` for each set of folders that a board may get."""
    compiled = {}

    def compile_and_keep(name: str, text: str) -> bytes:
        module = compiled[f"compiled/{compiled_name(name, text)}"] = with_mpy_cross(name, text)
        return module

    bundled(sorted(PACKAGE_DIR.rglob("*.py")), compile_and_keep)
    folders = sorted(PACKAGE_DIR.glob("*/__init__.py"))
    for count in range(len(folders)):
        for some in combinations(folders, count):
            bundled([PACKAGE_DIR / "__init__.py", *some], compile_and_keep)
    return compiled
