"""Runs the demo: by the keyboard on a terminal, and otherwise by a script."""

import signal
import sys
import tempfile
import threading
import time
from pathlib import Path

from rich.live import Live

from ...sim._scenes.player import ScenePlayer, Step
from ...sim._scenes.ride import RideScene
from ...sim.bike import POLL_PERIOD_MS
from .keys import keyboard
from .picture import draw


def _ride_steps(start_s: float) -> tuple[Step, ...]:
    # Out of range for long enough to see the hold's 10 s end, and error 94 follow.
    return (
        (start_s, "a ride on a simulated Bluetooth pack", "b"),
        (start_s + 6, "the pack goes out of range", "r"),
        (start_s + 22, "the pack is in range again", "r"),
    )


_FRAME_S = 0.05
_SCRIPT_S = 40
_SCRIPT = (
    (1.5, "the knob is turned down", "-" * 9),
    (3.0, "at the REPL: bms.set(temp=60)", "h"),
    (4.5, 'at the REPL: bms.release("temp")', "h"),
    (6.0, "the battery is unplugged", "u"),
    (11.5, "the battery is plugged in again", "u"),
    *_ride_steps(14),
)
# For a viewer who presses nothing.
_TOUR = ((4.0, "the knob is turned down", "-" * 9), *_ride_steps(7))


def run_demo(seconds: float | None) -> None:
    # The firmware survives Ctrl-C by design, so the demo has to catch it first.
    stop = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: stop.set())
    is_live = sys.stdout.isatty() and sys.stdin.isatty()
    with tempfile.TemporaryDirectory() as flash:
        player = ScenePlayer(Path(flash), _TOUR if is_live else _SCRIPT)
        try:
            if is_live:
                _run_live(player, seconds or float("inf"), stop)
            else:
                _run_script(player, seconds or _SCRIPT_S, stop)
        finally:
            player.scene.bms.stop()


def _run_live(player: ScenePlayer, seconds: float, stop: threading.Event) -> None:
    words = "the knob sets the charge"
    with keyboard() as read_keys, Live(draw(player.scene), auto_refresh=False) as live:
        while player.elapsed_ms < seconds * 1000 and not stop.is_set():
            due_s = time.monotonic() + _FRAME_S
            keys = read_keys().lower()
            if "q" in keys:
                return
            if keys:
                player.script.clear()
            player.press(keys)
            words = player.play_due_step() or words
            player.run(_FRAME_S * 1000)
            del player.scene.bike.polls[:-8]
            caption = f"Tour: {words}. Any key takes over." if player.script else ""
            live.update(draw(player.scene, caption), refresh=True)
            time.sleep(max(0, due_s - time.monotonic()))


def _run_script(player: ScenePlayer, seconds: float, stop: threading.Event) -> None:
    """A line per poll. Times are simulated, so nobody has to wait for them."""
    print("The firmware on a virtual Pico, answering a simulated bike")
    while player.elapsed_ms < seconds * 1000 and not stop.is_set():
        if words := player.play_due_step():
            print(f"-- {words}")
        player.run(POLL_PERIOD_MS)
        scene = player.scene
        asked_ms, _, status = scene.bike.polls.pop()
        reply = "no reply"
        if status:
            reply = f"{status.voltage_v} V {status.soc_pct} % {status.temp_c} C"
        shown = scene.bike.dashboard()
        notes = [f"gauge {shown.soc_pct} %, range {shown.range_km} km"]
        if isinstance(scene, RideScene):
            notes.append("reading: " + scene.bms.report()["source"])
        asked_s = (player.booted_ms + asked_ms) / 1000
        print(f"{asked_s:5.1f} s  {reply:16}", ", ".join(notes + scene.warnings()))
