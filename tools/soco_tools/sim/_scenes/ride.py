"""The second scene: a ride on a pack that the firmware reads over Bluetooth."""

from pathlib import Path

from ..._bike.config.schema import Config
from ..bluetooth import Radio
from .pack import ADDRESS, BluetoothPack
from .scene import Scene

_STEP_MS = 200
_RIDING_SPEED_RAW = 400
_NOT_PARKED = 1


class RideScene(Scene):
    _board_name = "pico-w"
    _config = Config.model_validate({"source": {"type": "daly"}, "link": {"bluetooth": ADDRESS}})

    def __init__(self, flash: Path) -> None:
        super().__init__(flash)
        self._parked = self.bike.controller
        self._riding = self._parked._replace(speed_raw=_RIDING_SPEED_RAW, parking=_NOT_PARKED)
        self._ride()

    def turn_knob(self, step_pct: int) -> None:
        """Does nothing, since this board has no knob."""

    def toggle_range(self) -> None:
        self.pack.is_in_range = not self.pack.is_in_range

    def _connect_source(self, source: object) -> None:
        self.pack = BluetoothPack(self.board)
        self.board.radio = radio = Radio(self.board)
        radio.peripherals.append(self.pack)

    def _ride(self) -> None:
        self.pack.drain(_STEP_MS)
        self.bike.controller = self._riding if self.pack.state.current_ma else self._parked
        self.board.after(_STEP_MS, self._ride)
