"""Which protocol and dialect a wired pack last spoke, kept over a power cut. No I/O."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .poller import SerialPoller

LINK_FILE = "soco_link.json"
FORMAT = 1
# In one start. A pack that keeps changing its dialect must not wear the flash out.
_MOST_SAVES = 3


class LinkMemory:
    """It only decides what is asked first, so a wrong one costs time and nothing else."""

    def __init__(self, poller: "SerialPoller") -> None:
        self._poller = poller
        self._tried_first = poller.name, poller.link.dialect
        self._saves_left = _MOST_SAVES

    @property
    def is_due(self) -> bool:
        # A dialect that is remembered is waited out, which a slow pack needs even for the first.
        is_slow = self._poller.link.was_too_hasty and self._saves_left == _MOST_SAVES
        known = None if is_slow else self._tried_first
        return self._saves_left > 0 and self._poller.found not in (None, known)

    def recall(self, document: "dict[str, Any]") -> None:
        name = document.get("protocol")
        dialect = document.get("dialect")
        if not (isinstance(name, str) and isinstance(dialect, int)):
            raise ValueError("parts of it are missing or damaged")
        self._poller.prefer(name, dialect)
        self._tried_first = self._poller.name, self._poller.link.dialect

    def document(self) -> "dict[str, Any]":
        """Counts as saved, so that a flash that fails is not tried again."""
        name, dialect = self._tried_first = self._poller.found or self._tried_first
        self._saves_left -= 1
        return {"format": FORMAT, "protocol": name, "dialect": dialect}
