"""Takes times, dates and measurements out of a log's line, before any of it is read as hex."""

import re

from ._clock import CLOCK, COUNT, HOUR_US, SECOND_US, Brackets, Clock, Dates, Stamp
from ._literals import LITERAL

# Put where something was taken out. It ends a run of bytes.
GAP = "\x00"

_TERMINAL_CODE = re.compile(r"(?:\x1b|\\033)\[[0-9;?]*[A-Za-z]")
_MON = re.compile(r"[\s>]*(\(\d+\)\s*)?\[\s*(\d[\d.,'’\s]{0,15}?)\s*ms\s*\]")  # noqa: RUF001
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:\D\d{3})+")
_NET = re.compile(r"\s*(\d{1,15}) +ms\s+\+\s*\d+ +ms\s(?:[^\t]*?\S {2,}(?=[0-9A-Fa-f]{2}\b))?")
_EDW = re.compile(r"\s*\[\s*(\d{1,15})\]\s*(?:REQ|RESP)\b.*?\braw:")
_ESP_IDF = re.compile(r"\s*[EWIDV] \((\d{1,15})\)(?= \S+:)")
# Seconds and nanoseconds, as daemontools logs them on a Victron.
_TAI64N = re.compile(r"\s*@4000000([0-9a-f]{9})([0-9a-f]{8})\b")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
# None of these may match inside hex that has the same separator, such as 5A:01:00:00:0D.
_DATE = re.compile(
    r"(?=[\dA-S])(?<![\w./-])(?:(?:19|20)\d\d([-/.])\d\d?\1\d\d?(?:[T_](?=\d)|(?![\w/-]))"
    r"|\d\d?([/.])\d\d?\2(?:\d\d|\d{4})(?![\w./-])|\d\d-\d\d-(?:19|20)\d\d(?![\w-])"
    r"|(?:\d\d-)?\d\d[-/]\d\d(?= \d\d:\d\d:\d\d[ .,])"
    rf"|\d\d?[ /-]{_MONTH}[ /-]\d{{4}}\b|{_MONTH} +\d\d?\b(?!:)(?:,? \d{{4}}\b)?)"
)
_CLOCK = re.compile(
    r"(?=\d)(?<!\w)(?<![0-9A-Fa-f]:)(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,:](\d{3,9})|\.(\d\d?))?)?"
    r"(?:Z|([+-]\d\d):?(\d\d)|\s?([AaPp])\.? ?[Mm]\b\.?)?(?!\w|:[0-9A-Fa-f]{2}\b)"
)
_LEADING_TIME = re.compile(
    r"[\s\[(<>\"\x00]*(\+\s*)?(?:t=)?(?:(\d{1,4}):(?=[0-5]\d\.\d))?"
    r"(\d{1,12}\.\d{1,15}(?![.\d])|\d{1,12},\d{3,9}(?![.\d]|,\d\d\b)|\d{1,15}(?= ?[mµu]s\b))"
    r"(?: ?([mµu]?s))?(?!\w| ?(?:[%°]|[mk]?[VW]\b|Ah\b))"
)
_UNITS_US = {"ms": 1000, "µs": 1, "us": 1}
_BYTES = re.compile(rf"(?<!\w)(?:(?:0x)?[0-9A-Fa-f]{{2}}\W{{1,2}}){{3}}|{LITERAL}")
_WORD = re.compile(r"[^\W\d]{2}")
_COMMENT = re.compile(r"\s*(?:#(?!\d)|//)")
_MEASURE = re.compile(
    # Not dotted hex such as 00.1F, nor a byte beside its own character.
    r"(?=[\d+])(?<![\w.])(?!\d\d\.\d[A-Fa-f]\b|(?:25 %|56 V|57 W|73 s)\s*$)"
    # Nor a last byte before "bytes: 20".
    r"(?!(?<=\b[0-9A-Fa-f]{2} )\d\d (?i:bytes) ?[=:] ?\d+\s*$)"
    r"(?:\d++\.\d++(?!\.\w)|\+\d+\b"
    r"|\d++ ?(?:%|°\w?|(?:[mµu]?s|[mk]?V|km|k?Wh?|mAh?|(?<= )Ah|volts?|amps?|cycles?"
    r"|(?i:bytes?))\b))"
)


def _dates(text: str) -> Dates:
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    if name := re.search(_MONTH, text):
        return ((sum(numbers[1:]), _MONTHS.index(name[0][:3]) + 1, numbers[0]),)
    first, second, third = [*numbers, 0][:3]
    if first > 31:
        return ((first, second, third),)
    year = third + 2000 if 0 < third < 100 else third
    return ((year, second, first), (year, second, first) if "." in text else (year, first, second))


