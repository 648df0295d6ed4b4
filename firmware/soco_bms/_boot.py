"""The order of the boot, and how it lays out the heap. It is unloaded afterwards."""

import gc
import sys

from . import _started, clock, storage
from ._modules import let_go_of_bundle, load
from ._parts import let_go_of_spare_ram, spare_ram
from ._watchdog import Watchdog
from .flash.guard import guard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .app import App
    from .radio.adapter import Radio
    from .shapes.config import SourceConfig

# Left to itself, the heap would have our code strewn all over it, and no room for a buffer.
# Each collection delays the boot by some 20 ms.
_COLLECT_OFTEN_BYTES = 24_000
_COLLECT_SELDOM_BYTES = 140_000
# An ESP32's heap with no large piece left grows into what the radio needs.
_COLLECT_BESIDE_RADIO_BYTES = 3000
_WHEN_FULL = -1
_set_threshold = getattr(gc, "threshold", lambda _: None)
_TOP_BYTES = 6144
# For what the heap has in small holes below its one large piece.
_HOLES_BYTES = 1024
_WORD_BYTES = 4
# A little over the bike's period, and the time that a known BMS needs for its first reading.
_POLL_WAIT_MS = 400
_READING_WAIT_MS = 1200


def boot(
    root: str, watchdog: "list[Watchdog]", not_running: "Callable[[str, str], object]"
) -> object:
    """Return `bms`, or what `not_running` makes of a reason and its code.

    `watchdog` is empty at first, and keeps the watchdog for a second try.
    """
    try:
        if watchdog:
            gc.collect()
        else:
            watchdog.append(Watchdog())
        return start(root, watchdog[0], not_running)
    finally:
        let_go_of_spare_ram()
        _set_threshold(_WHEN_FULL)


def start(root: str, watchdog: Watchdog, not_running: "Callable[[str, str], object]") -> object:
    if storage.exists(root + storage.OFF_FILE):
        return not_running(f"remove the file {storage.OFF_FILE} and reset to start it", "off_file")
    try:
        config = storage.load_config(root)
    except (OSError, ValueError) as error:
        # Guessed pins could jam the bus, and a guessed source would invent a reading.
        reason = f"cannot use {storage.CONFIG_FILE} ({error}); install again"
        return not_running(reason, "no_config")
    radio = None
    if "link" in config["source"] or "gauge" in config["source"]:
        if config["board"] == "pico-w" and str(sys.platform) == "rp2":
            _guard_early()
            _hold_top_of_heap()
        is_roomy = config["port"] == "rp2" and not config.get("has_radio")
        _set_threshold(_COLLECT_SELDOM_BYTES if is_roomy else _COLLECT_OFTEN_BYTES)
    if config["port"] == "esp32":
        radio = _early_radio(config["source"], watchdog)
        if radio:
            _set_threshold(_COLLECT_BESIDE_RADIO_BYTES)
    from .app import App

    # These need the heap laid out before any task runs. Other boards answer the bike first.
    is_by_radio = "bluetooth" in config["source"].get("link", ())
    is_tight = is_by_radio or bool(spare_ram) or config["port"] == "esp32"
    if is_tight:
        # Before the parts, which may leave it no room.
        load("console")
    settings = storage.Settings(root)
    app = App(config, watchdog, radio, has_extras=is_tight)
    app.emulator.battery.set(settings.values)
    if app.gauge:
        app.gauge.gain = settings.gauge_gain
    if spare_ram:
        # The files need pieces of 1 KB, and few imports are left.
        let_go_of_bundle()
        gc.collect()
    app.remember(root)
    _set_threshold(_WHEN_FULL)
    app.start()
    try:
        if not is_tight:
            # An owner's program may have the readings, and only starts after us.
            if not storage.exists(root + "main.py"):
                _wait_for_first_reply(app.emulator.responder.counts)
            _load_the_rest(app)
        _started.append(load("console").Console(app, settings))
    except Exception:
        # Nothing else would hold its timer, or could stop it.
        app.stop()
        raise
    let_go_of_spare_ram()
    app.start_radio()
    return _started[-1]


def _wait_for_first_reply(counts: "dict[str, int]") -> None:
    """Return just after it, or after a later poll with no reading, or if no poll comes."""
    began_ms = clock.ticks_ms()
    while not counts["replies"] and clock.is_within(began_ms, clock.ticks_ms(), _READING_WAIT_MS):
        poll_count = counts["polls"]
        since_ms = clock.ticks_ms()
        while counts["polls"] == poll_count:
            if not clock.is_within(since_ms, clock.ticks_ms(), _POLL_WAIT_MS):
                return
            clock.sleep_ms(1)


def _load_the_rest(app: "App") -> None:
    """Load the console and the extras, which takes most of the time between two polls."""
    task_count = len(app.hooks.tasks)
    # A task on top of these imports would overflow a Pico's stack.
    app.scheduler.close()
    load("console")
    hardware = load("hardware").Hardware(app.config["port"])
    load("_parts.table").attach_all(app, hardware, needed=False, extras=True)
    app.remember(app.root)
    gc.collect()
    app.scheduler.reopen(app.hooks.tasks[task_count:])


def _guard_early() -> None:
    """Mount the flash's guard while the heap has room for its buffers."""
    try:
        guard()
    except OSError:
        # The core tries again, and reports it.
        pass


def _hold_top_of_heap() -> None:
    """Keep the boot out of the heap's top, which is used last, so that it stays in one piece."""
    try:
        below = [None] * ((gc.mem_free() - _TOP_BYTES - _HOLES_BYTES) // _WORD_BYTES)
        spare_ram.append([None] * (_TOP_BYTES // _WORD_BYTES))
        below.clear()
    except MemoryError:
        # The heap is in pieces already, as when a program starts the firmware anew.
        pass


def _early_radio(source: "SourceConfig", watchdog: Watchdog) -> "Radio | None":
    """Start an ESP32's radio, which must have its RAM before our code takes the rest."""
    if "link" not in source or "bluetooth" not in source["link"]:
        return None
    try:
        from . import _heap

        return _heap.share(watchdog.allows_radio) if _heap.fits_beside_radio(source) else None
    except Exception:
        # The radio's part tries again, and reports it if that fails too.
        return None
