"""What `monitor` says when there is nothing to show."""

from collections.abc import Callable

from ..._basics.advice import command
from ..._doctor.pace import Pace
from ...capture.events import Event
from ...capture.protocols import SOCO

# However fast the bus is.
_LEAST_SILENT_S = 3


class SilenceWatch:
    def __init__(self, tell: Callable[[], None]) -> None:
        self._tell = tell
        self._heard_s: float | None = None
        self._has_told = False
        # The pace changes with the ignition.
        self._pace = Pace(remembered_count=1)

    def note(self, events: list[Event], now_s: float) -> None:
        for event in events:
            self._pace.note(event)
        if events:
            self._heard_s = now_s
            self._has_told = False
        elif now_s - (self._heard_s or 0) >= self._pace.overdue_s(_LEAST_SILENT_S):
            self._tell_once()

    def end(self) -> None:
        """However short the run was, it does not end without a word."""
        if self._heard_s is None:
            self._tell_once()

    def _tell_once(self) -> None:
        if not self._has_told:
            self._has_told = True
            self._tell()


def silence_note(protocol_name: str, port_name: str, is_via_board: bool) -> str:
    if protocol_name != SOCO:
        return (
            "Note: nothing is heard. A BMS only talks when it is asked, and monitor never asks. "
            "If something does ask it, check the wires, and wake it with a load or its charger."
        )
    flags = ["--via-board"] if is_via_board else []
    doctor = command("doctor", *flags, port=port_name)
    return (
        "Note: the bus is silent, as it is with the ignition off. If the ignition is on, end "
        f"this and ask the doctor:\n  {doctor}"
    )
