"""mpy-cross, which is a native program. Where it cannot run, another `Compiler` is handed in."""

import hashlib
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path, PurePosixPath

from .._basics.errors import UserError
from .._basics.resources import PACKAGE_DIR
from .slim import slimmed, with_absolute_imports

# From a module's path in the package and its source to its .mpy file.
Compiler = Callable[[str, str], bytes]


def compiled_name(name: str, text: str) -> str:
    """By the source itself, so that a stale module can never be taken for it."""
    return hashlib.sha256(f"{name}\n{text}".encode()).hexdigest() + ".mpy"


def from_folder(folder: Path) -> Compiler:
    """For modules that were compiled beforehand, each under its `compiled_name`."""
    return lambda name, text: (folder / compiled_name(name, text)).read_bytes()


@cache
def with_mpy_cross(name: str, text: str) -> bytes:
    import mpy_cross

    with tempfile.TemporaryDirectory() as folder:
        slim, target = Path(folder) / "module.py", Path(folder) / "module.mpy"
        dotted = ".".join(PurePosixPath(PACKAGE_DIR.name, name).with_suffix("").parts)
        slim.write_text(with_absolute_imports(slimmed(text), dotted.rpartition(".")[0]), "utf-8")
        # Tracebacks get the module's dotted name, which the board holds anyway. Its path would
        # take RAM. Above -O2 there are no line numbers.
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
