"""Cuts a log's lines into runs: stretches that could be bytes, each with what stands before it."""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache

from ._clock import Stamp
from ._dumps import Lines, with_repeats, with_whole_bytes, without_text_column
from ._literals import LITERAL, Literals
from .stamps import GAP, StampFinder, without_terminal_codes

_HEX = "[0-9A-Fa-f]"
_PREFIX = r"(?:0[xX]|\\x|\$)"
_DIGITS = rf"(?:(?:{_HEX}{{2}})+|{_HEX})"
_END = r"(?![^\W_]|'[a-z]\b)"
_PREFIXED = rf"{_PREFIX}{_DIGITS}(?:(?=0[xX])|{_END})"
_TOKEN = rf"(?:{_PREFIXED}|{_HEX}{{2}}[hH]{_END}|{_DIGITS}{_END})"
# Brackets end a run, unless each byte has its own.
_SEPARATOR = r"""(?:(?:[\s,;:.|_*`+-]|/(?!/))++|[>\])'"][ ,;]*+[<\[('"])"""
_RUN = re.compile(
    rf"(?=[0-9A-Fa-f$\\])(?:(?<![^\W_])|(?=\\x)){_TOKEN}"
    # The first choice is only there for speed.
    rf"(?: {_HEX}{{2}}(?= )|{_SEPARATOR}{_TOKEN}|{_PREFIXED})*+|{LITERAL}"
)
_TOKEN_DIGITS = re.compile(rf"{_PREFIX}?({_HEX}+?)(?=0[xX]|[^0-9A-Fa-f]|$)")
_PLAIN = re.compile(rf"[ \t]*+{_HEX}{{2}}(?: {_HEX}{{2}})*+[ \t]*+")
# ESPHome's level and place in the source; a UUID.
_NEVER_BYTES = re.compile(
    rf"\[[A-Z]{{1,2}}\](?=\[)|(?<=[a-z_]{{2}}):\d+(?=\])"
    rf"|\b{_HEX}{{8}}(?:-{_HEX}{{4}}){{3}}-{_HEX}{{12}}\b"
)
# The end of a frame may look like a time, a date or a measurement.
_DOUBTFUL = re.compile(
    r"(?<![\w.-])(?<!\d:)(\d\d([.:-])\d\d(?:\2\d\d){0,2})\2?\s*(?:[(\[]\d+[^)\]]{0,8}[)\]]\s*)?$",
    re.ASCII,
)
# Outside a code fence, a forum joins a log's lines into one.
_NEXT_ENTRY = re.compile(
    rf" (?=\[\d\d:\d\d:\d\d(?:\.\d+)?\][^\[]{{0,2}}(?:\[\S+)?.{{0,60}}?(?:{_HEX}{{2}}\W){{3}})"
)
_NUMBER = re.compile(rf"(?<![^\W_]){_PREFIX}?{_HEX}++(?![^\W_])")
_NOT_IN_LABELS = re.compile(rf"[\s,;:.|_*`+/{GAP}-]+|(?<=[^\W\d])\d+")
_WORD = re.compile(r"[^\W\d_]|#|//")
_LABEL_CHARS = 120
# Fewer bytes than this, outside any frame and among words, are taken for words.
SURE_RUN_BYTES = 4
_HASH_DIGITS = (32, 40, 64)


def is_bytelike(token: str) -> bool:
    """Two digits, or a mix of digits and letters that is no word or number."""
    return len(token) == 2 or len(token) > 16 or not (token.isdigit() or token.isalpha())


class Line:
    __slots__ = ("at", "has_words", "heading", "holds_frame", "number", "run_count", "stamp")

    def __init__(self, number: int, at: int, heading: "Line | None") -> None:
        self.number = number
        self.stamp: Stamp | None = None
        # How many characters came before it.
        self.at = at
        # The last line above that starts with a stamp.
        self.heading = heading
        self.has_words = self.holds_frame = False
        self.run_count = 1


