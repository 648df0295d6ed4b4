"""The board's filesystem: as files in memory, and as a folder."""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import mpy_cross

from soco_bms.storage import CONFIG_FILE

from ._firmware.modules import needed_files
from ._firmware.slim import slimmed
from .bootfile import name_to_keep
from .errors import UserError
from .outputs import replace_in_folder
from .resources import BOOT_FILE, PACKAGE_DIR

if TYPE_CHECKING:
    from soco_bms.shapes.config import BoardConfig

PACKAGE_PATH = "lib/soco_bms"
# The owner's own text goes along, so that a later install can use it again.
CONFIG_TEXT_FILE = "soco_config_source.txt"
MPY_VERSION = 6

Files = dict[str, bytes]


def board_files(config: "BoardConfig", config_text: str, is_compiled: bool = True) -> Files:
    """Compiled, the firmware starts several times sooner than from its source."""
    files = {
        "boot.py": BOOT_FILE.read_bytes(),
        CONFIG_FILE: json.dumps(config).encode(),
        CONFIG_TEXT_FILE: config_text.encode(),
    }
    for source in needed_files(config):
        name = source.relative_to(PACKAGE_DIR).with_suffix("").as_posix()
        if is_compiled:
            files[f"{PACKAGE_PATH}/{name}.mpy"] = _compile(source, f"soco_bms/{name}.py")
        else:
            files[f"{PACKAGE_PATH}/{name}.py"] = source.read_bytes()
    return files


def _compile(source: Path, name_in_tracebacks: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        slim, target = Path(folder) / "module.py", Path(folder) / "module.mpy"
        slim.write_text(slimmed(source.read_text("utf-8")), "utf-8")
        # -O3 leaves out the line numbers, which no event shows.
        process = mpy_cross.run(
            "-O3", "-s", name_in_tracebacks, "-o", str(target), str(slim), stderr=subprocess.PIPE
        )
        complaint = process.communicate()[1].decode(errors="replace")
        try:
            # mpy-cross ignores a failed write. If one more byte fits, the module is whole.
            with target.open("ab") as file:
                file.write(b"\0")
        except OSError as error:
            raise UserError(f"{Path(folder).parent}: {error.strerror}") from None
        if process.returncode:
            raise UserError(f"mpy-cross could not compile {source}: {complaint}")
        return target.read_bytes()[:-1]


def write_folder(files: Files, folder: Path) -> str | None:
    """Into a new or empty folder, or over an earlier build, whose other files stay.

    Returns the name under which a boot.py that is not ours was kept.
    """
    place = Path(os.path.realpath(folder))
    if place.is_file():
        raise UserError(f"{folder} is a file; --out needs a folder, unless --base is given")
    if not (place / CONFIG_FILE).is_file():
        for name in ("boot.py", PACKAGE_PATH):
            if os.path.lexists(place / name):
                raise UserError(
                    f"{folder / name} is not from an earlier build; choose another --out"
                )
    kept = name_to_keep(str(place)) if "boot.py" in files else None
    replace_in_folder(folder, files, [PACKAGE_PATH], {"boot.py": kept} if kept else {})
    return kept
