"""Runs on a board, at the end of the package's `__init__`: imports the rest out of one file.

Each look-up in littlefs takes some 5 ms. MicroPython has no import hooks, so the bundle is
mounted as a small read-only filesystem, which becomes the package's path.
"""

import errno
import io

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_MOUNT_POINT = "/soco_modules"
_IS_FOLDER, _IS_FILE = 0x4000, 0x8000


class _Bundle:
    """bundle.py has the format."""

    def __init__(self, path: str) -> None:
        self._file = open(path, "rb")  # noqa: SIM115
        self._index = self._file.read(int(self._file.read(4)))

    def mount(self, is_read_only: bool, makes_filesystem: bool) -> None:
        pass

    def umount(self) -> None:
        self._file.close()

    def stat(self, path: str) -> "tuple[int, ...]":
        start = b"\n" + path.rstrip("/").encode()
        if start + b"/" in self._index:
            return (_IS_FOLDER,) + (0,) * 9
        if start + b" " in self._index:
            return (_IS_FILE,) + (0,) * 9
        raise OSError(errno.ENOENT)

    def open(self, path: str, mode: str) -> "io.BytesIO":
        at = self._index.find(b"\n" + path.encode() + b" ")
        if at < 0 or mode != "rb":
            raise OSError(errno.EPERM)
        _, offset, size = self._index[at : self._index.find(b"\n", at + 1)].split()
        self._file.seek(4 + len(self._index) + int(offset))
        return io.BytesIO(self._file.read(int(size)))

    def ilistdir(self, path: str) -> "Iterator[None]":
        """Nothing, so that a copy of the board's files has no second one of ours."""
        return iter(())

    def statvfs(self, path: str) -> "tuple[int, ...]":
        return (0,) * 10

    def rmdir(self, path: str) -> None:
        raise OSError(errno.EINVAL)


def _mounted(path: str) -> str:
    vfs = __import__("vfs")
    try:
        vfs.mount(_Bundle(path), _MOUNT_POINT)
    except OSError as error:
        # The package is being imported afresh.
        if error.errno != errno.EPERM:
            raise
        vfs.umount(_MOUNT_POINT)
        return _mounted(path)
    return _MOUNT_POINT
