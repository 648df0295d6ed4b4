"""Holds the scene that is on, and works it by keys or by a script."""

from collections.abc import Iterable
from pathlib import Path

from .ride import RideScene
from .scene import Scene

# When in seconds, what to say, and which keys to press.
Step = tuple[float, str, str]
_KNOB_STEPS_PCT = {"+": 4, "=": 4, "-": -4}


class ScenePlayer:
    """`elapsed_ms` runs on through the scenes, while each board counts from its own start."""

    def __init__(self, flash: Path, script: Iterable[Step]) -> None:
        self.script = list(script)
        self.elapsed_ms = 0.0
        self._flash = flash
        self._open(Scene)

    def run(self, duration_ms: float) -> None:
        # A tick may overrun. Aiming at a time keeps that from adding up.
        self.elapsed_ms += duration_ms
        board = self.scene.board
        board.run(max(self.elapsed_ms - self.booted_ms - board.now_ms, 0))

    def play_due_step(self) -> str:
        """Returns the step's words, if one was due."""
        if not self.script or self.elapsed_ms < self.script[0][0] * 1000:
            return ""
        _, words, keys = self.script.pop(0)
        self.press(keys)
        return words

    def press(self, keys: str) -> None:
        for key in keys:
            scene = self.scene
            if key in _KNOB_STEPS_PCT:
                scene.turn_knob(_KNOB_STEPS_PCT[key])
            elif key == "u":
                scene.toggle_plug()
            elif key == "c":
                scene.toggle_override("charging", True)
            elif key == "h":
                scene.toggle_override("temp", 60)
            elif key == "r" and isinstance(scene, RideScene):
                scene.toggle_range()
            elif key == "b":
                scene.bms.stop()
                self._open(Scene if isinstance(scene, RideScene) else RideScene)

    def _open(self, kind: type[Scene]) -> None:
        self.scene = kind(self._flash)
        self.booted_ms = self.elapsed_ms - self.scene.board.now_ms
