"""Checks the sign of a pack's current against the direction that the pack itself states."""

from .._modules import explain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..shapes.values import PackValues

# Above a sensor's offset, and above what a parked bike draws.
_CLEAR_MA = 2000
_SIGNS = {"charging": 1, "discharging": -1}
# A state can lag behind the current, so a sign that has been right for a while gets more patience.
_CONTRADICTIONS_TO_TURN = 3
_MOST_AGREEMENTS = 8


class Direction:
    """Give `note` the values of each reply. `is_inverted` says how to take the current."""

    def __init__(self, is_inverted: bool = False) -> None:
        self.is_inverted = is_inverted
        # Whether a ride has shown the sign, which then outranks what the pack states.
        self.is_settled = False
        self._was_inverted = is_inverted
        self._score = 0
        self._current_sign = 0
        self._stated_sign = 0
        self._is_state_new = False

    @property
    def is_corrected(self) -> bool:
        return self.is_inverted != self._was_inverted

    @property
    def is_in_doubt(self) -> bool:
        return self._agreement() < 0

    def correction(self, setting: str = "invert_current") -> str:
        """What to tell the owner once `is_corrected`."""
        return str(explain(("reversed", self.is_inverted, setting)))

    def settle(self, is_inverted: bool) -> None:
        self.is_inverted = is_inverted
        self.is_settled = True
        self._stated_sign = 0

    def allows_charging(self) -> bool:
        # Some units have their state backwards too, and then a parked bike seems to charge.
        return self._stated_sign >= 0 and (not self.is_corrected or self._current_sign != 0)

    def note(self, values: "PackValues") -> None:
        if "state" in values and not self.is_settled:
            self._stated_sign = _SIGNS.get(values["state"], 0)
            self._is_state_new = True
        if "current_ma" in values:
            current_ma = values["current_ma"]
            last_sign = self._current_sign
            self._current_sign = (current_ma >= _CLEAR_MA) - (current_ma <= -_CLEAR_MA)
            # A state in a reply of its own only counts between two currents that are alike.
            if self._is_state_new and ("state" in values or self._current_sign == last_sign):
                self._weigh()
            self._is_state_new = False

    def _agreement(self) -> int:
        return self._stated_sign * self._current_sign * (-1 if self.is_inverted else 1)

    def _weigh(self) -> None:
        agreement = self._agreement()
        score = max(self._score, 0) if agreement > 0 else self._score
        self._score = min(score + agreement, _MOST_AGREEMENTS)
        if self._score == -_CONTRADICTIONS_TO_TURN:
            self.is_inverted = not self.is_inverted
            self._score = 0
