"""How long the board took to start its replies, by its own clock."""

from array import array

from .._modules import explain

_KEPT_COUNT = 64
_MOST_US = 65535


class ReplyDelays:
    def __init__(self) -> None:
        self._latest_us = array("H", bytes(2 * _KEPT_COUNT))
        self._next = 0
        self._most_us = 0
        self._least_us = _MOST_US

    def add(self, delay_us: int) -> None:
        self._latest_us[self._next] = delay_us = min(max(delay_us, 1), _MOST_US)
        self._next = (self._next + 1) % _KEPT_COUNT
        self._least_us = min(self._least_us, delay_us)
        self._most_us = max(self._most_us, delay_us)

    def summary_ms(self) -> "list[float] | None":
        """The least since boot, the median of the latest, and the most since boot."""
        latest_us = sorted([delay_us for delay_us in self._latest_us if delay_us])
        if not latest_us:
            return None
        return [
            us / 1000 for us in (self._least_us, latest_us[len(latest_us) // 2], self._most_us)
        ]


def in_words(summary_ms: "list[float]") -> str:
    return str(explain(["reply_delay"] + [f"{ms:.2f}" for ms in summary_ms]))
