"""Runs the demo: by the keyboard on a terminal, and otherwise by a script."""

import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

from rich.live import Live

from ..sim.bike import POLL_PERIOD_MS
from .keys import keyboard
from .picture import draw
from .scene import Scene

_SCRIPT_S = 14
_FRAME_S = 0.05
_KEYS: dict[str, Callable[[Scene], None]] = {
    "+": lambda scene: scene.turn_knob(4),
    "=": lambda scene: scene.turn_knob(4),
    "-": lambda scene: scene.turn_knob(-4),
    "u": Scene.toggle_plug,
    "c": lambda scene: scene.toggle_override("charging", True),
    "h": lambda scene: scene.toggle_override("temp", 60),
}
# When, what to say, and which keys to press.
_SCRIPT = (
    (1.5, "the knob is turned down", "-" * 9),
    (3.0, "at the REPL: bms.set(temp=60)", "h"),
    (4.5, 'at the REPL: bms.release("temp")', "h"),
    (6.0, "the battery is unplugged", "u"),
    (11.5, "the battery is plugged in again", "u"),
)


def run_demo(seconds: float | None) -> None:
    # The firmware survives Ctrl-C by design, so the demo has to catch it first.
    stop = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: stop.set())
    with tempfile.TemporaryDirectory() as flash:
        scene = Scene(Path(flash))
        try:
            if sys.stdout.isatty() and sys.stdin.isatty():
                _run_live(scene, seconds or float("inf"), stop)
            else:
                _run_script(scene, seconds or _SCRIPT_S, stop)
        finally:
            scene.bms.stop()


def _press(scene: Scene, keys: str) -> None:
    for key in keys:
        if key in _KEYS:
            _KEYS[key](scene)


def _run_live(scene: Scene, seconds: float, stop: threading.Event) -> None:
    with keyboard() as read_keys, Live(draw(scene), auto_refresh=False) as live:
        while scene.board.now_ms < seconds * 1000 and not stop.is_set():
            started_s, started_ms = time.monotonic(), scene.board.now_ms
            keys = read_keys().lower()
            if "q" in keys:
                return
            _press(scene, keys)
            scene.board.run(_FRAME_S * 1000)
            del scene.bike.polls[:-8]
            live.update(draw(scene), refresh=True)
            due_s = started_s + (scene.board.now_ms - started_ms) / 1000
            time.sleep(max(0, due_s - time.monotonic()))


def _run_script(scene: Scene, seconds: float, stop: threading.Event) -> None:
    """A line per poll. Times are simulated, so nobody has to wait for them."""
    script = list(_SCRIPT)
    print("The firmware on a virtual Pico, answering a simulated bike")
    while scene.board.now_ms < seconds * 1000 and not stop.is_set():
        if script and scene.board.now_ms >= script[0][0] * 1000:
            _, words, keys = script.pop(0)
            print(f"-- {words}")
            _press(scene, keys)
        scene.board.run(POLL_PERIOD_MS)
        asked_ms, _, status = scene.bike.polls.pop()
        reply = "no reply"
        if status:
            reply = f"{status.voltage_v} V {status.soc_pct} % {status.temp_c} C"
        shown = scene.bike.dashboard()
        gauge = f"gauge {shown.soc_pct} %, range {shown.range_km} km"
        print(f"{asked_ms / 1000:5.1f} s  {reply:16}", ", ".join([gauge, *scene.warnings()]))