class Run:
    """`data[start:end]` is what no frame has taken yet.

    Its label is the line before it, with numbers made alike: a `stem`, then `depth` numbers.
    A `lead` is a count of its own first tokens that belong to the label too.
    """

    is_first = True
    is_literal = is_doubtful = is_taken = has_words_after = False
    stem = exact_label = text_after = ""
    depth = start = 0

    def __init__(self, line: Line, text: str, tokens: list[str], data: bytes) -> None:
        self.line = line
        self.text = text
        self.tokens = tokens
        self.data = data
        self.end = len(data)

    def offset(self, token_count: int) -> int:
        return sum((len(token) + 1) // 2 for token in self.tokens[:token_count])

    def tokens_in(self, start: int, end: int) -> list[str]:
        tokens = []
        at = 0
        for token in self.tokens:
            size = (len(token) + 1) // 2
            if at < end and at + size > start:
                tokens.append(
                    token.zfill(2)[2 * max(start - at, 0) : 2 * (end - at)][-len(token) :]
                )
            at += size
        return tokens

    @cached_property
    def _separators(self) -> list[str]:
        """What stands before each token, with its prefix."""
        ends = [(0, 0), *(found.span(1) for found in _TOKEN_DIGITS.finditer(self.text))]
        return [self.text[ends[at][1] : ends[at + 1][0]] for at in range(len(self.tokens))]

    @cached_property
    def lead(self) -> int:
        """1 if it starts with what looks like an offset or a line's number."""
        tokens = self.tokens
        if len(tokens) < 2 or len(tokens[0]) > 16:
            return 0
        if len(tokens[0]) > 2 and (len(tokens[0]) != len(tokens[1]) or len(tokens[0]) > 8):
            return int(tokens[0].isdigit() or self.text.startswith("0") or ":" in self.text[:20])
        mark, *others = self._separators[1:3]
        return int(mark[:2] in (": ", ". ") and others != [mark])

    @cached_property
    def look(self) -> tuple[str, ...]:
        """The run's prefix, separator, width and case. Each is empty if it does not show."""
        if self.is_literal:
            return ("literal", "", "", "")
        lead = self.lead
        tokens = self.tokens[lead : self._tidy_count(lead)]
        prefix = "x" if self._separators[lead].endswith(("x", "X", "$")) else "none"
        digits = "".join(tokens)
        return (
            prefix,
            self._separators[lead + 1] if len(tokens) > 1 else "",
            "wide" if len(tokens[0]) > 2 else "narrow" if len(tokens) > 1 else "",
            "upper" if digits.isupper() else "lower" if digits.islower() else "",
        )

    def looks_like(self, other: "Run") -> bool:
        pairs = zip(self.look, other.look, strict=True)
        return all(ours == theirs or not ours or not theirs for ours, theirs in pairs)

    def ends_like(self, other: "Run") -> bool:
        return _label_of(self.text_after[:20]) == _label_of(other.text_after[:20])

    @cached_property
    def starts_with_word(self) -> bool:
        """Such as "face 42"."""
        first, second = [*self.tokens[:2], "", ""][:2]
        return len(first) > 2 and first.isalpha() and 0 < len(second) <= 2 and second.isdigit()

    @cached_property
    def is_lone_number(self) -> bool:
        return len(self.tokens) == 1 and self.text.isdigit() and not self.is_literal

    @cached_property
    def is_sure(self) -> bool:
        """Whether the run cannot well be words, numbers or a name, whatever is around it."""
        if self.is_literal:
            return len(self.data) >= 2 * SURE_RUN_BYTES and not self.data.isalnum()
        if len(self.data) < SURE_RUN_BYTES:
            return False
        tokens = self.tokens[self.lead :]
        if len(tokens) == 6 and self.look[1] in (":", "-", "_"):
            return False
        if self.look[0] == "x" and len(tokens) >= SURE_RUN_BYTES:
            return True
        tokens = [token for token in tokens if is_bytelike(token)]
        is_long = any(len(token) > 12 and len(token) not in _HASH_DIGITS for token in tokens)
        return (len(tokens) >= SURE_RUN_BYTES or is_long) and any(
            not token.isdigit() and not token.isalpha() for token in tokens
        )

    # The ways in which a run's bytes may end before it does. Each gives an index into `data`.

    def whole_end(self, lead: int) -> int:
        return len(self.data)

    def single_end(self, lead: int) -> int:
        """One byte a line, then the same in decimal or as a character."""
        return len(self.data) if self.is_literal else self.offset(lead + 1)

    def uncounted_end(self, lead: int) -> int:
        if len(self.tokens) < lead + 2:
            return len(self.data)
        end = self.offset(len(self.tokens) - 1)
        return end if is_count(self.tokens[-1], end - self.offset(lead)) else len(self.data)

    def tidy_end(self, lead: int) -> int:
        """Where the tokens stop being written alike."""
        return len(self.data) if self.is_literal else self.offset(self._tidy_count(lead))

    def _tidy_count(self, lead: int) -> int:
        tokens = self.tokens
        separators = self._separators
        is_upper = False
        for at in range(lead, len(tokens)):
            token = tokens[at]
            is_word = token.isalpha() and token.islower() and (is_upper or len(token) > 2)
            is_last_word = token == "a" and at == len(tokens) - 1 and self.has_words_after
            # Dumps leave a gap after eight bytes.
            is_gap = (at - lead) % 8 == 0 and separators[at] in ("  ", "-", " - ")
            is_apart = at > lead + 1 and separators[at] != separators[lead + 1] and not is_gap
            is_wider = len(token) > max(2, len(tokens[lead]))
            if at > lead and (is_word or is_last_word or is_apart or is_wider):
                return at
            is_upper |= token.isupper()
        return len(tokens)


def is_count(token: str, byte_count: int) -> bool:
    return token.lstrip("0").lower() in (str(byte_count), f"{byte_count:x}")


@lru_cache(256)
def _label_of(text: str) -> str:
    return _NOT_IN_LABELS.sub("", _NUMBER.sub(" 0", text))


class RunFinder:
    def __init__(self, headers: tuple[bytes, ...]) -> None:
        self._headers = headers
        self._literals = Literals(headers)
        self.stamps = StampFinder()
        self._heading: Line | None = None
        # Those that times have too, once bytes have been seen with them.
        self._separators: set[str] = set()
        self._has_decimal_header = any(header[:2].hex().isdigit() for header in headers)

    def runs(self, lines: Lines) -> Iterator[Run]:
        at = last_number = 0
        for number, text in with_whole_bytes(with_repeats(lines), self._headers):
            line = Line(number, at, self._heading)
            if _PLAIN.fullmatch(text) and not self._literals.open_quote:
                yield Run(line, text.strip(), text.split(), bytes.fromhex(text))
            else:
                first, *others = _NEXT_ENTRY.split(text) if " [" in text else (text,)
                yield from self._runs_of(first, line, number == last_number)
                for other in others:
                    yield from self._runs_of(other, Line(number, at, None), False)
            at = at + len(text) + 1
            last_number = number

    def _runs_of(self, text: str, line: Line, is_same_line: bool) -> list[Run]:
        text = without_terminal_codes(text)
        if not self._literals.open_quote:
            text = without_text_column(text)
        text, literals = self._literals.take(text, is_same_line)
        doubtful = self._doubtful_end(text)
        stamp, may_head, rest = self.stamps.split(text[: doubtful.start()] if doubtful else text)
        if "]" in rest or rest.count("-") > 3:
            rest = _NEVER_BYTES.sub(GAP, rest)
        runs = _cut(rest + doubtful[1] if doubtful else rest, literals, line)
        if doubtful and runs:
            runs[-1].is_doubtful = True
            if not stamp:
                stamp, may_head, _ = self.stamps.split(text)
        # The later parts of a very long line have the stamp of its first.
        line.stamp = None if is_same_line else stamp
        for run in runs:
            # Six may be a MAC address.
            if len(run.tokens) > 2 and len(run.tokens) != 6 and run.text[2] in ".:-":
                self._separators.add(run.text[2])
        if line.stamp:
            line.heading = None
            self._heading = line if may_head else None
        return runs

    def _doubtful_end(self, text: str) -> re.Match[str] | None:
        if not self._separators and not self._has_decimal_header:
            return None
        found = _DOUBTFUL.search(text, max(0, len(text) - 40))
        if not found or found[2] in self._separators:
            return found
        is_start = bytes.fromhex(found[1].replace(found[2], "")).startswith(self._headers)
        return found if is_start else None


def _cut(text: str, literals: list[bytes], line: Line) -> list[Run]:
    runs: list[Run] = []
    label = ""
    at = 0
    datas = iter(literals)
    for found in _RUN.finditer(text):
        before = text[at : found.start()]
        if found[0] == LITERAL:
            run = Run(line, "", [], next(datas, b""))
            run.is_literal = True
        else:
            is_plain = _PLAIN.fullmatch(found[0])
            tokens = found[0].split() if is_plain else _TOKEN_DIGITS.findall(found[0])
            digits = found[0] if is_plain else "".join([token.zfill(2) for token in tokens])
            run = Run(line, found[0], tokens, bytes.fromhex(digits))
        has_words = bool(_WORD.search(before))
        line.has_words |= has_words
        if runs:
            runs[-1].text_after = before
            runs[-1].has_words_after = has_words
        label = (label + _label_of(before[-2 * _LABEL_CHARS :]))[-_LABEL_CHARS:]
        run.stem = label.rstrip("0")
        run.depth = len(label) - len(run.stem)
        run.is_first = not runs
        run.exact_label = text[: min(found.start(), 2 * _LABEL_CHARS)]
        label += "0" * len(run.tokens) or LITERAL
        at = found.end()
        runs.append(run)
    if runs and _WORD.search(text, at):
        line.has_words = runs[-1].has_words_after = True
        runs[-1].text_after = text[at:]
    line.run_count = len(runs)
    return runs
