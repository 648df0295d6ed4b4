"""Rewrites the lines of a hex dump, or of other spellings of bytes, as ordinary hex."""

import re
from collections.abc import Callable, Iterable, Iterator

from .._basics.errors import UserError

Lines = Iterable[tuple[int, str]]

_HEX = "[0-9A-Fa-f]"
_GROUP = rf"(?:{_HEX}{{2}}){{1,4}}(?!\w)"
_GROUPS = re.compile(rf"(?<!\w){_GROUP}(?:[ \t-]{{1,2}}{_GROUP})*+")
_LONGEST_DUMP_LINE = 400
_NO_LETTER_OR_DIGIT = bytes(byte for byte in range(256) if not bytes([byte]).isalnum())
_MAY_BE_BLANK = bytes([0x20, *range(0x80, 0x100)])
_OFFSET_LINE = re.compile(rf"\s*({_HEX}{{6,8}}):?((?: {{1,2}}{_GROUP})*+)\s*")
_MOST_REPEATED_BYTES = 16 * 1024 * 1024
_LAST_DIGITS = re.compile(
    rf"(?<!\w)(?:(?:{_HEX}{{2}}){{2,}}+|(?:{_HEX}{{2}}([ :.,-]))(?:{_HEX}{{2}}\1){{11,}}+){_HEX}$"
)
_DECIMAL = re.compile(r"(?<![\w.])(?<!\d:)(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?!\w|[.:]\d)")


def without_text_column(line: str) -> str:
    """Cuts off a dump's text column, which repeats the letters and digits of its bytes."""
    if len(line) > _LONGEST_DUMP_LINE:
        return line
    length = len(line.rstrip())
    for found in _GROUPS.finditer(line):
        groups = found[0].replace("-", " ").split()
        end = found.end()
        data = bytes.fromhex("".join(groups))
        offset_bytes = len(groups[0]) // 2
        # From the right, since the column's first characters may pass for bytes.
        while groups and len(text := line[end:length].lstrip()) <= len(data) + 4:
            if text and line[end] in " \t":
                shown = text.encode("ascii", "ignore").translate(None, _NO_LETTER_OR_DIGIT)
                if shown[-1:] not in data:
                    break
                if any(
                    _is_text_of(part, len(text), shown, line[end + 1] in " \t|")
                    for part in (data, data[offset_bytes:])
                ):
                    return line[:end]
            digits = groups.pop()
            data = data[: -len(digits) // 2]
            end = len(line[: end - len(digits)].rstrip(" \t-"))
    return line


def _is_text_of(data: bytes, length: int, shown: bytes, is_set_apart: bool) -> bool:
    if is_set_apart:
        fits = 0 < len(data.translate(None, _MAY_BE_BLANK)) <= length <= len(data) + 4
    else:
        fits = length == len(data) >= 3
    return fits and data.translate(None, _NO_LETTER_OR_DIGIT) == shown


def with_repeats(lines: Lines) -> Iterator[tuple[int, str]]:
    """hexdump and od print * for lines like the one before, and only the offsets say how many."""
    earlier = last = ""
    star_number = 0
    for number, line in lines:
        if line.strip() == "*":
            star_number = number
            continue
        if star_number:
            for repeated in _repeats(earlier, last, line, star_number):
                yield star_number, repeated
            star_number = 0
            last = ""
        earlier = last
        last = line
        yield number, line


def _repeats(earlier: str, last: str, line: str, number: int) -> Iterator[str]:
    before, above, below = (
        _OFFSET_LINE.fullmatch(without_text_column(text)) for text in (earlier, last, line)
    )
    if not above or not below or not (size := len(bytes.fromhex(above[2]))):
        return
    # od counts in octal, in seven digits. So does hexdump, in hex.
    is_octal = len(above[1]) == 7 and not (above[1] + below[1]).strip("01234567")
    if is_octal and before:
        is_octal = int(above[1], 16) - int(before[1], 16) != size
    radix = 8 if is_octal else 16
    span = int(below[1], radix) - int(above[1], radix)
    if span > _MOST_REPEATED_BYTES:
        raise UserError(f"line {number}: this * stands for over 16 MB; dump it with -v")
    yield from (last for _ in range(span // size - 1))


def with_whole_bytes(lines: Lines, headers: tuple[bytes, ...]) -> Iterator[tuple[int, str]]:
    """A line can be wrapped between the two digits of a byte."""
    starts = tuple(header.hex() for header in headers)
    held: tuple[int, str, str] | None = None
    was_run_together = False
    for number, line in lines:
        if held:
            held_number, held_line, separator = held
            goes_on = rf"{_HEX}(?:{re.escape(separator)}{_HEX}{{2}})*+(?!\w|[.:]\d)"
            if not separator:
                goes_on = rf"{_HEX}++(?!\w|[.:-]\d)"
            if re.match(goes_on, line) and not line.lower().startswith(starts):
                held_line, line = held_line[:-1], held_line[-1] + line
            yield held_number, held_line
        held = None
        is_number = line.isdigit() and not was_run_together
        was_run_together = line[-8:].isalnum() and not is_number
        # Most lines end in two digits after a separator, or in no digit.
        if not is_number and line[-1:].isalnum() and (was_run_together or line[-3:-2].isalnum()):
            found = _LAST_DIGITS.search(line)
            held = (number, line, found[1] or "") if found else None
        if not held:
            yield number, line
    if held:
        yield held[:2]


def _from_decimal(lines: Lines) -> Iterator[tuple[int, str]]:
    for number, line in lines:
        yield number, _DECIMAL.sub(lambda found: f"{int(found[0]):02X}", line)


def _from_words(width: int, radix: int, size: int) -> Callable[[Lines], Lines]:
    """Makes a reader for hexdump's and od's words of `size` bytes, low byte first."""
    words_line = re.compile(rf"\s*({_HEX}{{6,8}}:?)((?: {_HEX}{{{width}}}(?!\w))++)")

    def rewrite(lines: Lines) -> Iterator[tuple[int, str]]:
        held: tuple[int, str] | None = None
        for number, line in lines:
            if held:
                # The last line is the length. If that is odd, the last word was filled up.
                is_filled = size == 2 and re.fullmatch(rf"{_HEX}{{5,7}}[13579bdf]\s*", line)
                yield held[0], held[1].removesuffix(" 00") if is_filled else held[1]
            found = words_line.match(line)
            try:
                words = [int(word, radix) for word in found[2].split()] if found else []
                data = b"".join(word.to_bytes(size, "little") for word in words)
            except (ValueError, OverflowError):
                data = b""
            held = number, f"{found[1]} {data.hex(' ')}" if found and data else line
        if held:
            yield held

    return rewrite


# What a text must hold for each to be worth a try, and how to rewrite it. Plain hex is first.
SPELLINGS: tuple[tuple[re.Pattern[str], Callable[[Lines], Lines]], ...] = (
    (re.compile(""), iter),
    (re.compile(rf"(?m)^\s*{_HEX}{{6,8}} {_HEX}{{4}}\b"), _from_words(4, 16, 2)),
    (re.compile(r"(?m)^\s*\d{7} [01][0-7]{5}\b"), _from_words(6, 8, 2)),
    (re.compile(r"(?m)^\s*\d{7} [0-3][0-7]{2}\b"), _from_words(3, 8, 1)),
    (re.compile(r"(?<![\w.:])[12]\d\d(?:[\s,;\]]|$)"), _from_decimal),
)
