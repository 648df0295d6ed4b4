"""The verdicts on an install as pairs of sentences, for programs."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..capture.events import Event
from ..capture.protocols import Protocol
from .board_verdicts import BoardJudge
from .examination import Examination
from .verdict import Diagnosis
from .wording import as_pair

if TYPE_CHECKING:
    from soco_bms.shapes.report import Facts

Finding = tuple[str, str]


class Checkup(Examination):
    def __init__(self, protocol: Protocol, events: list[Event], facts: "Facts") -> None:
        super().__init__(protocol, events)
        self._facts = facts

    def notes(self) -> Iterator[str]:
        return (" ".join(as_pair(note)).strip() for note in self._diagnosis().notes)

    def _diagnosis(self) -> Diagnosis:
        return BoardJudge(self._protocol, self._traffic, self._facts).diagnosis()
