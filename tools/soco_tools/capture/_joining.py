"""Finds the rest of a frame that one run of a log leaves open.

A reading is a rule for which of the later runs are the bus's bytes. There are few, each holds for
the whole frame, and the first that makes a sound frame wins. Trying any mix of runs instead would
soon find one that passes an 8-bit checksum.
"""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from soco_bms.frames import FRAME

from ._runs import Run, is_bytelike
from .protocols import Protocol

# How far on a frame's next part may be, and its last. These keep memory flat.
_NEXT_PART_CHARS = 32 * 1024
_LAST_PART_CHARS = 512 * 1024
_MOST_FRAMES_BETWEEN = 8
_MOST_RUNS_BETWEEN = 2000
_MOST_OTHER_LABELS = 6
_MOST_LEAD = 2
_MOST_ADDRESS = 15
# A prime, so that a pattern in the log does not keep step with it.
_PATIENCE = 53
# From this many bytes on, a parser has checked more than the first of them.
_CHECKED_BYTES = 7

End = Callable[[Run, int], int]


class Lookahead:
    """The runs that are yet to be read, with a view of those to come."""

    def __init__(self, runs: Iterator[Run]) -> None:
        self._runs = runs
        self._seen: deque[Run] = deque()

    def take(self) -> Run | None:
        return self._seen.popleft() if self._seen else next(self._runs, None)

    def view(self, after: Run) -> Iterator[Run]:
        yield from self._seen
        last = self._seen[-1] if self._seen else after
        while last.line.at - after.line.at < _LAST_PART_CHARS and (run := next(self._runs, None)):
            self._seen.append(last := run)
            yield run


class Part(NamedTuple):
    run: Run
    lead: int
    start: int
    end: int


class Joined(NamedTuple):
    frame: bytes
    parts: list[Part]
    end_of: End


class _Reading(NamedTuple):
    # For a later run: its lead if it is a part of the frame, else None.
    lead_of: Callable[[Run], int | None]
    end_of: End
    lead: int
    # It needs more than a checksum: the frame must end where a run does, or where another starts.
    is_bold: bool = True


def _lead_under(run: Run, stem: str, depth: int) -> int | None:
    lead = depth - run.depth
    if run.stem != stem or not 0 <= lead < (len(run.tokens) or 1):
        return None
    return None if lead and run.starts_with_word else lead


