"""Frames as lines of text, JSON or CSV."""

import csv
from collections.abc import Callable, Mapping
from functools import lru_cache

from pydantic_core import to_json

from soco_bms.frames import BAD_CHECKSUM

from ._describe import RAW_COLUMNS, Values
from ._describe import spaced_hex as spaced_hex
from ._masking import masked_frame
from .events import Event
from .protocols import SOCO, Protocol

# Half of a bike's frames never change, and the others change slowly.
_CACHED_FRAMES = 4096
SHOWN_BYTES = 24
_FORMULA_STARTS = ("=", "+", "-", "@")


def _shortened_hex(first_bytes: bytes, count: int) -> str:
    """Holds any known frame of the bike's, and stops short of the password in a wired JK's."""
    return spaced_hex(first_bytes[:SHOWN_BYTES]) + (" ..." if count > SHOWN_BYTES else "")


def describe_problem(kind: str, first_bytes: bytes, count: int) -> str:
    shown = _shortened_hex(first_bytes, count)
    if kind == BAD_CHECKSUM:
        return f"bad checksum: {shown}"
    return f"skipped {count} {'byte' if count == 1 else 'bytes'}: {shown}"


def jsonl_record(
    protocol_name: str, kind: str, values: Mapping[str, object], frame: bytes | None = None
) -> str:
    """One line of `--format jsonl`, for every command, without its line end."""
    record = {"protocol": protocol_name, "kind": kind, **values}
    if frame is not None:
        record["hex"] = masked_frame(frame).hex()
    return to_json(record).decode()


class _EchoFile:
    """Makes csv's writerow return its line."""

    write = staticmethod(str)


class Formatter:
    """`header` comes first, then `line(event)` for each frame. Both end in a newline."""

    def __init__(self, protocol: Protocol, form: str) -> None:
        self._protocol = protocol
        self._form = form
        self._csv = csv.writer(_EchoFile(), lineterminator="\n")
        body, self.line = {
            "text": (self._text_body, self._text_line),
            "jsonl": (self._json_body, self._json_line),
            "csv": (self._csv_body, self._csv_line),
        }[form]
        self._body: Callable[[bytes], str] = (
            lru_cache(_CACHED_FRAMES)(body) if protocol.is_stateless else body
        )
        self._cell_columns = [name for name in protocol.columns if name.startswith("cell_")]
        self._lowest_v: float | None = None
        # These follow the hex, so that the columns of earlier releases keep their places.
        added = RAW_COLUMNS if protocol.name == SOCO else ("cell_min_v",)
        self._columns = (*protocol.columns, "hex", *added)
        columns = ["time_s", "protocol", "kind", *self._columns]
        # What follows a frame's own fields, and so cannot be cached with them.
        self._json_end = "}\n"
        self._csv_end = "\n"
        if protocol.name == SOCO:
            columns.append("mark")
            self._csv_end = ",\n"
        self.header = ",".join(columns) + "\n" if form == "csv" else ""

    def mark(self, number: int, time_s: float, say: Callable[[str], None]) -> str:
        """The mark's line of text. Rows are only for frames, so later rows get its number."""
        line = f"{time_s:9.3f}  --- mark {number} ---"
        if self._form == "text":
            return line + "\n"
        say(line)
        self._json_end = f',"mark":{number}}}\n'
        if self._protocol.name == SOCO:
            self._csv_end = f",{number}\n"
        return ""

    def _text_body(self, frame: bytes) -> str:
        kind, _, words = self._protocol.describe(frame)
        return f"{kind:19}{words}  [{_shortened_hex(masked_frame(frame), len(frame))}]\n"

    def _text_line(self, event: Event) -> str:
        time_s = event.chunk.time_s
        body = self._body(event.raw)
        return body if time_s is None else f"{time_s:9.3f}  {body}"

    def _json_body(self, frame: bytes) -> str:
        kind, values, _ = self._protocol.describe(frame)
        return jsonl_record(self._protocol.name, kind, values, frame)[1:-1]

    def _json_line(self, event: Event) -> str:
        time_s = event.chunk.time_s
        body = self._body(event.raw) + self._json_end
        return "{" + body if time_s is None else f'{{"time_s":{time_s:.4f},{body}'

    def _csv_body(self, frame: bytes) -> str:
        kind, values, _ = self._protocol.describe(frame)
        for name, value in values.items():
            # A spreadsheet would run it as a formula.
            if type(value) is str and value.lstrip().startswith(_FORMULA_STARTS):
                values[name] = "'" + value
        values["hex"] = spaced_hex(masked_frame(frame))
        if self._cell_columns:
            values["cell_min_v"] = self._cell_min_v(values)
        cells = map(values.get, self._columns)
        return str(self._csv.writerow((self._protocol.name, kind, *cells)))[:-1]

    def _cell_min_v(self, values: Values) -> object:
        """Returns the lowest cell. Of a list in several frames, that is the lowest so far."""
        cells_v = [float(values[name]) for name in self._cell_columns if name in values]
        if not cells_v:
            return values.get("cell_min_v")
        if self._lowest_v is not None and self._cell_columns[0] not in values:
            cells_v.append(self._lowest_v)
        self._lowest_v = min(cells_v)
        return self._lowest_v

    def _csv_line(self, event: Event) -> str:
        time_s = event.chunk.time_s
        return (
            ("," if time_s is None else f"{time_s:.4f},") + self._body(event.raw) + self._csv_end
        )
