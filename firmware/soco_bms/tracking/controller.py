"""The motor controller's state, from its replies to the bike."""

from .. import clock
from ._pace import Pace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..messages import ControllerStatus

# Beyond any controller of these bikes. What one sends while it regenerates is unpublished.
_MOST_CURRENT_DA = 4000
# 1 km/h on a TC, and a quarter of that on a TC Max. A parked bike has been seen to report 1.
_MOST_STANDING_RAW = 9


def _is_moving(speed_raw: int) -> bool:
    return speed_raw > _MOST_STANDING_RAW


class Controller:
    """What the motor controller was overheard to say. `status` is None once it has gone quiet."""

    def __init__(self) -> None:
        self.status: ControllerStatus | None = None
        self.is_moving = False
        self._has_moved = False
        self.pace = Pace()
        self._heard_ms = 0

    def note(self, status: "ControllerStatus", now_ms: int) -> None:
        self.status = status
        self._heard_ms = now_ms
        self.pace.note(now_ms)
        self.is_moving = _is_moving(status.speed_raw)
        self._has_moved = self._has_moved or self.is_moving

    @property
    def is_standing(self) -> bool:
        """Whether it says so. Its frames may also have been lost on the way down a hill."""
        return self.status is not None and not self.is_moving

    @property
    def draw_ma(self) -> int:
        """The current that it draws, or 0 if that is not known."""
        status = self.status
        return 100 * status.current_da if status and status.current_da <= _MOST_CURRENT_DA else 0

    def moved_since_asked(self) -> bool:
        has_moved = self._has_moved
        self._has_moved = False
        return has_moved

    def age(self, now_ms: int) -> None:
        if clock.age_ms(self._heard_ms, now_ms) > self.pace.recent_ms:
            self.status = None
            self.is_moving = False
