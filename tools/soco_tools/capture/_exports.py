"""The layouts in which logic analysers export what their UART decoder found: a row for each byte.

Saleae Logic 2's table       name,type,start_time,duration,"data","error"
Saleae's analyzer export     Time [s],Value,Parity Error,Framing Error
Saleae Logic 1's results     Time [s], Analyzer Name, Decoded Protocol Result
DSView                       Id,Time[ns],1:UART: RX/TX
PulseView and sigrok-cli     4554-4693 UART: RX: C5
"""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol

from ._cells import UNIT, UNITS_S, is_byte, seconds

Lines = Iterable[tuple[int, str]]

_LINES_TO_HEADER = 30
_DELIMITERS = ",;\t|"
_TIME_TITLE = re.compile(rf"start(?:[ _]time)?|(?:start[ _])?time[ _]?[\[(]?({UNIT})[\])]?")
_VALUE_TITLE = re.compile(r"data|value|decoded protocol result|.*uart.*: ?[rt]x(?:/tx| data)?")
_CHANNEL_TITLES = ("name", "analyzer name")
# An excerpt may lack its header: how its rows look, and their titles.
_HEADLESS = (
    (r"[^,]+,data,[^,]+,[^,]+,[^,]+(?:,\w*)?", "name,type,start_time,duration,data,error"),
    (r"-?\d+\.\d+,[^,]+,(?:Error)?,(?:Error)?", "time [s],value,parity error,framing error"),
)
_ERROR_REMARK = re.compile(r" \((?:framing|parity)[a-z &]*\)$")
_QUOTE_MARKS = re.compile(r"^(?:> ?)+")
_ANNOTATION = re.compile(r"[\s>]*(\d{1,15})-(\d{1,15}) +((?i:uart)[^:]*(?:: +[RT]X[^:]*)?): (.*)")
_OTHER_ANNOTATIONS = re.compile(r"(?i)bits|packet|dump")
_BITS_IN_BYTE = 8


class Row(NamedTuple):
    line: int
    time_s: float | None
    channel: str
    cell: str
    # The decoder saw a wrong stop or parity bit. With no cell, it is said of the byte before.
    has_error: bool


class Layout(Protocol):
    def rows(self, lines: Lines, warn: Callable[[str], None]) -> Iterator[Row]:
        """The lines have their ends, which may be a byte that stands between quotes."""


def find_layout(head: list[tuple[int, str]], baud_rate: int) -> Layout | None:
    """Finds a layout in which most of the first rows are a time and one byte, if any."""
    for layout in _candidates(head, baud_rate):
        rows = [row for row in layout.rows(head, lambda _: None) if row.cell]
        if 2 * sum(row.time_s is not None and is_byte(row.cell) for row in rows) > len(rows):
            return layout
    return None


def _candidates(head: list[tuple[int, str]], baud_rate: int) -> Iterator[Layout]:
    first = [(number, _QUOTE_MARKS.sub("", line)) for number, line in head[:_LINES_TO_HEADER]]
    for number, line in first:
        for delimiter in _DELIMITERS:
            if delimiter in line and (table := _Table(line, delimiter, number)).is_usable:
                yield table
    for number, line in first:
        plain = line.strip().replace('"', "")
        for shape, titles in _HEADLESS:
            for delimiter in ",\t":
                if re.fullmatch(shape.replace(",", delimiter), plain):
                    yield _Table(titles.replace(",", delimiter), delimiter, number - 1)
    found = filter(None, (_ANNOTATION.match(line) for _, line in head))
    spans = [int(row[2]) - int(row[1]) for row in found if is_byte(row[4].rstrip("\r"))]
    if spans and max(spans) > 0:
        yield _Annotations(max(spans), baud_rate)


