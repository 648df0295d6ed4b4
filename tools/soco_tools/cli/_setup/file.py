"""The owner's TOML on the disk: what is there, and a place for the new one that loses nothing."""

import os
import shutil
from itertools import count
from pathlib import Path

from ..._basics.errors import UserError
from ..._basics.outputs import replacing
from ..._bike.config.load import read_config_text
from ..._bike.form.earlier import Earlier, read_earlier
from ..._bike.form.question import Choice
from .asking import BackError, ask, choose, is_typed, tell


def read_file(path: Path) -> Earlier | None:
    if not os.path.isfile(path):
        return None
    try:
        return read_earlier(read_config_text(path), path)
    except UserError as error:
        problem = str(error)
    except OSError as error:
        problem = f"{path}: {error.strerror}"
    tell(f"\n{problem}", "red")
    tell(
        f"Setup cannot start from {path}, but will not lose it. To start from it, stop with "
        "Ctrl-C, mend it, and run setup again."
    )
    return None


def write_file(path: Path, text: str, made_from: str | None) -> Path:
    """Returns where it went. After all those answers, a bad place is a question.

    `made_from` is the text that `text` is an edit of.
    """
    wanted = path
    while True:
        try:
            if _write_if_allowed(path, text, made_from):
                return path
        except OSError as error:
            tell(f"{path} cannot be written: {error.strerror}.")
        except UserError as error:
            tell(f"{error}.")
        try:
            path = Path(ask("Another name for the file", _as_path, str(_free_name(path))))
        except BackError:
            if path == wanted and not os.path.lexists(path):
                raise
            path = wanted


def _write_if_allowed(path: Path, text: str, made_from: str | None) -> bool:
    if os.path.lexists(path):
        # Read again, since the owner may have edited it while setup was asking.
        present = _present_text(path)
        if present == text and is_typed():
            return True
        is_edit = present is not None and present == made_from
        if not _may_replace(path, is_edit):
            return False
        # A comment in an old code page has lost its accents in `text`.
        if path.is_file() and present != text and (not is_edit or "\ufffd" in text):
            tell(f"The old one is kept as {_keep_copy(path)}")
    with replacing(path, is_configuration=True) as file:
        file.write(text.encode())
    return True


def _present_text(path: Path) -> str | None:
    try:
        return read_config_text(path) if path.is_file() else None
    except (OSError, UserError):
        return None


def _may_replace(path: Path, is_edit: bool) -> bool:
    replace = (
        "Update it. What you added by hand stays" if is_edit else "Replace it, and keep a copy"
    )
    choices = [
        Choice(False, "keep", "Keep it, and write the new one under another name"),
        Choice(True, "replace", replace),
    ]
    # A script's empty line has always kept the file.
    return choose(f"{path} is there already.", choices, is_edit and is_typed())


def _keep_copy(path: Path) -> Path:
    copy = _unused_backup_name(path)
    shutil.copy(path, copy)
    return copy


def keep_beside(path: Path, text: str) -> Path:
    """Saves a configuration that is nowhere but on the board, beside `path`."""
    copy = _unused_backup_name(path.with_name(f"{path.stem}-from-board{path.suffix}"))
    with replacing(copy) as file:
        file.write(text.encode())
    return copy


def _unused_backup_name(path: Path) -> Path:
    names = (path.with_name(f"{path.name}{f'.{n}' if n > 1 else ''}.bak") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _as_path(line: str) -> str:
    if not line.isprintable():
        raise ValueError("Type a file's name, such as bike.toml.")
    return os.path.expanduser(line)


def _free_name(taken: Path) -> Path:
    folder = taken.parent if os.access(taken.parent, os.W_OK) else Path()
    names = (folder / f"bike-{number}.toml" for number in count(2))
    return next(name for name in names if not os.path.lexists(name))
