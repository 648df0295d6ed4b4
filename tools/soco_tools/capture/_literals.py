"""Bytes as Python prints them, and strings with such escapes."""

import re

# Put where a literal was taken out.
LITERAL = "\x01"

_START = re.compile(
    r"""(?:bytearray\()?(?<![^\W_])b(['"])"""
    r"""|(?<![^\W_])(['"])(?=(?:(?!\2|b['"])[^\\ ]|\\[^x]){0,64}\\x[0-9A-Fa-f]{2})"""
    # With no quotes, it shows by a character among the escapes.
    r"|(?<!\S)(?=(?:\\x[0-9A-Fa-f]{2})++[^\s,;])"
)
_BODIES = {quote: re.compile(rf"(?:[^\\{quote}]++|\\.)*+") for quote in "'\""}
_UNQUOTED_BODY = re.compile(r".*\\\S+|\S*")
_ESCAPE = re.compile(rb"\\(x[0-9A-Fa-f]{2}|[0-3][0-7]{2}|.)")
_NAMED = dict(zip(b"abtnvfr0", b"\a\b\t\n\v\f\r\0", strict=True))
_CUT_ESCAPE = re.compile(r"(?<!\\)(?:\\\\)*(\\(?:x[0-9A-Fa-f]?)?)$")
_SINGLE_ESCAPE = re.compile(r"(?<!\\)(?:\\\\)*\\x[0-9A-Fa-f]{2}")
_HEX_TEXT = re.compile(r"(?:(?:0x)?[0-9A-Fa-f]{2}[ ,:.-]{0,2})++(?:\\r|\\n)*")
_NEW_ENTRY = re.compile(
    r"\W{0,2}(?:\d{4}-\d\d-\d\d|\d\d?:\d\d:\d\d|@4000|(?:DEBUG|INFO|WARNING|ERROR)\b)"
    r"""|.*?(?<![^\s(:=])b['"]\S*\\x"""
)


def _unescaped(found: re.Match[bytes]) -> bytes:
    code = found[1]
    if len(code) == 1:
        return bytes([_NAMED.get(code[0], code[0])])
    return bytes([int(code[1:], 16) if code.startswith(b"x") else int(code, 8)])


class Literals:
    """One that a line leaves open goes on in the next, unless that is a new entry of the log."""

    def __init__(self, headers: tuple[bytes, ...]) -> None:
        self._headers = tuple(header.hex() for header in headers)
        self._has_seen_escapes = self._has_doubled_escapes = False
        self._cut_escape = ""
        self.open_quote = ""

    def take(self, line: str, is_same_line: bool) -> tuple[str, list[bytes]]:
        """The line with LITERAL for each of them, and their bytes."""
        if not self.open_quote and "\\" not in line and "b'" not in line and 'b"' not in line:
            return line, []
        if "\\x" in line and not (self.open_quote and self._cut_escape):
            is_doubled = self._has_doubled_escapes or line.count("\\\\x") > 1 or "\"b'" in line
            self._has_doubled_escapes = is_doubled and not _SINGLE_ESCAPE.search(line)
        if self._has_doubled_escapes:
            # It was printed inside another string, as in JSON.
            line = re.sub(r"""\\([\\'"])""", r"\1", line)
        text = ""
        at = 0
        datas: list[bytes] = []
        quote = self.open_quote
        self.open_quote = ""
        if quote and (is_same_line or not _NEW_ENTRY.match(line)):
            line = self._cut_escape + line if is_same_line else self._rejoined(line)
            body, at = self._body(line, 0, quote)
            self.open_quote = quote if at > len(line) and (is_same_line or body) else ""
            text = LITERAL
            datas = [self._data(body)]
        while at < len(line) and (found := _START.search(line, at)):
            quote = found[1] or found[2] or ""
            body, end = self._body(line, found.end(), quote)
            is_open = end > len(line) and bool(quote)
            if self._is_hex_text(body) or (is_open and "\\" not in body and len(body) > 16):
                text += f"{line[at : found.start()]}'{body.partition(chr(92))[0]}'"
            else:
                text += line[at : found.start()] + LITERAL
                datas.append(self._data(body))
                self.open_quote = quote if is_open else ""
            at = end
        return text + line[at:], datas

    def _rejoined(self, line: str) -> str:
        line = re.sub(r"^(?:\s{2,}|\t|> )(?=\\)", "", line)
        # A backslash may also just say that the line goes on.
        is_continuation_mark = self._cut_escape == "\\" and line.startswith("\\x")
        return line if is_continuation_mark else self._cut_escape + line

    def _body(self, line: str, start: int, quote: str) -> tuple[str, int]:
        """And where the literal ends, which is past the line's end if it is left open."""
        found = _BODIES.get(quote, _UNQUOTED_BODY).match(line, start)
        end = found.end() if found else start
        if not quote or line.startswith(quote, end):
            return line[start:end], end + len(quote)
        cut = _CUT_ESCAPE.search(line, max(start, len(line) - 64))
        self._cut_escape = cut[1] if cut else ""
        return line[start : len(line) - len(self._cut_escape)], len(line) + 1

    def _is_hex_text(self, body: str) -> bool:
        """What hexlify gives, or a line of hex that was read from a port."""
        if not _HEX_TEXT.fullmatch(body):
            return False
        digits = re.sub(r"0x|\W", "", body[:24]).lower()
        return digits.startswith(self._headers) or not self._has_seen_escapes

    def _data(self, body: str) -> bytes:
        self._has_seen_escapes |= "\\x" in body
        return _ESCAPE.sub(_unescaped, body.encode("latin-1", "replace"))