class _Table:
    def __init__(self, header: str, delimiter: str, header_number: int) -> None:
        self._delimiter = delimiter
        self._header_number = header_number
        # Not the csv module, since some leave a quote that is a byte as it is.
        end = re.escape(delimiter)
        self._cell = re.compile(rf'(?:^|{end})(?: *"((?:[^"]|"")*|")" *(?={end}|\Z)|([^{end}]*))')
        self._titles = titles = self._titles_in(self._cells(header))
        times = [(at, m) for at, title in enumerate(titles) if (m := _TIME_TITLE.fullmatch(title))]
        self._values_at = [at for at, title in enumerate(titles) if _VALUE_TITLE.fullmatch(title)]
        self._errors_at = [at for at, title in enumerate(titles) if "error" in title]
        self._channels_at = [at for at, title in enumerate(titles) if title in _CHANNEL_TITLES]
        self.is_usable = bool(times and self._values_at)
        if times:
            self._time_at = times[0][0]
            self._unit_s = UNITS_S[times[0][1][1] or "s"]

    def rows(self, lines: Lines, warn: Callable[[str], None]) -> Iterator[Row]:
        for number, line in self._whole_rows(lines):
            cells = self._aligned(self._cells(line))
            time_s = seconds(cells[self._time_at], self._unit_s)
            if time_s is None and self._titles_in(cells) == self._titles:
                continue
            name = "".join(cells[at].strip() for at in self._channels_at)
            has_error = any(cells[at].strip() for at in self._errors_at)
            for at in self._values_at:
                if cell := cells[at]:
                    cell, remarks = _ERROR_REMARK.subn("", cell)
                    cell = cell.strip(" ") or " "
                    yield Row(
                        number, time_s, name or self._titles[at], cell, has_error or remarks > 0
                    )

    def _whole_rows(self, lines: Lines) -> Iterator[tuple[int, str]]:
        opened: tuple[int, str] | None = None
        for number, line in lines:
            if opened and line.startswith('"') and line[1:2] in ("", "\r", "\n", self._delimiter):
                number = opened[0]
                line = opened[1] + line
            elif opened:
                yield opened
            opened = None
            line = _QUOTE_MARKS.sub("", line)
            if line.rstrip("\r\n").endswith(self._delimiter + '"'):
                opened = number, line
            elif number > self._header_number:
                yield number, line
        if opened:
            yield opened

    def _cells(self, line: str) -> list[str]:
        line = line.rstrip("\r\n")
        if '"' not in line:
            return line.split(self._delimiter)
        return [quoted.replace('""', '"') or bare for quoted, bare in self._cell.findall(line)]

    def _aligned(self, cells: list[str]) -> list[str]:
        """One for each title. Not every program quotes a comma, in a time or as a byte."""
        width = len(self._titles)
        at = self._time_at
        if len(cells) > width and self._delimiter == ",":
            if cells[at].lstrip("-").isdigit() and re.fullmatch(r"\d{4,}", cells[at + 1]):
                cells[at : at + 2] = [f"{cells[at]}.{cells[at + 1]}"]
            elif not any(cells[(at := self._values_at[0]) :]):
                cells[at : at + 2] = [","]
        return cells + [""] * (width - len(cells))

    @staticmethod
    def _titles_in(cells: list[str]) -> list[str]:
        return [" ".join(cell.lower().split()) for cell in cells]


class _Annotations:
    """A layout whose times count samples, at a rate that only a byte's span shows."""

    def __init__(self, byte_samples: int, baud_rate: int) -> None:
        self._byte_samples = byte_samples
        self._baud_rate = baud_rate
        byte_s = _BITS_IN_BYTE / baud_rate
        # Analysers have round rates, and each end of a span is rounded outwards.
        rates_hz = [float(f"{byte_samples / byte_s:.{digits}g}") for digits in (1, 2, 3, 9)]
        self._rate_hz = next(hz for hz in rates_hz if abs(hz * byte_s - byte_samples) < 3)

    def rows(self, lines: Lines, warn: Callable[[str], None]) -> Iterator[Row]:
        warn(
            f"Note: the export counts samples; at {self._baud_rate} baud they are "
            f"{self._rate_hz:.0f} a second, which gives the times"
        )
        for number, line in lines:
            if not (found := _ANNOTATION.match(line)) or _OTHER_ANNOTATIONS.search(found[3]):
                continue
            start = int(found[1])
            end = int(found[2])
            channel = found[3]
            cell = found[4].rstrip("\r").strip(" ") or " "
            if cell.endswith(" error"):
                yield Row(number, start / self._rate_hz, channel, "", True)
            elif self._byte_samples / 2 < end - start <= self._byte_samples + 2:
                yield Row(number, start / self._rate_hz, channel, cell, False)
