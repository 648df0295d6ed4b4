"""What boot.py calls. It must return soon, and never raise: USB only starts after it."""

import sys

from . import __version__, _started
from ._errors import frames_of, in_words
from ._modules import let_go_of_bundle, load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ONLY_FOR_THE_BOOT = ("soco_bms._boot", "soco_bms.hardware", "soco_bms._soft_i2c")


class NotRunning:
    """Stands in for `bms`, to say why there is no emulator."""

    def __init__(self, reason: str, code: str = "failed") -> None:
        self._reason = reason
        self._code = code

    def __repr__(self) -> str:
        return "Soco BMS is not running: " + self._reason

    def __getattr__(self, name: str) -> None:
        # The host tools get no further than a private name, so the code has to go with that.
        raise AttributeError(f"{self!r} [{self._code}]" if name.startswith("_") else repr(self))

    def status(self) -> None:
        print(repr(self))

    help = status

    def report(self) -> "dict[str, Any]":
        return {"version": __version__, "running": False, "reason": self._reason}


def start(root: str = "/") -> "Any":
    """Start the firmware with its files in this folder, and return `bms` or a `NotRunning`."""
    # It reads why the chip was reset, which can be done only once.
    watchdog: list[Any] = []
    try:
        # What goes wrong only once must not cost the ride.
        for is_last in (False, True):
            while _started:
                _started.pop().stop()
            try:
                return load("_boot").boot(root, watchdog, NotRunning)
            except MemoryError:
                if is_last:
                    raise
    except Exception as error:
        code = "no_memory" if isinstance(error, MemoryError) else "failed"
        return NotRunning("; ".join([in_words(error)] + frames_of(error)), code)
    finally:
        let_go_of_bundle()
        for name in list(sys.modules):
            if name.startswith("soco_bms._parts.") or name in _ONLY_FOR_THE_BOOT:
                unload(name)
