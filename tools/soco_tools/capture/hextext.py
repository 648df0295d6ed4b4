"""Hex as people paste it.

Many words and numbers are also valid hex, so their looks cannot decide. The frames do: what falls
inside one is data. What falls outside counts only if it cannot well be anything else.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from soco_bms.frames import NOISE

from ..protocols import Protocol
from .events import Chunk
from .stamps import GAP, StampRemover

_HEX = "[0-9A-Fa-f]"
# Led by a byte that cannot be a decimal time stamp.
_PLAIN_LINE = re.compile(rf"[ \t]*(?=\d?[A-Fa-f])(?:{_HEX}{{2}}(?:[ \t]+|$)){{3,}}+\s*", re.ASCII)
_COLON_LINE = re.compile(rf"[ \t]*{_HEX}{{2}}(?::{_HEX}{{2}})++:?[ \t]*")
# A prefixed byte, a word (with any apostrophe inside it), or a mark that ends a run of bytes.
_TOKEN = re.compile(rf"(?:0[xX]|\\x|\$)({_HEX}+?)(?=0[xX]|\W|$)|([^\W_]+(?:'[a-z]\b)?)|{GAP}|#|//")
_HEX_WORD = re.compile(rf"({_HEX}+)|({_HEX}{{2}})[hH]")
# Fewer bytes than this, outside any frame and among words, are taken for words.
_SURE_RUN_BYTES = 4
_MEMORY_BYTES = 1024
_MAX_LABEL_ITEMS = 10


class _Token(NamedTuple):
    digits: str
    # A two-digit or prefixed byte, or a mix of digits and letters that is no word or number.
    is_bytelike: bool

    @property
    def data(self) -> bytes:
        return bytes.fromhex(self.digits.zfill(2))


# None is a word, or a mark that ends a run.
_Items = list[_Token | None]


def _shape(items: _Items) -> str:
    return "".join("w" if not item else "n" if item.digits.isdigit() else "x" for item in items)


def _token(digits: str, is_prefixed: bool) -> _Token:
    is_mixed = not digits.isdigit() and not digits.isalpha()
    return _Token(digits, is_prefixed or len(digits) == 2 or is_mixed or len(digits) > 16)


class HexReader:
    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol
        self._headers = tuple(header.hex() for header in protocol.headers)
        self._stamps = StampRemover()
        # The last bytes taken, from which to tell whether a frame is open.
        self._recent = b""
        self._label = self._last_label = ""
        self._is_colon_style = False
        self._has_odd_widths = False
        self._nibble = ""

    def read(self, lines: Iterable[tuple[int, str]]) -> Iterator[Chunk]:
        for number, line in lines:
            # 00:00:05 is a time, unless it follows bytes that are written like that.
            self._is_colon_style = bool(_COLON_LINE.fullmatch(line)) and (
                self._is_colon_style or not line.replace(":", "").strip().isdigit()
            )
            if self._is_colon_style or (not self._nibble and _PLAIN_LINE.fullmatch(line)):
                data = bytes.fromhex(line.replace(":", " "))
                self._recent = (self._recent + data)[-_MEMORY_BYTES:]
                self._label, self._has_odd_widths = "", False
            else:
                data = self._read_line(self._stamps.clean(line))
            yield Chunk(data, self._stamps.time_s, number)

    def _read_line(self, text: str) -> bytes:
        items: _Items = []
        for match in _TOKEN.finditer(text.lstrip(GAP + " \t[]()<>-")):
            if match[1]:
                items.append(_token(match[1], True))
            elif word := _HEX_WORD.fullmatch(match[2] or ""):
                items.append(_token(word[1] or word[2], False))
            else:
                items.append(None)
        items = self._mend_wrapped_byte(self._without_label(items))
        # Three digits, or five, make no bytes.
        items = [None if t and len(t.digits) > 1 and len(t.digits) % 2 else t for t in items]
        runs = [list(group) for is_run, group in groupby(items, key=bool) if is_run]
        return b"".join(
            self._read_run([token for token in run if token], None in items, run is runs[0])
            for run in runs
        )

    def _starts_frame(self, items: _Items) -> bool:
        digits = "".join(token.digits.zfill(2) if token else "?" for token in items[:4])
        return digits.lower().startswith(self._headers)

    def _without_label(self, items: _Items) -> _Items:
        """What stands in front of a frame shows what to expect in front of its wrapped lines."""
        starts = (at for at in range(_MAX_LABEL_ITEMS) if self._starts_frame(items[at : at + 4]))
        at = next(starts, None)
        if at == 0 or (at and not self._open_bytes()):
            label = items[:at]
            # Two digits may be a stray byte after all, so they must be seen twice.
            is_doubtful = at == 1 and label[0] and re.fullmatch(r"[1-9]\d", label[0].digits)
            byte_count = sum(bool(token and token.is_bytelike) for token in label)
            if not is_doubtful and byte_count >= (_SURE_RUN_BYTES if None in label else 1):
                label = []
            is_confirmed = not is_doubtful or _shape(label) == self._last_label
            self._last_label = _shape(label)
            self._label = self._last_label if is_confirmed else ""
        else:
            label = items[: len(self._label)]
            if _shape(label) != self._label or len(label) == len(items):
                label = []
        # A word stays, since hex among words is judged more strictly.
        return [None] * (None in label) + items[len(label) :]

    def _mend_wrapped_byte(self, items: _Items) -> _Items:
        """Run-together hex can be wrapped between the two digits of a byte."""
        if not items:
            return items
        if self._nibble and items[0] and not self._starts_frame(items):
            items[0] = _token(self._nibble + items[0].digits, True)
        self._nibble = ""
        last = items[-1]
        if last and len(last.digits) % 2 and len(last.digits) > 4:
            is_open = self._has_odd_widths and len(items) == 1 and self._open_bytes()
            if last.is_bytelike or is_open:
                items[-1], self._nibble = _token(last.digits[:-1], True), last.digits[-1]
        return items

    def _open_bytes(self) -> bytes:
        parser = self._protocol.new_parser()
        parser.feed(self._recent)
        self._recent = parser.pending
        return parser.pending

    def _read_run(self, run: list[_Token], has_words: bool, is_first: bool) -> bytes:
        datas = [token.data for token in run]
        opened = self._open_bytes()
        parser = self._protocol.new_parser()
        # For each byte of the run: in a whole Frame, in an Open one, or in None.
        roles = "".join(
            ("N" if kind == NOISE else "F") * len(raw)
            for kind, raw in parser.feed(opened + b"".join(datas))
        )
        roles = (roles + "O" * len(parser.pending))[len(opened) :]
        is_only_continuing = "F" not in roles and len(parser.pending) > len(roles)
        labelled, at = [], 0
        for token, data in zip(run, datas, strict=True):
            labelled.append((min(roles[at : at + len(data)], key="FON".index), token))
            at += len(data)
        kept: list[_Token] = []
        for role, group in groupby(labelled, key=lambda pair: pair[0]):
            tokens = [token for _, token in group]
            if role == "O":
                tokens = self._of_open_frame(tokens, has_words, is_only_continuing, is_first)
            elif role == "N":
                tokens = _of_noise(tokens, has_words)
            kept += tokens
        if kept and not is_only_continuing:
            self._has_odd_widths = any(len(token.digits) != 2 for token in kept)
        data = b"".join(token.data for token in kept)
        self._recent = opened + data
        return data

    def _of_open_frame(
        self, tokens: list[_Token], has_words: bool, is_only_continuing: bool, is_first: bool
    ) -> list[_Token]:
        if has_words and is_only_continuing and not is_first:
            return _of_noise(tokens, has_words)
        # A word or a number at the end would spoil the frame when its next line comes.
        while tokens and not tokens[-1].is_bytelike:
            last = tokens[-1].digits
            if has_words and last.isalpha() and (len(last) > 1 or last == "a"):
                tokens = tokens[:-1]
            else:
                is_lone_number = len(tokens) == 1 and len(last) > 2 and not self._has_odd_widths
                return [] if is_only_continuing and is_lone_number else tokens
        return tokens


def _of_noise(tokens: list[_Token], has_words: bool) -> list[_Token]:
    bytelike = [token for token in tokens if token.is_bytelike]
    if not has_words:
        is_unpadded = len(bytelike) >= 2 and all(len(token.digits) <= 2 for token in tokens)
        return tokens if is_unpadded else bytelike
    is_sure = (
        len(bytelike) >= _SURE_RUN_BYTES or any(len(token.digits) > 12 for token in bytelike)
    ) and any(not token.digits.isdigit() and not token.digits.isalpha() for token in bytelike)
    return bytelike if is_sure else []
