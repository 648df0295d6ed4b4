"""Values from the configuration."""

from . import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class FixedSource(Source):
    period_ms = 250

    def __init__(self, config: "dict[str, Any]") -> None:
        self._configured: dict[str, int] = config["values"]
        self._values: dict[str, int] = dict(config["defaults"])
        self._values.update(self._configured)

    def read(self, now_ms: int) -> "dict[str, int]":
        return dict(self._values)

    def origin(self, name: str) -> str:
        return "configuration" if name in self._configured else "default"
