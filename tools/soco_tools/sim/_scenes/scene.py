"""The things on the demo's table, and what can be done to them."""

import contextlib
import io
import json
from pathlib import Path
from typing import TYPE_CHECKING

from soco_bms import codes
from soco_bms.storage import CONFIG_FILE

from ..._bike.config.resolve import board_config
from ..._bike.config.schema import Config
from ..bike import Bike
from ..board import VirtualBoard
from ..lcd import LcdModel

if TYPE_CHECKING:
    from soco_bms.shapes.config import SourceConfig


class Scene:
    _board_name = "pico"
    _config = Config()

    def __init__(self, flash: Path) -> None:
        config = board_config(self._board_name, self._config)
        (flash / CONFIG_FILE).write_text(json.dumps(config))
        self.board = VirtualBoard("rp2040", config["bus"]["uart"])
        self.board.lcd = self.lcd = LcdModel()
        self.knob_pct = 0
        self._connect_source(config["source"])
        self.bms = self.board.boot(str(flash))
        self.bike = Bike(self.board)
        self.repl_lines: list[str] = []

    def _connect_source(self, source: "SourceConfig") -> None:
        self._knob_pin = source["knobs"][0]["pin"]
        self.turn_knob(76)

    def turn_knob(self, step_pct: int) -> None:
        self.knob_pct = min(max(self.knob_pct + step_pct, 0), 100)
        self.board.turn(self._knob_pin, self.knob_pct / 100)

    def toggle_plug(self) -> None:
        self.bike.is_battery_plugged = not self.bike.is_battery_plugged

    def toggle_override(self, name: str, value: object) -> None:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            if self.bms.report()["origins"][name] == "override":
                typed = f'bms.release("{name}")'
                self.bms.release(name)
            else:
                typed = f"bms.set({name}={value})"
                self.bms.set(**{name: value})
        self.repl_lines = [f">>> {typed}", *printed.getvalue().splitlines()]

    def warnings(self) -> list[str]:
        shown = [f"error {code}: {codes.ERROR_NAMES[code]}" for code in self.bike.error_codes()]
        if self.bike.is_charging():
            shown.append("charging: the motor will not start")
        return shown
