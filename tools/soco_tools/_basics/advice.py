"""Commands for the owner to paste, in a form that works in the shell that started us."""

import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path

_PROGRAM = "soco-bms"

# A front end that has no shell sets this. It is given a command's words, without the port.
SPELLING: ContextVar[Callable[..., str] | None] = ContextVar("spelling", default=None)


def command(*words: str | Path, port: str | None = None) -> str:
    """One of our commands. Put it last on its line, so that no full stop is copied with it."""
    if spell := SPELLING.get():
        return spell(*map(str, words))
    arguments = [str(word) for word in words] + (["--port", port] if port else [])
    return _joined(_program_words() + arguments)


def manual_command(page: str) -> str:
    """`page` is a file of docs/, without its .md."""
    return command("manual", page)


def package_installer(package: str) -> list[str]:
    """The words that add a package to the Python that runs us. uv's own has no pip."""
    if importlib.util.find_spec("pip") is None and shutil.which("uv"):
        return ["uv", "pip", "install", "--python", sys.executable, package]
    return [sys.executable, "-m", "pip", "install", package]


def package_command(package: str) -> str:
    return _joined(package_installer(package))


def _program_words() -> list[str]:
    """The bare name only if that finds this very install, and not some older one."""
    own = shutil.which(_PROGRAM, path=sysconfig.get_path("scripts"))
    on_path = shutil.which(_PROGRAM)
    # On Windows, uv and pipx put a copy of the program on the path, and not a link.
    if on_path and any(
        _is_same(on_path, each) for each in (own, sys.argv[0], sys.argv[0] + ".exe")
    ):
        return [_PROGRAM]
    return [own] if own else [sys.executable, "-m", "soco_tools"]


def _is_same(path: str, other: str | None) -> bool:
    return other is not None and os.path.exists(other) and os.path.samefile(path, other)


def _joined(words: list[str]) -> str:
    program, *arguments = words
    if os.path.isabs(program) and Path(program).is_relative_to(Path.cwd()):
        program = os.path.join(os.curdir, os.path.relpath(program))
    if sys.platform != "win32":
        return shlex.join([program, *arguments])
    return _for_windows(program, arguments)


def _for_windows(program: str, arguments: list[str]) -> str:
    """PowerShell takes a line that begins with a quote for text, and cmd refuses its `&`."""
    # cmd sets PROMPT, and PowerShell does not.
    call = "& " if " " in program and "PROMPT" not in os.environ else ""
    return call + " ".join(map(_quoted_for_windows, [program, *arguments]))


def _quoted_for_windows(word: str) -> str:
    quoted = subprocess.list2cmdline([word])
    is_special = any(sign in word for sign in "&()^;,'|<>{}#@")
    return f'"{quoted}"' if is_special and not quoted.startswith('"') else quoted
