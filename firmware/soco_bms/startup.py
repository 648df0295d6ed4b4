"""What boot.py calls. It must return soon, and never raise: USB only starts after it."""

import gc
import sys

from . import __version__, _started, storage
from ._errors import frames_of, in_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._watchdog import Watchdog
    from .console import Console
    from .radio.adapter import Radio
    from .shapes.config import SourceConfig

# Left to itself, the heap would have our code strewn all over it, and no room for a buffer.
# Each collection delays the boot by some 20 ms.
_COLLECT_OFTEN_BYTES, _COLLECT_SELDOM_BYTES, _WHEN_FULL = 24_000, 140_000, -1
_set_threshold = getattr(gc, "threshold", lambda _: None)


class NotRunning:
    """Stands in for `bms`, to say why there is no emulator."""

    def __init__(self, reason: str, code: str = "failed") -> None:
        self._reason, self._code = reason, code

    def __repr__(self) -> str:
        return "Soco BMS is not running: " + self._reason

    def __getattr__(self, name: str) -> None:
        # The doctor gets no further than its call of the tap, so the code has to go with that.
        raise AttributeError(repr(self) + f" [{self._code}]" * (name == "_tap"))

    def status(self) -> None:
        print(repr(self))

    help = status

    def report(self) -> "dict[str, Any]":
        return {"version": __version__, "running": False, "reason": self._reason}


def start(root: str = "/") -> "Console | NotRunning":
    while _started:
        _started.pop().stop()
    try:
        from ._watchdog import Watchdog

        watchdog = Watchdog()
        try:
            return _start(root, watchdog)
        except MemoryError:
            # What goes wrong only once must not cost the ride.
            gc.collect()
            return _start(root, watchdog)
    except Exception as error:
        code = "no_memory" if isinstance(error, MemoryError) else "failed"
        return NotRunning("; ".join([in_words(error)] + frames_of(error)), code)
    finally:
        _set_threshold(_WHEN_FULL)
        # A compiled build's loader puts this there.
        bundle = getattr(sys.modules["soco_bms"], "_bundle", None)
        if bundle:
            bundle.let_go()


def _start(root: str, watchdog: "Watchdog") -> "Console | NotRunning":
    if storage.exists(root + storage.OFF_FILE):
        return NotRunning(f"remove the file {storage.OFF_FILE} and reset to start it", "off_file")
    try:
        config = storage.load_config(root)
    except (OSError, ValueError) as error:
        # Guessed pins could jam the bus, and a guessed source would invent a reading.
        return NotRunning(
            f"cannot use {storage.CONFIG_FILE} ({error}); install again", "no_config"
        )
    if "link" in config["source"] or "gauge" in config["source"]:
        is_roomy = config["port"] == "rp2" and not config.get("has_radio")
        _set_threshold(_COLLECT_SELDOM_BYTES if is_roomy else _COLLECT_OFTEN_BYTES)
    radio = _early_radio(config["source"], watchdog) if config["port"] == "esp32" else None
    from .app import App
    from .console import Console

    settings = storage.Settings(root)
    app = App(config, watchdog, radio)
    console = Console(app, settings)
    app.emulator.battery.set(settings.values)
    if app.gauge:
        app.gauge.gain = settings.gauge_gain
    app.remember(root)
    _set_threshold(_WHEN_FULL)
    app.start()
    _started.append(console)
    app.start_radio()
    return console


def _early_radio(source: "SourceConfig", watchdog: "Watchdog") -> "Radio | None":
    """On an ESP32, the radio must have its RAM before our code takes the rest."""
    if "link" not in source or "bluetooth" not in source["link"]:
        return None
    try:
        from . import _heap

        return _heap.share(watchdog.allows_radio) if _heap.fits_beside_radio(source) else None
    except Exception:
        # The application tries again, and reports it if that fails too.
        return None
