"""Writing without loss: never over an input, and an old output stays until the new is whole."""

import errno
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, BinaryIO

from .errors import UserError
from .stored import stored_kind


def spare_inputs(inputs: Iterable[Path | None], outputs: Iterable[Path] = ()) -> None:
    """Refuses if one of `outputs`, or standard output, is one of `inputs`.

    Files are compared, not their names. Among the inputs, `-` is standard input.
    """
    written = set(map(_identity, outputs))
    for path in filter(None, inputs):
        identities = {_identity(path), _file_behind(sys.stdin) if str(path) == "-" else None}
        identities.discard(None)
        name = "the file on standard input" if str(path) == "-" else path
        if identities & written:
            raise UserError(f"this would overwrite its own input, {name}: choose another output")
        if _file_behind(sys.stdout) in identities:
            raise UserError(f"standard output goes into the input, {name}: choose another file")


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        # Resolved first, since `new/../file` is `file` once the folder has been made.
        status = os.stat(path if path.exists() else os.path.realpath(path))
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else None


def _file_behind(stream: IO[Any]) -> tuple[int, int] | None:
    try:
        status = os.fstat(stream.fileno())
    except (OSError, ValueError):
        return None
    is_known_file = stat.S_ISREG(status.st_mode) and status.st_ino
    return (status.st_dev, status.st_ino) if is_known_file else None


@contextmanager
def replacing(
    path: Path, may_make_folders: bool = False, is_configuration: bool = False
) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once the block has ended well.

    Only a configuration may take the place of one.
    """
    with _blaming(path), ExitStack() as undo:
        if path.exists() and not path.is_file():
            # A device or a pipe must stay one.
            with path.open("wb") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        if not is_configuration and (kind := stored_kind(path)):
            raise UserError(f"{path} holds {kind}, which would be lost: choose another name")
        if may_make_folders:
            _make_folders(target.parent, undo)
        draft = _draft_in(target.parent)
        undo.callback(_remove, draft)
        with draft.open("xb") as file:
            yield file
            _sync(file)
        # There may be no old file, and FAT has no modes.
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
        undo.pop_all()


def replace_in_folder(
    folder: Path, files: Mapping[str, bytes], whole_folders: Sequence[str], kept: Mapping[str, str]
) -> None:
    """Writes all of `files`, or changes nothing.

    What else was in `whole_folders` goes. An old file named in `kept` gets the name given there.
    """
    with _blaming(folder), ExitStack() as undo:
        folder = Path(os.path.realpath(folder))
        _make_folders(folder, undo)
        draft = _draft_in(folder)
        for name, data in files.items():
            _make_folders((draft / "new" / name).parent, undo)
            with (draft / "new" / name).open("xb") as file:
                undo.callback(_remove, draft / "new" / name)
                file.write(data)
                _sync(file)
        inner = tuple(f"{name}/" for name in whole_folders)
        names = [*whole_folders, *(name for name in files if not name.startswith(inner))]
        for number, name in enumerate(names):
            target = folder / name
            if target.is_dir() and name not in (*whole_folders, *kept):
                raise UserError(f"{target} is a folder, where a file has to go")
            _make_folders(target.parent, undo)
            if os.path.lexists(target):
                _move(target, folder / kept[name] if name in kept else draft / str(number), undo)
            if (draft / "new" / name).exists():
                _move(draft / "new" / name, target, undo)
        undo.pop_all()
    shutil.rmtree(draft, ignore_errors=True)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """A failed write names no file, and a draft's name would mean nothing to the user."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None


def _draft_in(folder: Path) -> Path:
    return folder / f".soco-bms-{secrets.token_hex(4)}"


def _sync(file: BinaryIO) -> None:
    """Writes the file out to the disk, since some filesystems only report a full disk then."""
    file.flush()
    os.fsync(file.fileno())


def _make_folders(folder: Path, undo: ExitStack) -> None:
    for missing in reversed([path for path in (folder, *folder.parents) if not path.exists()]):
        missing.mkdir()
        undo.callback(_remove, missing)


def _move(source: Path, target: Path, undo: ExitStack) -> None:
    source.rename(target)
    undo.callback(target.rename, source)


def _remove(path: Path) -> None:
    """Removes a file or an empty folder.

    A full one may be an old output that could not go back.
    """
    with suppress(OSError):
        (path.rmdir if path.is_dir() else path.unlink)()
