"""A Daly with Bluetooth, which the ride drains."""

from .._players import DalyPlayer, PlayedPack
from ..board import VirtualBoard
from ..peripheral import NOTIFY, WRITE, WRITE_NO_RESPONSE, Peripheral

ADDRESS = "02:00:00:00:00:01"
# At the true rate, a viewer would wait a minute for each percent.
DRAIN_SPEED_UP = 30
_NAME = b"DL-SIMULATED"
_COMPLETE_NAME = 9
_SERVICES = {0xFFF0: [(0xFFF1, NOTIFY), (0xFFF2, WRITE | WRITE_NO_RESPONSE)]}
_REPLY_DELAY_MS = 60
_CELL_COUNT = 17
_EMPTY_CELL_MV = 3300
_FULL_CELL_MV = 4150
_RIDING_MA = 18_000
_MS_PER_HOUR = 3_600_000


class BluetoothPack(Peripheral):
    def __init__(self, board: VirtualBoard, state: PlayedPack | None = None) -> None:
        """A `state` that is handed in is its owner's to keep up."""
        advertisement = bytes((len(_NAME) + 1, _COMPLETE_NAME)) + _NAME
        super().__init__(bytes.fromhex(ADDRESS.replace(":", "")), _SERVICES, advertisement)
        self.state = state or PlayedPack(remaining_mah=25_500, cycles=42)
        self.on_write = self._answer
        self._board = board
        self._player = DalyPlayer(self.state)
        if state is None:
            self.drain(0)

    def drain(self, ridden_ms: int) -> None:
        state = self.state
        used_mah = _RIDING_MA * ridden_ms * DRAIN_SPEED_UP // _MS_PER_HOUR
        state.remaining_mah = max(state.remaining_mah - used_mah, 0)
        share = state.remaining_mah / state.capacity_mah
        cell_mv = round(_EMPTY_CELL_MV + share * (_FULL_CELL_MV - _EMPTY_CELL_MV))
        state.soc_permille = round(share * 1000)
        state.cells_mv = [cell_mv] * _CELL_COUNT
        state.voltage_mv = cell_mv * _CELL_COUNT
        state.current_ma, state.state = (-_RIDING_MA, "discharging") if share else (0, "idle")

    def _answer(self, request: bytes) -> None:
        if reply := self._player.answer(request):
            self._board.after(_REPLY_DELAY_MS, lambda: self.notify(reply))
