"""Bluetooth LE, as one more transport under the pack readers. bluetooth.md explains it."""

from .. import clock
from .._modules import explain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine
    from typing import Any

# The slowest reply of any BMS.
MOST_TIMEOUT_MS = 2400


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


async def until(condition: "Callable[[], bool]", steps: "Coroutine[Any, Any, None]") -> bool:
    """Await a coroutine, but drop it as soon as the condition holds. Return whether it did."""
    try:
        delay_ms = steps.send(None)
        while True:
            now_ms = await clock.pause(delay_ms)
            if condition():
                return True
            delay_ms = steps.send(now_ms)
    except StopIteration:
        return False
