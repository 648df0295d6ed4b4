"""Bluetooth LE, as one more transport under the pack readers. bluetooth.md explains it."""

from .._modules import explain


class LinkError(Exception):
    """Why there is no link. If `is_final`, trying again would not help.

    `reason` is a coded value, or else words that go with `code`. shapes/report.pyi lists them.
    """

    def __init__(
        self, reason: "tuple[str, ...] | str", is_final: bool = False, code: str = "failed"
    ) -> None:
        super().__init__(reason)
        self.coded = reason if isinstance(reason, tuple) else (code, reason)
        self.is_final = is_final

    @property
    def reason(self) -> str:
        """In words for the owner."""
        words: str = explain(self.args[0])
        return words
