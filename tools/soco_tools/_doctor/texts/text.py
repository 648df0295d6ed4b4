"""The form of a verdict's words, and those that several share.

A text that has a command leads up to it, and so ends with a colon. Where the next step is a
test, each of its results has a line of its own. A `$name` stands for one of the front end's
`Phrases`, and a `{name}` for a value.
"""

from string import Template
from typing import NamedTuple

from ..._basics.phrases import PHRASES


class Text(NamedTuple):
    seen: str
    cause: str = ""
    action: str = ""
    command: str = ""
    is_expected_on_a_desk: bool = False

    def phrased(self) -> "Text":
        """Returns the text with the current front end's phrases in it."""
        phrases = PHRASES.get()._asdict()
        return self._replace(
            cause=Template(self.cause).substitute(phrases),
            action=Template(self.action).substitute(phrases),
        )


ASK_THE_BOARD = "doctor --via-board"
REPORT = "doctor --via-board --report report.txt"
SEND_A_REPORT = "Write a report, and attach it to a bug report:"
