"""Tells a tick whether it has landed inside a filesystem operation, where it must not start one.

rp2 runs timer callbacks after each read and write of the flash, and littlefs is not re-entrant.
So the filesystem is mounted again, over a device that knows when it is in use. esp32 runs none.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# As ports/rp2/modules/_boot.py mounts it.
_PAGE_BYTES = 256

_mounted: "list[GuardedFlash]" = []


class GuardedFlash:
    """MicroPython runs callbacks at jumps too, so these methods must not branch or loop."""

    def __init__(self, flash: "Any") -> None:
        self.is_busy = False
        self._flash = flash

    def readblocks(self, block: int, buffer: bytearray, offset: int) -> None:
        try:
            self.is_busy = True
            self._flash.readblocks(block, buffer, offset)
        finally:
            self.is_busy = False

    def writeblocks(self, block: int, buffer: bytearray, offset: int) -> None:
        try:
            self.is_busy = True
            self._flash.writeblocks(block, buffer, offset)
        finally:
            self.is_busy = False

    def ioctl(self, operation: int, argument: int) -> "Any":
        try:
            self.is_busy = True
            return self._flash.ioctl(operation, argument)
        finally:
            self.is_busy = False


def guard() -> "GuardedFlash | None":
    """None where none is needed. No file may be open for writing. OSError without littlefs."""
    if str(sys.platform) == "rp2" and not _mounted:
        vfs: Any = __import__("vfs")
        flash = GuardedFlash(__import__("rp2").Flash())
        filesystem = vfs.VfsLfs2(flash, progsize=_PAGE_BYTES)
        vfs.umount("/")
        vfs.mount(filesystem, "/")
        _mounted.append(flash)
    return _mounted[0] if _mounted else None
