"""Sums a ride up as it goes, and says when that is worth saving. No I/O.

docs/reference/rides.md has the format, and `instruments/_rides.py` reads it.
"""

import json
import struct

from .. import clock
from .feeds import FALLBACK, FRESH, FRESH_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..emulator import Emulator
    from ..scheduler import Pause

# A summary's line is padded to this, so that the next save can take its place.
SUMMARY_BYTES = 144
ROW_BYTES = 28

_FORMAT = 1
# The places in a summary, after its format. Three for the causes of silence come last.
_NUMBER = 1
_MS = 2
_CLOCK = 3
_START_PCT = 4
_END_PCT = 5
_DRAWN = 6
_LOWEST_VOLTAGE = 7
_LOWEST_CELL = 8
_HIGHEST_TEMP = 9
_WAS_MOVING = 10
_EVENT_COUNT = 11
_DROPPED_COUNT = 12
_UNHEARD_MS = 13
_UNKNOWN = 0x8000

_PERIOD_MS = 250
_ROW_MS = 5000
_SHORTEST_ROW_MS = 1000
_SAVE_MS = 50_000
_URGENT_SAVE_MS = 5000
_LOWER_MV = 10
# Above a sensor's offset. It counts as riding, for a controller that gives no speed.
_RIDING_DA = -30
# A ride ends once the bike has not polled, or has stood, for this long, and after nine hours.
_OFF_MS = 60_000
_PARKED_MS = 600_000
_LONGEST_MS = 32_000_000
# A link may take this long to come up.
_STARTING_S = 8
# A bike that moves so soon after a reset was moving during it.
_MOVING_THROUGH_S = 5
_AFTER_RESET_S = 60
# Something that keeps coming and going must leave room for the rest.
_MOST_REPEATS = 5
_MOST_EVENTS = 32
_MOST_ALARM_CHARS = 40
# Two minutes, for while the saves fail.
_KEPT_ROW_BYTES = 672


