"""Only the bike's frames that differ from the last of their kind, with the bytes that do."""

from ._describe import PAYLOAD_START, Kind, kind_of, payload_of
from ._output import Formatter
from .events import Event
from .protocols import Protocol


class ChangeFormatter(Formatter):
    """`line(event)` is empty for a frame that repeats the last of its kind."""

    def __init__(self, protocol: Protocol, form: str) -> None:
        super().__init__(protocol, form)
        self.header = self.header.replace("\n", ",changed_bytes\n")
        self._plain_line = self.line
        self.line = self._line_if_changed
        self._last_frames: dict[Kind, bytes] = {}

    def _line_if_changed(self, event: Event) -> str:
        frame = event.raw
        kind = kind_of(frame)
        last = self._last_frames.get(kind)
        if frame == last:
            return ""
        self._last_frames[kind] = frame
        line = self._plain_line(event)
        old_bytes = _old_bytes(frame, last or frame)
        positions = " ".join(map(str, old_bytes))
        if self._form == "csv":
            return line.removesuffix("\n") + f",{positions}\n"
        if self._form == "jsonl":
            return line.removesuffix("}\n") + f',"changed_bytes":"{positions}"}}\n'
        words = line.rpartition("  [")[0]
        notes = ", ".join(f"byte {index} was {old:02X}" for index, old in old_bytes.items())
        return f"{words}  [{_marked_hex(frame, old_bytes)}]  {notes}".rstrip() + "\n"


def _old_bytes(frame: bytes, last: bytes) -> dict[int, int]:
    """What each payload byte that has changed was before, by its position."""
    pairs = zip(payload_of(frame), payload_of(last), strict=True)
    return {index: old for index, (new, old) in enumerate(pairs) if new != old}


def _marked_hex(frame: bytes, old_bytes: dict[int, int]) -> str:
    return " ".join(
        f"<{byte:02X}>" if index in old_bytes else f"{byte:02X}"
        for index, byte in enumerate(frame, -PAYLOAD_START)
    )
