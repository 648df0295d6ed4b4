"""The form of a verdict's words, and those that several share.

A text that has a command leads up to it, and so ends with a colon. Where the next step is a
test, each of its results has a line of its own.
"""

from typing import NamedTuple


class Text(NamedTuple):
    seen: str
    cause: str = ""
    action: str = ""
    command: str = ""
    is_expected_on_a_desk: bool = False


ASK_THE_BOARD, REPORT = "doctor --via-board", "doctor --via-board --report report.txt"
SEND_A_REPORT = "Write a report, and attach it to a bug report:"
ON_THE_PAGE = "on the page that setup saved beside your configuration. A Pico's are also here:"
AND_INSTALL = "That is in your configuration file. Save it, and install again:"
