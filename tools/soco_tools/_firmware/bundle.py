"""The compiled firmware as two files: the package's `__init__`, and a bundle of all the rest.

A bundle has the length of its index in four digits, the index, and then the .mpy files. The index
has an empty line, and then `FILE OFFSET+SIZE` for each, with the offset from the index's end.
"""

import inspect
import subprocess
import tempfile
from functools import cache
from pathlib import Path, PurePosixPath

import mpy_cross

from .._basics.errors import UserError
from .._basics.resources import PACKAGE_DIR
from . import loader
from .slim import slimmed

_BUNDLE_FILE = "modules.bin"


def bundled(sources: list[Path]) -> dict[str, bytes]:
    """The files of the package's folder."""
    texts = {path.relative_to(PACKAGE_DIR).as_posix(): path.read_text("utf-8") for path in sources}
    folders = tuple(sorted({str(PurePosixPath("/", name).parent) for name in texts}))
    # The loader comes first, so that its lines keep their numbers too.
    start = inspect.getsource(loader) + texts.pop("__init__.py")
    start += f"_bundle = _Bundle(__path__ + '/{_BUNDLE_FILE}', {folders})\n"
    start += "__path__ = _mounted(_bundle)\n"
    index, modules = "\n", b""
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
        # Tracebacks get the module's dotted name, which the board holds anyway. Its path would
        # take RAM. Above -O2 there are no line numbers.
        dotted = ".".join(PurePosixPath(PACKAGE_DIR.name, name).with_suffix("").parts)
        options = ("-O2", "-s", dotted.removesuffix(".__init__"), "-o", str(target))
        process = mpy_cross.run(*options, str(slim), stderr=subprocess.PIPE)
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