class Joiner:
    def __init__(self, protocol: Protocol, ahead: Lookahead) -> None:
        self._protocol = protocol
        self._ahead = ahead
        # The headers that came to nothing, since the last frame.
        self.failures = 0

    def join(self, run: Run, start: int, usual: tuple[int, End] | None) -> Joined | None:
        """`usual` is the lead and the end with which frames have come under this run's label."""
        readings = self._readings(run, start, usual)
        found = None
        for reading in readings if self.is_hopeful else islice(readings, 1):
            joined = self._try(run, start, reading)
            if joined and (not found or len(joined.frame) > len(found.frame)):
                found = joined
                if not self._may_go_on(joined.frame):
                    break
        if not found and (len(run.data) > 1 or run.data[start] > _MOST_ADDRESS):
            self.failures += self._starts_frame(run.data[start : start + 4])
        return found

    def _may_go_on(self, frame: bytes) -> bool:
        """A FoxESS frame is sound both with and without its line end."""
        return not frame.endswith(b"\r") and not self._protocol.new_parser().feed(frame)

    @property
    def is_hopeful(self) -> bool:
        """A long stretch of nothing but damage is not worth every reading at every header."""
        return self.failures < _PATIENCE or not self.failures % _PATIENCE

    def _starts_frame(self, data: bytes) -> bool:
        return any(data[: len(head)] == head[: len(data)] for head in self._protocol.headers)

    def _is_frame(self, run: Run) -> bool:
        parser = self._protocol.new_parser()
        return parser.feed(run.data) + parser.finish() == [(FRAME, run.data)]

    def _readings(
        self, first: Run, start: int, usual: tuple[int, End] | None
    ) -> Iterator[_Reading]:
        if usual and first.offset(usual[0]) <= start:
            depth = first.depth + usual[0]
            yield _Reading(
                lambda run: _lead_under(run, first.stem, depth), usual[1], usual[0], False
            )
        leads = [first.lead]
        if not first.is_taken:
            fitting = [n for n in range(_MOST_LEAD + 1) if first.offset(n) <= start]
            leads = sorted(fitting[: len(first.tokens) or 1], key=lambda n: n != first.lead)
            leads.sort(key=lambda n: first.offset(n) != start)
        opening = first.data[start : first.end]
        is_likely = self._starts_frame(opening) or len(opening) >= _CHECKED_BYTES
        # A pack at another address has another first byte.
        is_likely |= bool(usual) or any(opening[1:2] == h[1:2] for h in self._protocol.headers)
        for lead in leads:
            yield from self._under_own_label(first, lead, start, is_likely)
        # A lone 01 is mostly just a number.
        if is_likely and (len(first.data) > 1 or opening[0] > _MOST_ADDRESS):
            yield from self._under_other_labels(first, leads[0])

    def _under_own_label(
        self, first: Run, lead: int, start: int, is_likely: bool
    ) -> Iterator[_Reading]:
        def own(run: Run) -> int | None:
            return _lead_under(run, first.stem, first.depth + lead)

        def own_if(is_wanted: Callable[[Run], bool]) -> Callable[[Run], int | None]:
            return lambda run: own(run) if run.stem == first.stem and is_wanted(run) else None

        def is_alike(run: Run) -> bool:
            ends_alike = run.has_words_after == first.has_words_after
            return ends_alike and not run.starts_with_word and run.looks_like(first)

        def is_very_alike(run: Run) -> bool:
            is_odd = run.is_doubtful or run.is_lone_number or self._is_frame(run)
            return is_alike(run) and not is_odd and (run.is_sure or not run.text.isalpha())

        yield _Reading(own, Run.whole_end, lead, False)
        if not is_likely:
            return
        if start == first.offset(lead) and first.offset(lead + 1) == start + 1:
            yield _Reading(own, Run.single_end, lead)
            yield _Reading(own_if(is_alike), Run.single_end, lead)
        if first.uncounted_end(lead) < len(first.data):
            yield _Reading(own, Run.uncounted_end, lead, False)
            yield _Reading(own_if(is_alike), Run.uncounted_end, lead)
        yield _Reading(own, Run.tidy_end, lead, False)
        yield _Reading(own_if(is_alike), Run.whole_end, lead)
        if first.has_words_after:
            yield _Reading(own_if(first.ends_like), Run.whole_end, lead)
        yield _Reading(own_if(lambda run: is_alike(run) and _has_bytes(run)), Run.tidy_end, lead)
        if len(first.data) > 1:
            yield _Reading(own_if(is_very_alike), Run.tidy_end, lead)
            yield _Reading(own_if(lambda run: not run.is_lone_number), Run.tidy_end, lead)
        if first.stem:
            # Two packs in one log may differ only in a number.
            is_same = own_if(lambda run: run.exact_label == first.exact_label)
            yield _Reading(is_same, Run.whole_end, lead)

    def _under_other_labels(self, first: Run, lead: int) -> Iterator[_Reading]:
        def with_label_of(other: Run) -> Callable[[Run], int | None]:
            def lead_of(run: Run) -> int | None:
                found = _lead_under(run, other.stem, other.depth + other.lead)
                if found is None:
                    found = _lead_under(run, first.stem, first.depth + lead)
                elif run.is_lone_number and other.is_lone_number and run is not other:
                    return None
                return found if found is not None and run.looks_like(first) else None

            return lead_of

        def any_if(is_wanted: Callable[[Run], bool]) -> Callable[[Run], int | None]:
            return lambda run: run.lead if is_wanted(run) else None

        others: dict[tuple[str, int], Run] = {}
        for run in islice(self._ahead.view(first), 200):
            if run.data.startswith(self._protocol.headers) and len(others) > 1:
                break
            is_new = (run.stem, run.depth) != (first.stem, first.depth + lead)
            if is_new and run.start < run.end and run.looks_like(first):
                others.setdefault((run.stem, run.depth), run)
        for other in sorted(others.values(), key=lambda run: not run.is_sure)[:_MOST_OTHER_LABELS]:
            yield _Reading(with_label_of(other), Run.whole_end, lead)
        yield _Reading(any_if(lambda run: run.is_sure), Run.whole_end, lead)
        # A frame that someone has explained, field by field.
        yield _Reading(any_if(lambda run: run.is_first and _has_bytes(run)), Run.tidy_end, lead)
        yield _Reading(any_if(_has_bytes), Run.whole_end, lead)

    def _parts(self, first: Run, start: int, reading: _Reading) -> Iterator[Part]:
        end = min(first.end, reading.end_of(first, reading.lead))
        if end <= start:
            return
        yield Part(first, reading.lead, start, end)
        last_at = None
        frames_between = 0
        runs_between = 0
        is_lone_address = len(first.data) == 1 and first.data[0] <= _MOST_ADDRESS
        is_poor = is_lone_address or self.failures >= _PATIENCE
        most_runs = _MOST_RUNS_BETWEEN // (20 if is_poor else 1)
        lead_of = reading.lead_of
        headers = self._protocol.headers
        for run in self._ahead.view(first):
            if run.is_taken:
                continue
            if (lead := lead_of(run)) is not None:
                yield Part(run, lead, run.offset(lead), reading.end_of(run, lead))
                last_at = None
                runs_between = 0
                continue
            last_at = run.line.at if last_at is None else last_at
            frames_between += run.data.startswith(headers)
            runs_between += 1
            is_far = runs_between > most_runs or run.line.at - last_at > _NEXT_PART_CHARS
            if is_far or frames_between > _MOST_FRAMES_BETWEEN:
                return

    def _try(self, first: Run, start: int, reading: _Reading) -> Joined | None:
        parser = self._protocol.new_parser()
        parts = []
        for part in self._parts(first, start, reading):
            parts.append(part)
            if pieces := parser.feed(part.run.data[part.start : part.end]):
                break
        else:
            pieces = parser.finish()
        if not pieces or pieces[0].kind != FRAME:
            return None
        frame = pieces[0].raw
        count = 0
        left = len(frame)
        while left > 0:
            left -= parts[count].end - parts[count].start
            count += 1
        last = parts[count - 1]
        after = last.run.data[last.end + left : last.end]
        if reading.is_bold and after and not self._starts_frame(after):
            return None
        return Joined(frame, parts[:count], reading.end_of)


def _has_bytes(run: Run) -> bool:
    return run.is_literal or run.look[0] == "x" or is_bytelike(run.tokens[run.lead])
