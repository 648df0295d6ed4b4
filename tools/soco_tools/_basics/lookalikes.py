"""Undoes what forums, mail and word processors do to pasted text."""

import re

_SPACES = (0xA0, 0x1680, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x2800, 0x3000, 0x3164)
# The soft hyphen, joiners, marks of direction, variation selectors and the byte-order mark.
_INVISIBLE = (
    *(0xAD, 0x34F, 0x61C, 0x180E, 0xFEFF),
    *range(0x200B, 0x2010),
    *range(0x202A, 0x202F),
    *range(0x2060, 0x2070),
    *range(0xFE00, 0xFE10),
)
# Where "surrogateescape" puts a byte that is not UTF-8.
_STRAY = 0xDC00
_PLAIN = {
    **dict.fromkeys(range(_STRAY + 0x80, _STRAY + 0x100), "\ufffd"),
    **dict.fromkeys((*_SPACES, _STRAY + 0xA0), " "),
    **dict.fromkeys((*_INVISIBLE, _STRAY + 0xAD), ""),
    **dict.fromkeys((0x2028, 0x2029), "\n"),
    **dict.fromkeys((*range(0x2010, 0x2016), 0x2212), "-"),
    **dict.fromkeys((0x2018, 0x2019), "'"),
    **dict.fromkeys((0x201C, 0x201D), '"'),
    # The full-width forms of ASCII.
    **{0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)},
}
# A no-break space as HTML spells it, and its UTF-8 read as Latin-1.
_SPELLED_SPACE = re.compile("&(?:nbsp|#160|#x[Aa]0);|\xc2\xa0")
# Blogs turn the x of 0x42 into a times sign.
_TIMES_SIGN = re.compile("(?<=0)\xd7(?=[0-9A-Fa-f]{2})")


def plain_text(text: str) -> str:
    """Returns the text with ordinary spaces and punctuation, and nothing that cannot be seen."""
    if text.isascii():
        return _SPELLED_SPACE.sub(" ", text) if "&" in text else text
    return _TIMES_SIGN.sub("x", _SPELLED_SPACE.sub(" ", text).translate(_PLAIN))
