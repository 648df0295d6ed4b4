"""A log of an unknown layout is read as pasted hex, which may miss its times. This says so."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

from soco_bms.frames import FRAME

from .events import Event

_TITLE_CHARS = 1024
_SEARCHED_CHARS = 16 * 1024
# A row of titles with a time's among them: those before it, and then the start of the next row.
_TIME_TITLE = re.compile(
    r"""(?im)^(?=.*[,;\t])(.*[,;\t])?[" ]*(?:start.?)?time[^\d\n]*$\n?(\d+,\d{3,9},)?"""
)
# What may be a time. Hex, an offset, a packet's number and a measurement are none.
_TIME_LIKE = re.compile(
    r"(?<![\d.#])(?:(?<![0-9A-Fa-f]{2}:)(?P<clock>\d\d?(?::[0-5]\d){1,2}(?:[.,]\d+)?)(?!:?\w\w)"
    r"|(?i:time\w*|stamp|millis|micros|ticks?|\b(?:t|ts|ms|us))\W{1,4}(?P<named>\d{1,19}(?:\.\d+)?)"
    r"|(?<!\w)(?P<with_unit>\d{1,15}(?:\.\d{1,9})?) ?[mµun]?s\b"
    r"|(?<![A-SU-z])(?P<decimal>\d{1,15}\.(?P<fraction>\d{1,9}))(?![\w.]| ?(?:[%°]|m?[VAWC]h?\b))"
    r"|(?<!\w)(?P<whole>[1-9]\d{2,18})(?![\w.]| ?(?:[%°]|m?[VAWC]h?\b)))"
)
_BYTES = re.compile(r"(?:\b[0-9A-Fa-f]{2} ){4}")
# A bare number must keep rising to pass for a time.
_RISES_PER_FALL = 4


def minding_times(
    events: Iterator[Event], head_text: str, warn: Callable[[str], None]
) -> Iterator[Event]:
    """Yields the events, and then warns if the text has times but no frame has got one."""
    title = _TIME_TITLE.search(head_text[:_TITLE_CHARS])
    if title and title[1] and title[2]:
        # Its first two cells would pass for one time with a decimal comma.
        events = (event._replace(chunk=event.chunk._replace(time_s=None)) for event in events)
    first: Event | None = None
    for event in events:
        yield event
        if event.kind == FRAME:
            if event.time_s is not None:
                yield from events
                return
            first = first or event
    if first and title:
        warn(
            f"{first.place}: the table's times are not read; "
            "put them in the first column, as seconds with a decimal point"
        )
    elif first and _seems_timed(head_text[:_SEARCHED_CHARS]):
        warn(
            f"{first.place}: the log's times are not read; put each at the start of the line with "
            "the bytes, as seconds with a decimal point"
        )


def _seems_timed(text: str) -> bool:
    """Whether numbers of one form, at one place in their lines, change as times do."""
    series: defaultdict[tuple[str, int, int, bool], list[float]] = defaultdict(list)
    for line in text.splitlines():
        forms = []
        data = _BYTES.search(line)
        for found in _TIME_LIKE.finditer(line):
            form = found.lastgroup or ""
            forms.append(form)
            number = float(found[form].replace(",", ".").replace(":", ""))
            is_after = bool(data and data.start() < found.start())
            series[form, forms.count(form), len(found["fraction"] or ""), is_after].append(number)
    for (form, _, fraction_digits, _), numbers in series.items():
        steps = [later - earlier for earlier, later in pairwise(numbers) if later != earlier]
        if form in ("clock", "named", "with_unit") or fraction_digits > 3:
            if steps:
                return True
        elif len(steps) > 1 and set(steps) != {1} and (form == "decimal" or numbers[-1] > 255):
            falls = sum(step < 0 for step in steps)
            if len(steps) - falls > _RISES_PER_FALL * falls:
                return True
    return False
