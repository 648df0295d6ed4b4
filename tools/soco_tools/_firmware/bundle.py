"""The compiled firmware as two files: the package's `__init__`, and a bundle of all the rest.

A bundle has the length of its index in four digits, the index, and then the .mpy files. A line of
the index is `FOLDER -`, or `FILE OFFSET+SIZE` with the offset from the index's end.
"""

import inspect
import subprocess
import tempfile
from functools import cache
from pathlib import Path, PurePosixPath

import mpy_cross

from ..errors import UserError
from ..resources import PACKAGE_DIR
from . import loader
from .slim import slimmed

_BUNDLE_FILE = "modules.bin"


def bundled(sources: list[Path]) -> dict[str, bytes]:
    """The files of the package's folder."""
    texts = {path.relative_to(PACKAGE_DIR).as_posix(): path.read_text("utf-8") for path in sources}
    start = texts.pop("__init__.py") + inspect.getsource(loader)
    start += f"_bundle = _Bundle(__path__ + '/{_BUNDLE_FILE}')\n__path__ = _mounted(_bundle)\n"
    folders = sorted({PurePosixPath("/", name).parent for name in texts})
    index, modules = "".join(f"{folder} -\n" for folder in folders), b""
    for name, text in texts.items():
        module = _compile(name, text)
        index += f"/{name.removesuffix('.py')}.mpy {len(modules)}+{len(module)}\n"
        modules += module
    return {
        "__init__.mpy": _compile("__init__.py", start),
        _BUNDLE_FILE: f"{len(index):04}{index}".encode() + modules,
    }


@cache
def _compile(name: str, text: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        slim, target = Path(folder) / "module.py", Path(folder) / "module.mpy"
        slim.write_text(slimmed(text), "utf-8")
        # -O3 leaves out the line numbers, which no event shows. A traceback names the module by a
        # word that the board holds anyway, where its path would take RAM.
        word = Path(name.removesuffix("/__init__.py")).stem
        process = mpy_cross.run(
            "-O3", "-s", word, "-o", str(target), str(slim), stderr=subprocess.PIPE
        )
        complaint = process.communicate()[1].decode(errors="replace")
        try:
            # mpy-cross ignores a failed write. If one more byte fits, the module is whole.
            with target.open("ab") as file:
                file.write(b"\0")
        except OSError as error:
            raise UserError(f"{Path(folder).parent}: {error.strerror}") from None
        if process.returncode:
            raise UserError(f"mpy-cross could not compile {name}: {complaint}")
        return target.read_bytes()[:-1]
