"""The compiled firmware as two files: the package's `__init__`, and a bundle of all the rest.

A bundle has the length of its index in four digits, the index, and then the .mpy files. The index
has an empty line, and then `FILE OFFSET+SIZE` for each, with the offset from the index's end.
"""

import inspect
from pathlib import Path, PurePosixPath

from .._basics.resources import PACKAGE_DIR
from . import loader
from .compiler import Compiler, with_mpy_cross

_BUNDLE_FILE = "modules.bin"


def bundled(sources: list[Path], compiler: Compiler = with_mpy_cross) -> dict[str, bytes]:
    """The files of the package's folder."""
    texts = {path.relative_to(PACKAGE_DIR).as_posix(): path.read_text("utf-8") for path in sources}
    folders = tuple(sorted({str(PurePosixPath("/", name).parent) for name in texts}))
    # The loader comes first, so that its lines keep their numbers too.
    start = inspect.getsource(loader) + texts.pop("__init__.py")
    start += f"_bundle = _Bundle(__path__ + '/{_BUNDLE_FILE}', {folders})\n"
    start += "__path__ = _mounted(_bundle)\n"
    index, modules = "\n", b""
    for name, text in texts.items():
        module = compiler(name, text)
        index += f"/{name.removesuffix('.py')}.mpy {len(modules)}+{len(module)}\n"
        modules += module
    return {
        "__init__.mpy": compiler("__init__.py", start),
        _BUNDLE_FILE: f"{len(index):04}{index}".encode() + modules,
    }
