"""Runs on a board, at the end of the package's `__init__`: imports the rest out of one file.

Each look-up in littlefs takes some 5 ms. MicroPython has no import hooks, so the bundle is
mounted as a small read-only filesystem, which becomes the package's path.
"""

import errno
import io

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import BinaryIO

    # The file, its index, and where that ends.
    Opened = tuple[BinaryIO, dict[bytes, bytes], int]

# Short, since the board keeps the path of each module in RAM.
_MOUNT_POINT = "/_soco"
_FOLDER_STAT, _FILE_STAT = (0x4000,) + (0,) * 9, (0x8000,) + (0,) * 9


class _Bundle:
    """bundle.py has the format. It stays open through the boot, which takes some 10 KB of RAM."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._held: Opened | None = None
        self._held = self._opened()

    def let_go(self) -> None:
        """From now on, each import opens it anew."""
        held, self._held = self._held, None
        if held:
            held[0].close()

    def _done_with(self, file: "BinaryIO") -> None:
        if not self._held:
            file.close()

    def _opened(self) -> "Opened":
        if self._held:
            return self._held
        file = open(self._path, "rb")  # noqa: SIM115
        # Bytes, since MicroPython looks up each new string.
        words = iter(file.read(int(file.read(4))).split())
        return file, dict(zip(words, words)), file.tell()  # noqa: B905

    def mount(self, is_read_only: bool, makes_filesystem: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        file, places, _ = self._opened()
        self._done_with(file)
        place = places.get(path.encode())
        if place is None:
            raise OSError(errno.ENOENT)
        return _FOLDER_STAT if place == b"-" else _FILE_STAT

    def open(self, path: str, mode: str) -> "io.BytesIO":
        file, places, start = self._opened()
        try:
            place = places.get(path.encode(), b"-")
            if place == b"-" or mode != "rb":
                raise OSError(errno.EPERM)
            offset, size = place.split(b"+")
            file.seek(start + int(offset))
            return io.BytesIO(file.read(int(size)))
        finally:
            self._done_with(file)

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
