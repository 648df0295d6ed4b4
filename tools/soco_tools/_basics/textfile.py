"""Text as editors and spreadsheets save it."""

import codecs
from pathlib import Path

from .errors import UserError

# UTF-32 comes first, since its little-endian mark starts like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def detect_encoding(head: bytes) -> str:
    """Tells the encoding by the byte-order mark, or by the zero bytes of UTF-16's letters."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even = head[0:512:2]
    odd = head[1:512:2]
    for encoding, letters, zeros in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        pairs = zip(letters, zeros, strict=False)
        if sum(9 <= letter < 127 and not zero for letter, zero in pairs) > 0.8 * len(letters):
            return encoding
    return "utf-8"


def read_text(path: Path, max_bytes: int) -> str:
    with path.open("rb") as file:
        return decoded(file.read(max_bytes + 1), str(path), max_bytes)


def decoded(data: bytes, name: str, max_bytes: int) -> str:
    """Returns the text with Unix line ends.

    An old code page costs only its accents, which become U+FFFD.
    """
    if len(data) > max_bytes:
        raise UserError(f"{name} is larger than the limit of {max_bytes // 1024} KB")
    text = data.decode(detect_encoding(data), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
