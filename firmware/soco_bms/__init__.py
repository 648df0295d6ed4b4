"""A battery emulator for the Super Soco RS485 bus. Imports on MicroPython and on CPython."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

__version__ = "1.3.0"

# The timer lives as long as this holds `bms`, whatever the owner does to that name.
_started: "list[Any]" = []


def running() -> "Any":
    """Return the installed firmware's `bms`, or raise RuntimeError if it has not started."""
    if not _started:
        raise RuntimeError("Soco BMS is not installed, or has not started; bms.status() says why")
    return _started[-1]