class StampFinder:
    def __init__(self) -> None:
        self.brackets = Brackets()
        self._dates_above: Dates = ()
        self._gaps_us = 0

    def split(self, line: str) -> tuple[Stamp | None, bool, str]:
        """The stamp, whether it could also date the lines below, and the rest of the line."""
        stamp, may_head, rest = self._split(line)
        return stamp, may_head, _MEASURE.sub(GAP, rest)

    def _split(self, line: str) -> tuple[Stamp | None, bool, str]:
        if found := _MON.match(line):
            rest = line[found.end() :]
            # The grouped view's times do not add up to a timeline.
            return None if found[1] else self._bracketed(found[2], rest), True, rest
        if found := _NET.match(line) or _EDW.match(line) or _ESP_IDF.match(line):
            return Stamp(COUNT, int(found[1]) * 1000), True, line[found.end() :]
        if found := _TAI64N.match(line):
            time_us = int(found[1], 16) * SECOND_US + int(found[2], 16) // 1000
            return Stamp(COUNT, time_us), True, line[found.end() :]
        dates: Dates = ()
        if found := _DATE.search(line):
            dates = () if _BYTES.search(line, 0, found.start()) else _dates(found[0])
            line = _DATE.sub(GAP, line)
        if found := _LEADING_TIME.match(line):
            return self._count(found), True, _CLOCK.sub(GAP, line[found.end() :])
        found = _CLOCK.search(line)
        rest = _CLOCK.sub(GAP, line) if found else line
        # Without seconds, or after the bytes, it is more likely a remark than a time stamp.
        if not found or not found[3] or _BYTES.search(line, 0, found.start()):
            if dates and not _WORD.search(line):
                self._dates_above = dates
            return None, False, rest
        if _COMMENT.match(line):
            return None, False, rest
        is_first = len(re.findall(r"[^\W\d]+", line[: found.start()])) <= bool(dates)
        return self._time_of_day(found, dates), is_first, rest

    def _bracketed(self, number: str, rest: str) -> Stamp:
        if number.isdigit():
            return self.brackets.add(int(number) * 1000, False, " -> " in rest)
        is_grouped = bool(_GROUPED.fullmatch(number))
        if not is_grouped and re.fullmatch(r"\d+[.,]\d+", number):
            time_us = round(float(number.replace(",", ".")) * 1000)
        else:
            time_us = int(re.sub(r"\D", "", number)) * 1000
        return self.brackets.add(time_us, is_grouped, " -> " in rest)

    def _count(self, found: re.Match[str]) -> Stamp:
        is_gap, minutes, number, unit = found.groups()
        time_us = round(float(number.replace(",", ".")) * _UNITS_US.get(unit, SECOND_US))
        time_us += int(minutes or 0) * 60 * SECOND_US
        if is_gap:
            time_us = self._gaps_us = self._gaps_us + time_us
        return Stamp(COUNT, time_us)

    def _time_of_day(self, found: re.Match[str], dates: Dates) -> Stamp:
        hour, minute, second, fraction, short_fraction, zone, zone_minute, half = found.groups()
        hours = int(hour)
        if half and hours <= 12:
            hours = hours % 12 + (12 if half in "Pp" else 0)
        seconds = int(minute) * 60 + float(f"{second}.{fraction or short_fraction or 0}")
        if zone:
            hours = hours - int(zone)
            seconds = seconds - int(zone[0] + zone_minute) * 60
        time_us = hours * HOUR_US + round(seconds * SECOND_US)
        return Stamp(
            CLOCK, time_us, 0, dates or self._dates_above, bool(dates), bool(half or zone)
        )


def without_terminal_codes(line: str) -> str:
    if "\x1b" in line or "\\033" in line:
        line = _TERMINAL_CODE.sub("", line)
    return line.replace(GAP, " ").replace(LITERAL, " ")


class StampRemover:
    """Takes the stamp off each line. `time_s` counts from the first, and is None until then."""

    def __init__(self) -> None:
        self.time_s: float | None = None
        self._finder = StampFinder()
        self._clock = Clock(self._finder.brackets, lambda message: None)

    def clean(self, line: str) -> str:
        stamp, _, rest = self._finder.split(without_terminal_codes(line))
        if stamp:
            self._clock.set(stamp, 0)
            self.time_s = self._clock.time_s
        return rest
