"""A byte or a time, as logic analysers and then spreadsheets write one."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from functools import lru_cache

Radix = Callable[[str], int | None]

UNITS_S = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}
UNIT = "|".join(UNITS_S)
_TIME = re.compile(rf"([-+]?[\d.,' ]+(?:[eE][-+]?\d\d?)?) ?({UNIT})?", re.ASCII)
# These say their own radix. In Saleae's "ASCII & Hex", the hex follows in brackets.
_MARKED = re.compile(r"(?s)0x0*([0-9a-f]{1,2})|.+\(0x([0-9a-f]{2})\)|0b([01 ]{8,12})", re.I)
# What stands for a byte that is no letter: Saleae's '197' and \xC5, and sigrok's [C5].
_ESCAPED = re.compile(r"'(\d{1,3})'|\\x([0-9A-Fa-f]{2})|\[([0-9A-Fa-f]{2})\]", re.ASCII)
_NAMED = {
    **dict(zip((rf"\{letter}" for letter in "0abtnvfr\\"), b"\0\a\b\t\n\v\f\r\\", strict=True)),
    "COMMA": ord(","),
    "' '": ord(" "),
    "\r\n": ord("\n"),
}


def _marked(cell: str) -> int | None:
    if not (found := _MARKED.fullmatch(cell.strip())):
        return None
    if found[3]:
        return _byte(int("0" + found[3].replace(" ", ""), 2))
    return int(found[1] or found[2], 16)


def _byte(value: int) -> int | None:
    return value if value < 256 else None


def _digits(pattern: str, base: int) -> Radix:
    @lru_cache(1024)
    def read(cell: str) -> int | None:
        # A spreadsheet may have given a whole number decimals.
        found = re.fullmatch(rf"\s*({pattern})(?:[.,]0+)?\s*", cell)
        return _byte(int(found[1], base)) if found else _marked(cell)

    return read


@lru_cache(1024)
def _character(cell: str) -> int | None:
    if len(cell) == 1:
        return _byte(ord(cell))
    if found := _ESCAPED.fullmatch(cell):
        return _byte(int(found[1])) if found[1] else int(found[2] or found[3], 16)
    return _NAMED.get(cell, _marked(cell))


# Where several fit equally well, the first is taken.
_RADIXES: tuple[Radix, ...] = (
    _digits("[0-9A-Fa-f]{1,2}", 16),
    _digits("[0-9]{1,3}", 10),
    _digits("[0-7]{3}", 8),
    _digits("[01]{8}", 2),
    _character,
)


def is_byte(cell: str) -> bool:
    return any(radix(cell) is not None for radix in _RADIXES)


def radix_of(cells: Iterable[str]) -> Radix:
    """The one that reads the most of these. No frame's bytes all fit a wrong one."""
    distinct = set(cells)
    return max(_RADIXES, key=lambda radix: sum(radix(cell) is not None for cell in distinct))


def seconds(cell: str, unit_s: float) -> float | None:
    """`unit_s` is for a number that names no unit of its own."""
    try:
        if not (found := _TIME.fullmatch(cell := cell.strip())):
            moment = datetime.fromisoformat(cell)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        number = found[1].replace(" ", "").replace("'", "").replace(",", ".")
        if number.count(".") > 1:
            # Thousands are marked. A last mark of the other kind is the decimal one.
            whole, _, last = number.rpartition(".")
            has_fraction = "." in found[1] and "," in found[1]
            number = whole.replace(".", "") + ("." if has_fraction else "") + last
        return float(number) * UNITS_S.get(found[2], unit_s)
    except ValueError:
        return None
