"""Bluetooth LE, as one more transport under the pack readers. bluetooth.md explains it.

Steps that wait are generators, which yield the milliseconds until their next turn.
"""


class LinkError(Exception):
    """Why there is no link, in words for the owner. If `is_final`, trying again would not help.

    `code` says the same to the doctor; shapes/report.pyi lists them.
    """

    def __init__(self, reason: str, is_final: bool = False, code: str = "failed") -> None:
        super().__init__(reason)
        self.reason, self.is_final, self._code = reason, is_final, code
