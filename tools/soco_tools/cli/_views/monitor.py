"""`soco-bms monitor`: shows and records a live bus. It never transmits."""

import signal
import sys
import threading
from collections import Counter
from collections.abc import Callable
from itertools import count

from rich.console import Group, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from soco_bms.frames import FRAME

from ..._doctor.pace import Pace
from ...capture._changes import ChangeFormatter
from ...capture._damage import Damage
from ...capture._masking import DamageMasker
from ...capture._output import Formatter, describe_problem
from ...capture.events import Event
from ...capture.live import Listener
from ...capture.native import Recorder
from ...capture.protocols import SOCO, Protocol
from .silence import SilenceWatch

_REDRAW_S = 0.2
_LEAST_STALE_S = 2


class LogView:
    def __init__(
        self, protocol: Protocol, form: str, say: Callable[[str], None], only_changes: bool = False
    ) -> None:
        self._formatter = (ChangeFormatter if only_changes else Formatter)(protocol, form)
        self._masker = DamageMasker(protocol.name)
        self._say = say
        print(end=self._formatter.header, flush=True)

    def show(self, events: list[Event], now_s: float) -> None:
        for event in events:
            if event.kind == FRAME:
                print(end=self._formatter.line(event), flush=True)
            else:
                shown = self._masker.masked(event).raw
                problem = describe_problem(event.kind, shown, len(shown))
                self._say(f"{event.time_s:9.3f}  {problem}")

    def show_mark(self, number: int, time_s: float) -> None:
        print(end=self._formatter.mark(number, time_s, self._say), flush=True)

    def close(self) -> None:
        sys.stdout.flush()


class DashboardView:
    """One row for each kind of frame."""

    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol
        self._counts: Counter[str] = Counter()
        self._latest: dict[str, tuple[float, str]] = {}
        self._damage = Damage()
        self._pace = Pace(remembered_count=1)
        self._last_mark = ""
        self._now_s = self._drawn_s = 0.0
        self._live = Live(self._draw(), auto_refresh=False)
        self._live.start(refresh=True)

    def show(self, events: list[Event], now_s: float) -> None:
        self._now_s = now_s
        for event in events:
            if event.kind == FRAME:
                kind, _, words = self._protocol.describe(event.raw)
                self._counts[kind] += 1
                self._pace.note(event)
                self._latest[kind] = now_s, words
            else:
                self._damage.add(event)
        if now_s - self._drawn_s > _REDRAW_S:
            self._drawn_s = now_s
            self._live.update(self._draw(), refresh=True)

    def show_mark(self, number: int, time_s: float) -> None:
        self._last_mark = f"; mark {number} at {time_s:.3f} s"

    def close(self) -> None:
        self._live.update(self._draw())
        self._live.stop()

    def _draw(self) -> RenderableType:
        table = Table("Frame", "Count", "Age", "Values")
        table.columns[0].no_wrap = True
        stale_s = self._pace.overdue_s(_LEAST_STALE_S)
        for kind, (seen_s, words) in sorted(self._latest.items()):
            age_s = self._now_s - seen_s
            age = Text(f"{age_s:.1f} s", "yellow" if age_s > stale_s else "")
            is_wrong = "error" in words or "alarm" in words
            table.add_row(
                kind, str(self._counts[kind]), age, Text(words, "red" if is_wrong else "")
            )
        footer = self._damage.summary()
        if self._protocol.name == SOCO and not self._counts and self._damage.is_swapped():
            footer += ": A and B are swapped"
        return Group(table, Text(footer + self._last_mark))


def monitor(
    listener: Listener,
    view: LogView | DashboardView,
    recorder: Recorder | None,
    seconds: float | None,
    say_ready: Callable[[], None],
    on_silence: Callable[[], None] | None = None,
    read_keys: Callable[[], str] | None = None,
) -> None:
    """`on_silence` is called once for each stretch of some seconds in which nothing is heard.

    Whenever `read_keys` gives a key, the recording gets a mark.
    """
    mark_numbers = count(1)
    silence = SilenceWatch(on_silence or (lambda: None))
    # An exception between reading a frame and writing it would lose that frame.
    stop = threading.Event()
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(signal_number, lambda *_: stop.set())

    def take(events: list[Event]) -> None:
        if recorder:
            for event in events:
                recorder.add(event)
        view.show(events, listener.now_s)
        silence.note(events, listener.now_s)
        if recorder and read_keys and read_keys():
            number = next(mark_numbers)
            # As the capture has it, so that decode shows the same time.
            time_s = round(listener.now_s, 4)
            recorder.add_mark(number, time_s)
            view.show_mark(number, time_s)

    say_ready()
    try:
        while not stop.is_set() and (seconds is None or listener.now_s < seconds):
            take(listener.listen())
        take(listener.listen())
    finally:
        try:
            take(listener.finish())
        finally:
            view.close()
    silence.end()
