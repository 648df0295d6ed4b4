"""Takes times, dates and measurements out of a log's line, before any of it is read as hex."""

import re

# Put where something was taken out. It ends a run of bytes.
GAP = "\x00"

_TERMINAL_CODE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
_MON = re.compile(r"\s*(\(\d+\)\s*)?\[\s*(\d[\d.,'’\s]{0,15}?)\s*ms\]")  # noqa: RUF001
_NET = re.compile(r"\s*(\d{1,15}) ms\s+\+\s*\d+ ms[\t ](?:[^\t]*?\S {2,}(?=[0-9A-Fa-f]{2}\b))?")
_EDW = re.compile(r"\s*\[\s*(\d{1,15})\]\s*(?:REQ|RESP)\b.*?\braw:")
_HEX_DUMP = re.compile(
    r"\s*[0-9A-Fa-f]{7,8}(?::? {2}|: )((?:[0-9A-Fa-f]{2}(?:[0-9A-Fa-f]{2})?(?: {1,2}|$)){1,16})"
)
# None of these may match inside hex that has the same separator, such as 5A:01:00:00:0D.
_DATE = re.compile(
    r"(?<![\w./-])(?:(?:19|20)\d\d([-/.])\d\d?\1\d\d?(?:T(?=\d)|(?![\w/-]))"
    r"|\d\d?([/.])\d\d?\2(?:\d\d|\d{4})(?![\w./-])|\d\d-\d\d-(?:19|20)\d\d(?![\w-]))"
    r"|\b(?:Feb|Dec) +\d\d?\b(?:,? \d{4}\b)?"
)
_CLOCK = re.compile(
    r"(?<![\w])(?<![0-9A-Fa-f]:)(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,:](\d{3,9})|\.(\d\d?))?)?"
    r"(?:Z|[+-]\d\d:\d\d)?(?![\w]|:[0-9A-Fa-f]{2}\b)"
)
_LEADING_TIME = re.compile(
    r"[\s\[(<+\x00]*(?:t=)?"
    r"(?:(\d{1,12}\.\d+|\d{1,12},\d{3,9})(?![\w.]|,\d\d\b)|(\d{1,15})(?= ?ms\b))"
    r"( ?ms\b| ?s\b)?"
)
_COUNTER = re.compile(
    r"^[\s\x00]*(?:\[\s*\d+\s*\]|\(\s*\d+\s*\)|#\d+|\d+[:.)])(?=\s)(?!\s+[\[(]?$)"
)
_MEASURE = re.compile(
    r"(?<![\w.])(?:\d+\.\d+(?![.\d])|\+\d+\b"
    r"|\d+ ?(?:%|°\w?|(?:[mµu]?s|[mk]?V|km|k?Wh?|mAh?|(?<= )Ah|bytes?|volts?|amps?|cycles?)\b))"
)
_DAY_S = 86400


class StampRemover:
    """`time_s` counts from the first stamp, and is None until there has been one."""

    def __init__(self) -> None:
        self.time_s: float | None = None
        self._first_s: float | None = None
        self._days_s = 0

    def clean(self, line: str) -> str:
        line = _TERMINAL_CODE.sub("", line).replace(GAP, " ")
        if found := _MON.match(line):
            # The grouped view's times do not add up to a timeline.
            if not found[1]:
                gap_s = int(re.sub(r"\D", "", found[2])) / 1000
                self.time_s = 0.0 if self.time_s is None else self.time_s + gap_s
            return _MEASURE.sub(GAP, line[found.end() :])
        if found := _NET.match(line) or _EDW.match(line):
            self._set(int(found[1]) / 1000)
            return _MEASURE.sub(GAP, line[found.end() :])
        if (found := _HEX_DUMP.match(line)) and line.lstrip().startswith("00"):
            return found[1]
        line = _DATE.sub(GAP, line)
        if found := _CLOCK.search(line):
            self._set_clock(found)
            line = _CLOCK.sub(GAP, line)
        elif found := _LEADING_TIME.match(line):
            is_ms = "ms" in (found[3] or "")
            self._set(float((found[1] or found[2]).replace(",", ".")) / (1000 if is_ms else 1))
            line = line[found.end() :]
        return _MEASURE.sub(GAP, _COUNTER.sub("", line))

    def _set_clock(self, found: re.Match[str]) -> None:
        # Without seconds, or after the bytes, it is more likely a remark than a time stamp.
        if found[3] and not re.search(
            r"[0-9A-Fa-f]{2}\W+[0-9A-Fa-f]{2}", found.string[: found.start()]
        ):
            fraction_s = float("0." + (found[4] or found[5] or "0"))
            clock_s = int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3]) + fraction_s
            last_s = (self.time_s or 0) + (self._first_s or 0)
            if clock_s + self._days_s < last_s - _DAY_S / 2:
                self._days_s += _DAY_S
            self._set(clock_s + self._days_s)

    def _set(self, stamp_s: float) -> None:
        if self._first_s is None:
            self._first_s = stamp_s
        self.time_s = stamp_s - self._first_s
