"""Hex as people paste it.

Many words and numbers are also valid hex, so their looks cannot decide. The frames do: what falls
inside one is data. What falls outside counts only if it cannot well be anything else.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from soco_bms.frames import FRAME

from ._clock import BRACKETED, Clock
from ._joining import End, Joined, Joiner, Lookahead
from ._runs import SURE_RUN_BYTES, Line, Run, RunFinder, is_bytelike, is_count
from .events import Chunk, Event, EventCutter
from .protocols import Protocol

_MOST_LABELS = 256
_COLUMN_BYTES = 7
_MOST_TAIL_BYTES = 16
_MOST_FRAME_BYTES = 512


class HexReader:
    def __init__(self, protocol: Protocol, warn: Callable[[str], None] = lambda _: None) -> None:
        self._protocol = protocol
        self._finder = RunFinder(protocol.headers)
        self._clock = Clock(self._finder.stamps.brackets, warn)
        # For each stem under which frames have come: their depth, and how their runs end.
        self._labels: dict[str, tuple[int, End]] = {}
        self._last_line_of_frame = 0
        self._uses_headings: bool | None = None

    def read(self, lines: Iterable[tuple[int, str]]) -> Iterator[Chunk]:
        return (chunk for _, chunk in self._stretches(lines))

    def events(self, lines: Iterable[tuple[int, str]]) -> Iterator[Event]:
        """Yields the frames that were found, and cuts what lies between them into events."""
        cutter = None
        for is_frame, chunk in self._stretches(lines):
            if not is_frame:
                cutter = cutter or EventCutter(self._protocol)
                yield from cutter.feed(chunk)
                continue
            if cutter:
                yield from cutter.finish()
                cutter = None
            yield Event(FRAME, chunk.data, chunk, 0)
        if cutter:
            yield from cutter.finish()

    def _stretches(self, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[bool, Chunk]]:
        """Yields each sound frame, and each stretch of bytes that are in none."""
        self._ahead = Lookahead(self._finder.runs(lines))
        self._joiner = Joiner(self._protocol, self._ahead)
        while run := self._ahead.take():
            done = run.start
            if not self._labels and self._starts_column(run):
                self._remember(run, Run.whole_end)
            for start, frame in self._frames(run):
                if start > done and (noise := self._noise(run, done, start)):
                    yield False, self._chunk(noise, run)
                done = start + len(frame)
                self._joiner.failures = 0
                chunk = self._chunk(frame, run)
                if chunk.time_s is not None and not start and run.is_first:
                    self._clock.note_frame(run.line.number, bool(run.line.stamp))
                yield True, chunk
            if done < run.end and (noise := self._noise(run, done, run.end)):
                may_set_time = bool(self._usual(run)) or not run.line.has_words
                yield False, self._chunk(noise, run, may_set_time)

    def _frames(self, run: Run) -> Iterator[tuple[int, bytes]]:
        """Yields the frames that start in this run."""
        at = run.start
        while at < run.end:
            for kind, raw in self._protocol.new_parser().feed(run.data[at : run.end]):
                if kind == FRAME:
                    self._note_start(run, at)
                    yield at, raw
                elif (start := self._spoiled_start(run, at, len(raw))) is not None:
                    at = start
                    break
                at += len(raw)
            if at == run.end:
                return
            if joined := self._joiner.join(run, at, self._usual(run)):
                self._take(joined)
                yield at, joined.frame
                at += len(joined.frame)
            else:
                if run.data.startswith(self._protocol.headers, at) and len(run.data) > 3:
                    self._note_start(run, at)
                at += 1

    def _starts_column(self, first: Run) -> bool:
        """One byte a line under one label is data, even if it never makes a frame."""
        if len(first.data) != 1 or not first.stem or first.is_literal:
            return False
        texts = [first.text]
        for run in islice(self._ahead.view(first), 8 * _COLUMN_BYTES):
            if run.line.number > first.line.number + len(texts) or len(texts) == _COLUMN_BYTES:
                break
            if (run.stem, run.depth, len(run.data)) == (first.stem, first.depth, 1):
                texts.append(run.text)
        return len(texts) == _COLUMN_BYTES and not "".join(texts).isdigit()

    def _spoiled_start(self, run: Run, at: int, count: int) -> int | None:
        """A frame that a count or a text column may have spoiled, at the run's end."""
        if run.end - at - count > _MOST_TAIL_BYTES or not self._joiner.is_hopeful:
            return None
        first = max(at, run.end - _MOST_FRAME_BYTES)
        starts = [run.data.find(header, first, at + count) for header in self._protocol.headers]
        return min((start for start in starts if start >= 0), default=None)

    def _note_start(self, run: Run, start: int) -> None:
        run.line.holds_frame = True
        if run.is_taken:
            return
        if not start:
            run.lead = 0
        elif run.tokens and start == run.offset(1):
            # A lone number in front of a frame is a time or a count.
            token = run.tokens[0]
            is_number = token.isdigit() and (len(token) != 2 or token[0] != "0")
            run.lead |= is_number or is_count(token, len(run.data) - start)
        run.is_taken = True
        if self._labels.get(run.stem, (-1,))[0] != run.depth + run.lead:
            self._remember(run, Run.whole_end)

    def _take(self, joined: Joined) -> None:
        left = len(joined.frame)
        for run, lead, start, end in joined.parts:
            run.lead = lead
            run.start = min(start + left, end)
            run.end = end
            run.is_taken = run.line.holds_frame = True
            left -= end - start
            self._remember(run, joined.end_of)
        self._last_line_of_frame = max(self._last_line_of_frame, run.line.number)

    def _remember(self, run: Run, end_of: End) -> None:
        if len(self._labels) > _MOST_LABELS:
            self._labels.clear()
        self._labels[run.stem] = run.depth + run.lead, end_of

    def _usual(self, run: Run) -> tuple[int, End] | None:
        """Returns the run's usual lead and end, if frames have come under its label."""
        depth, end_of = self._labels.get(run.stem, (-1, Run.whole_end))
        lead = depth - run.depth
        return (lead, end_of) if 0 <= lead < (len(run.tokens) or 1) else None

    def _is_last_offset(self, run: Run) -> bool:
        """A dump ends with its length."""
        is_after_offsets = self._labels.get(run.stem, (0,))[0] > run.depth
        return is_after_offsets and len(run.tokens) == 1 and 4 <= len(run.tokens[0]) <= 8

    def _noise(self, run: Run, start: int, end: int) -> bytes:
        """What is surely bytes, of a part of the run that is in no frame."""
        usual = self._usual(run)
        if not self._may_be_noise(run, bool(usual)):
            return b""
        if run.is_literal:
            return run.data[start:end]
        lead = run.lead
        if usual:
            first = run.tokens[0]
            if not run.is_taken and first.isdigit() and (run.stem or first[0] != "0"):
                lead = max(lead, usual[0])
            end = min(end, usual[1](run, lead))
        is_after_frame = run.is_taken and start > 0
        if run.is_taken:
            end = min(end, run.uncounted_end(lead))
        if (run.has_words_after or is_after_frame) and end - run.tidy_end(lead) < SURE_RUN_BYTES:
            end = min(end, run.tidy_end(lead))
        tokens = run.tokens_in(max(start, run.offset(lead)), end)
        if is_after_frame and run.has_words_after and len(tokens) < SURE_RUN_BYTES:
            return b""
        is_unpadded = sum(map(is_bytelike, run.tokens)) >= 2 or (usual and run.stem)
        if run.look[0] != "x" and not (is_unpadded and all(len(token) <= 2 for token in tokens)):
            tokens = [token for token in tokens if is_bytelike(token)]
        return bytes.fromhex("".join(token.zfill(2) for token in tokens))

    def _may_be_noise(self, run: Run, is_known: bool) -> bool:
        line = run.line
        if not run.is_taken and line.number <= self._last_line_of_frame:
            # It stands between the parts of a frame, or beside one.
            return line.holds_frame and run.is_sure
        if run.is_literal:
            return is_known or run.is_sure or not line.has_words
        if run.is_doubtful:
            return is_known and bool(run.stem)
        if run.is_sure or (is_known and (run.stem or run.is_taken) and not run.has_words_after):
            return True
        is_alone = not line.has_words and (line.run_count == 1 or len(run.tokens) > 1)
        return is_alone and not run.starts_with_word and not self._is_last_offset(run)

    def _chunk(self, data: bytes, run: Run, may_set_time: bool = True) -> Chunk:
        line = run.line
        dated = None if run.is_doubtful and not run.exact_label.strip() else line
        if not line.stamp and line.heading and self._is_heading(line.heading, run):
            dated = line.heading
        if may_set_time and dated and dated.stamp:
            brackets = self._finder.stamps.brackets
            if dated.stamp.kind == BRACKETED and self._clock.time_s is None:
                # What they mean shows only in those to come.
                any(brackets.are_enough for _ in self._ahead.view(run))
            self._clock.set(dated.stamp, dated.number)
        return Chunk(data, self._clock.time_s, line.number)

    def _is_heading(self, heading: Line, run: Run) -> bool:
        """Serial monitors put a time above each burst. One time above them all is a title."""
        if heading.holds_frame:
            return False
        if self._uses_headings is None:
            later = (other for other in self._ahead.view(run) if not other.line.stamp)
            self._uses_headings = any(
                other.line.heading not in (None, heading)
                and not other.is_taken
                and (other.stem == run.stem or other.is_sure)
                for other in later
            )
        return self._uses_headings
