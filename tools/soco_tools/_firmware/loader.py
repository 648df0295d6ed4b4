"""Runs on a board, as part of the package's `__init__`: imports the rest out of one file.

Each look-up in littlefs takes some 5 ms. MicroPython has no import hooks, so the bundle is
mounted as a small read-only filesystem, which becomes the package's path.
"""

import errno
import io
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import BinaryIO

# Short, since the board keeps the path of each module in RAM.
_MOUNT_POINT = "/_soco"
_LENGTH_DIGITS = 4
_PIECE_BYTES = 192
_FOLDER_STAT, _FILE_STAT = (0x4000,) + (0,) * 9, (0x8000,) + (0,) * 9


def _lines_with(key: bytes, file: "BinaryIO", index_bytes: int) -> bytes:
    """In pieces, since the heap of a long ride may have no room for the whole index."""
    lines = b""
    for left_bytes in range(index_bytes, 0, -_PIECE_BYTES):
        lines = lines[lines.rfind(b"\n") :] + file.read(min(left_bytes, _PIECE_BYTES))
        if 0 <= lines.find(key) < lines.rfind(b"\n"):
            break
    return lines


class _Bundle:
    """bundle.py has the format. It stays open through the boot, with its index in RAM."""

    def __init__(self, path: str, folders: "tuple[str, ...]") -> None:
        self._path, self._folders = path, folders
        file = open(path, "rb")  # noqa: SIM115
        self.held: tuple[BinaryIO, bytes] | None = file, file.read(int(file.read(_LENGTH_DIGITS)))

    def let_go(self) -> None:
        """From now on, each import opens it anew."""
        held, self.held = self.held, None
        if held:
            held[0].close()

    def mount(self, is_read_only: bool, makes_filesystem: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        """By the name alone: an import takes any error here, a MemoryError too, for "no file"."""
        if path.endswith(".mpy"):
            return _FILE_STAT
        if path in self._folders:
            return _FOLDER_STAT
        raise OSError(errno.ENOENT)

    def open(self, path: str, mode: str) -> "BinaryIO":
        if mode != "rb":
            raise OSError(errno.EPERM)
        key = b"\n" + path.encode() + b" "
        if self.held:
            file, lines = self.held
            index_bytes = len(lines)
        else:
            try:
                file = open(self._path, "rb")  # noqa: SIM115
            except MemoryError:
                # It takes 1148 bytes in one piece, as only the saves' reserve may still have.
                store = sys.modules.get("soco_bms.flash.store")
                if not store:
                    raise
                store.lend_reserve()
                file = open(self._path, "rb")  # noqa: SIM115
            index_bytes = int(file.read(_LENGTH_DIGITS))
            lines = _lines_with(key, file, index_bytes)
        at = lines.find(key)
        if at < 0:
            if not self.held:
                file.close()
            raise ImportError("this build of Soco BMS has no " + path[1:])
        offset, size = lines[at + len(key) : lines.find(b"\n", at + 1)].split(b"+")
        file.seek(_LENGTH_DIGITS + index_bytes + int(offset))
        # An import closes its file. Read in place, a module needs no large piece of the heap.
        return io.BytesIO(file.read(int(size))) if self.held else file

    def ilistdir(self, path: str) -> "Iterator[None]":
        """Nothing, so that a copy of the board's files has no second one of ours."""
        return iter(())

    def statvfs(self, path: str) -> "tuple[int, ...]":
        return (0,) * 10

    def rmdir(self, path: str) -> None:
        raise OSError(errno.EINVAL)


def _mounted(bundle: _Bundle) -> str:
    vfs = __import__("vfs")
    try:
        vfs.mount(bundle, _MOUNT_POINT)
    except OSError:
        # The package is being imported afresh.
        vfs.umount(_MOUNT_POINT)
        vfs.mount(bundle, _MOUNT_POINT)
    return _MOUNT_POINT