class Recorder:
    """Store `text` if it `has_text`, and `rows` if it `has_rows`.

    A ride has no number until the bike moves, and `number` is the last that was given.
    After a reset, `interrupted` is the last stored summary, or empty if that cannot go on.
    """

    def __init__(self, emulator: "Emulator") -> None:
        self.number = 0
        self.interrupted: list[Any] | None = None
        self.has_text = False
        self.has_rows = False
        self.rows = b""
        self._emulator = emulator
        self.begin()
        self._off_ms = _OFF_MS

    @property
    def is_due(self) -> bool:
        return self.has_text or self.has_rows

    @property
    def is_under_way(self) -> bool:
        return bool(self.summary[_NUMBER]) and not self._off_ms

    def text(self) -> bytes:
        """Return the lines of the events that are not stored yet, and then the summary's."""
        line = json.dumps(self.summary, separators=(",", ":"))
        return (self.events + line + " " * (SUMMARY_BYTES - 1 - len(line)) + "\n").encode()

    async def run(self, pause: "Pause") -> None:
        noted_ms = await pause(_PERIOD_MS)
        while True:
            now_ms = await pause(_PERIOD_MS)
            self.note(clock.age_ms(noted_ms, now_ms))
            noted_ms = now_ms

    def note(self, step_ms: int) -> None:
        """Look at the emulator, this long after the last look."""
        responder = self._emulator.responder
        # After a gap on the move, only the controller's next frame tells if the bike rode on.
        is_undecided = not (self._standing_ms or responder.controller.status)
        if responder.health.polled_ms is None or (is_undecided and 0 < self._off_ms < _OFF_MS):
            if self.is_under_way:
                self._end_row(True)
            self._off_ms = min(self._off_ms + step_ms, _OFF_MS)
            return
        is_over = self._standing_ms > _PARKED_MS or self.summary[_MS] > _LONGEST_MS
        if is_over or self._off_ms == _OFF_MS:
            if self.is_due:
                return
            self.begin()
        elif self._off_ms:
            if not self._standing_ms and responder.controller.is_moving:
                self._log("bus", "lost")
            self.summary[_MS] += self._off_ms
            self._off_ms = 0
        self.summary[_MS] += step_ms
        self._note_values(step_ms)
        self._note_troubles()
        if self.summary[_NUMBER]:
            self._keep_time(step_ms)

    def begin(self) -> None:
        """Drop the ride so far, and begin another."""
        self.summary: list[Any] = [_FORMAT, 0, 0, None, None, None, 0] + [None] * 3 + [0] * 7
        self.events = ""
        self.is_stored = False
        self._repeats: dict[object, int] = {}
        # Of the row's voltage, current, cell, temperature and speed: least, most, sum and count.
        self._spans: list[Any] = [None] * 5
        self._charges: tuple[int | None, int | None] = (None, None)
        # All that came before the bike moved makes the first row, which is saved at once.
        self._row_ms = _ROW_MS
        self._unsaved_ms = _SAVE_MS
        self._off_ms = 0
        self._standing_ms = 0
        self._saved_mv = _UNKNOWN
        self._totals: tuple[int, ...] = ()
        self._states: tuple[Any, ...] = (FRESH, (), 0)

    def _note_values(self, step_ms: int) -> None:
        emulator = self._emulator
        controller = emulator.responder.controller
        source = emulator.source
        reading = source.last_reading if emulator.freshness in (FRESH, FALLBACK) else None
        told = emulator.battery.told
        voltage_cv = current_da = cell_mv = temp_dc = speed_raw = bms_pct = None
        if controller.status:
            current_da = -controller.draw_ma // 100
            speed_raw = controller.status.speed_raw
        if reading:
            voltage_cv = reading.voltage_mv // 10
            temp_dc = reading.temp_dc
            if hasattr(source, "poller"):
                current_da = (reading.current_ma + 50) // 100
                bms_pct = (reading.soc_permille + 5) // 10
        self._standing_ms += step_ms
        if controller.is_moving or (current_da or 0) <= _RIDING_DA:
            self._standing_ms = 0
            self._take_number()
        summary = self.summary
        if cells_mv := reading and list(filter(None, reading.cells_mv)):
            cell_mv = min(cells_mv)
            if not summary[_LOWEST_CELL] or cell_mv < summary[_LOWEST_CELL][0]:
                number = 1 + reading.cells_mv.index(cell_mv)
                mean_mv = sum(cells_mv) // len(cells_mv)
                summary[_LOWEST_CELL] = [cell_mv, number, mean_mv, summary[_MS] // 1000]
        if voltage_cv:
            summary[_LOWEST_VOLTAGE] = min(summary[_LOWEST_VOLTAGE] or voltage_cv, voltage_cv)
        if temp_dc is not None:
            highest_dc = summary[_HIGHEST_TEMP]
            summary[_HIGHEST_TEMP] = temp_dc if highest_dc is None else max(highest_dc, temp_dc)
        if told:
            summary[_END_PCT] = told.values["soc"]
            if summary[_START_PCT] is None or not summary[_NUMBER]:
                summary[_START_PCT] = summary[_END_PCT]
        # In hundredths of an ampere-second, which stay a small integer.
        summary[_DRAWN] -= min(current_da or 0, 0) * step_ms // 100
        self._charges = told and summary[_END_PCT], bms_pct
        spans = self._spans
        for at, value in enumerate((voltage_cv, current_da, cell_mv, temp_dc, speed_raw)):
            if value is not None:
                least, most, total, count = spans[at] or (value, value, 0, 0)
                spans[at] = min(least, value), max(most, value), total + value, count + 1

    def _take_number(self) -> None:
        if self.summary[_NUMBER]:
            return
        uptime_s = self._emulator.events.uptime_s
        if self.interrupted and uptime_s < _MOVING_THROUGH_S:
            self.summary = self.interrupted
            self.events = ""
            self.is_stored = True
        else:
            self.number += 1
            self.summary[_NUMBER] = self.number
        if self.interrupted is not None and uptime_s < _AFTER_RESET_S:
            self._log("reset", "watchdog")
        self.interrupted = None

    def _note_troubles(self) -> None:
        emulator = self._emulator
        responder = emulator.responder
        summary = self.summary
        counts = responder.counts
        age_ms = emulator.feeds[0].age_ms
        unheard_ms = age_ms if age_ms > FRESH_MS else 0
        totals = unheard_ms, counts["no_reading"], counts["yielded"], counts["late"]
        if self._totals and totals != self._totals:
            for at, total in enumerate(totals):
                each_ms = responder.health.pace.period_ms if at else 1
                summary[_UNHEARD_MS + at] += max(total - self._totals[at], 0) * each_ms
        self._totals = totals
        errors = 0
        if frame := responder.dashboard_request:
            hour, minute, errors = struct.unpack_from(">BBH", frame, 9)
            if summary[_CLOCK] is None and summary[_NUMBER] and hour < 24 and minute < 60:
                summary[_CLOCK] = (60 * hour + minute - summary[_MS] // 60_000) % 1440
        freshness = emulator.freshness if emulator.events.uptime_s > _STARTING_S else FRESH
        last_freshness, last_alarms, last_errors = self._states
        self._states = freshness, emulator.alarms, errors
        if freshness != last_freshness:
            self._log("source", freshness)
        for alarm in emulator.alarms:
            if alarm not in last_alarms:
                self._log("alarm", alarm[:_MOST_ALARM_CHARS])
        if errors & ~last_errors:
            self._log("error", errors & ~last_errors)

    def _log(self, kind: str, value: object) -> None:
        summary = self.summary
        repeats = self._repeats.get(value, 0)
        if repeats < _MOST_REPEATS and summary[_EVENT_COUNT] < _MOST_EVENTS:
            self._repeats[value] = repeats + 1
            summary[_EVENT_COUNT] += 1
            self.events += json.dumps([summary[_MS] // 1000, kind, value]) + "\n"
        else:
            summary[_DROPPED_COUNT] += 1

    def _keep_time(self, step_ms: int) -> None:
        self._row_ms += step_ms
        self._unsaved_ms += step_ms
        # The ignition nearly always goes off just after a stop.
        is_urgent = (
            self.events
            or abs(self._lowest_mv() - self._saved_mv) >= _LOWER_MV
            or (self.summary[_WAS_MOVING] and self._standing_ms)
        )
        is_due = self._unsaved_ms >= (_URGENT_SAVE_MS if is_urgent else _SAVE_MS)
        if self._row_ms >= (_SHORTEST_ROW_MS if is_due else _ROW_MS):
            self._end_row(is_due)

    def _end_row(self, is_due: bool) -> None:
        summary = self.summary
        voltage, current, cell, temp, speed = [
            (span[0], span[2] // span[3], span[1]) if span else (None, None, None)
            for span in self._spans
        ]
        row = (summary[_NUMBER], summary[_MS] // 1000) + voltage + current + cell[:2]
        row += (temp[2], speed[2]) + self._charges
        if self._row_ms:
            words = [_UNKNOWN if value is None else value & 0xFFFF for value in row]
            self.rows = self.rows[-_KEPT_ROW_BYTES:] + struct.pack("<14H", *words)
        self._spans = [None] * 5
        self._row_ms = 0
        if is_due:
            self.has_text = True
            self.has_rows = True
            self._unsaved_ms = 0
            summary[_WAS_MOVING] = int(not self._standing_ms)
            self._saved_mv = self._lowest_mv()

    def _lowest_mv(self) -> int:
        """The lowest cell's voltage so far, or with no cells that of a pack of twenty."""
        cell = self.summary[_LOWEST_CELL]
        return int(cell[0] if cell else (self.summary[_LOWEST_VOLTAGE] or 2 * _UNKNOWN) // 2)
