"""Reads a log of time, voltage and current, as spreadsheets save it."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from ..errors import UserError
from ..textfile import detect_encoding

COLUMNS = ("time_s", "voltage_v", "current_a")
_LINES_TO_HEADER = 30
_ROWS_TO_JUDGE = 500
_MAX_LINE_CHARS = 16 * 1024
_GROUP_MARKS = re.compile("(?<=\\d)[ \u00a0\u202f'\u2019](?=\\d{3})")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?", re.ASCII)


class Sample(NamedTuple):
    line: int
    time_s: float
    voltage_v: float
    # None where the cell is empty: the controller was not heard.
    current_a: float | None


def read_samples(path: Path) -> Iterator[Sample]:
    with path.open("rb") as binary:
        encoding = detect_encoding(binary.peek(512))
        lines = _lines(io.TextIOWrapper(binary, encoding, "replace"), path)
        header_line, delimiter, places = _find_header(lines, path)
        rows = _rows(lines, header_line, delimiter, places, path)
        first_rows = list(islice(rows, _ROWS_TO_JUDGE))
        if not first_rows:
            raise UserError(f"{path} has no rows under its header")
        # Volts and amperes never reach thousands, so their marks tell which is the decimal one.
        marks = {mark for _, cells in first_rows for mark in ".," if mark in cells[1] + cells[2]}
        group_mark = {frozenset("."): ",", frozenset(","): "."}.get(frozenset(marks))
        last_s = -float("inf")
        for line, cells in chain(first_rows, rows):
            place = f"{path}, line {line}"
            time_s = _number(cells[0], group_mark, place, "time_s")
            if time_s < last_s:
                raise UserError(f"{place}: time_s goes back, from {last_s:g} to {time_s:g}")
            last_s = time_s
            current_a = _number(cells[2], None, place, "current_a") if cells[2] else None
            yield Sample(line, time_s, _number(cells[1], None, place, "voltage_v"), current_a)


def _lines(text: io.TextIOWrapper, path: Path) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: text.readline(_MAX_LINE_CHARS), ""), 1):
        if len(line) == _MAX_LINE_CHARS:
            raise UserError(f"{path}, line {number}: longer than {_MAX_LINE_CHARS} characters")
        yield line.replace("\0", "")


def _name(cell: str) -> str:
    """`Voltage (V)` and `VOLTAGE_V` are both voltage_v."""
    return "_".join(re.findall(r"[a-z0-9]+", cell.lower()))


def _find_header(lines: Iterator[str], path: Path) -> tuple[int, str, tuple[list[int], int]]:
    """Its line, its delimiter, and where our columns are among how many."""
    best: list[str] = []
    for number, line in enumerate(islice(lines, _LINES_TO_HEADER), 1):
        for delimiter in ",;\t|":
            names = [_name(cell) for cell in next(csv.reader([line], delimiter=delimiter), [])]
            found = [column for column in COLUMNS if column in names]
            if twice := [column for column in found if names.count(column) > 1]:
                raise UserError(f"{path}, line {number}: there are two columns {twice[0]}")
            if len(found) == len(COLUMNS):
                return number, delimiter, ([names.index(name) for name in COLUMNS], len(names))
            best = max(best, found, key=len)
    missing = ", ".join(column for column in COLUMNS if column not in best)
    raise UserError(
        f"{path} is not a CSV file with the columns {', '.join(COLUMNS)}: no {missing}"
    )


def _rows(
    lines: Iterator[str],
    header_line: int,
    delimiter: str,
    layout: tuple[list[int], int],
    path: Path,
) -> Iterator[tuple[int, list[str]]]:
    places, width = layout
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            line, cells = header_line + reader.line_num, [cell.strip() for cell in row]
            if not any(cells) or cells[0].startswith("#"):
                continue
            if any(cells[width:]) or len(cells) <= max(places):
                raise UserError(f"{path}, line {line}: {len(cells)} cells, but {width} columns")
            picked = [cells[place] for place in places]
            # A row of units, or the header again where two logs were joined.
            if _name(picked[0]) not in ("s", COLUMNS[0]):
                yield line, picked
    except csv.Error as error:
        raise UserError(f"{path}, line {header_line + reader.line_num}: {error}") from None


def _number(cell: str, group_mark: str | None, place: str, column: str) -> float:
    text = _GROUP_MARKS.sub("", cell.replace("\u2212", "-"))
    if group_mark and re.fullmatch(rf"-?[1-9]\d{{0,2}}(\{group_mark}\d{{3}})+([.,]\d+)?", text):
        text = text.replace(group_mark, "")
    text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text) or abs(float(text)) > (1e11 if column == "time_s" else 1e5):
        raise UserError(f"{place}: {column} should be a plain number, not {cell[:40]!r}")
    return float(text)
