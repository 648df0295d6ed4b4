"""Makes samples of `decode`'s CSV, in which voltage and current may come in different frames."""

from collections.abc import Callable, Iterator
from itertools import chain, islice, tee
from typing import NamedTuple

from soco_bms.frames import FRAME, OVERHEAD_BYTES

from ..._basics.errors import UserError
from .._timeline import timed
from ..events import Chunk, Event
from ..protocols import SOCO
from .lowest_cell import LowestCell

_ROWS_TO_FIND_A_TIME = 500
# A few rounds of polls.
_CURRENT_HOLDS_S = 3
# As on the board: what a controller sends while it regenerates is unpublished.
_MOST_DRAW_A = 400


class Row(NamedTuple):
    line: int
    time_s: float | None
    voltage_v: float | None
    current_a: float | None
    protocol: str = ""
    kind: str = ""
    hex: str = ""
    cell_min_v: float | None = None
    # From the first cell on. None for those that are not in this frame.
    cells_v: tuple[float | None, ...] = ()


def readings(
    rows: Iterator[Row], name: str, say: Callable[[str], None], cell_count: int | None
) -> Iterator[Row]:
    """For each frame that has a voltage, a row with its time, the current and the lowest cell."""
    lowest = LowestCell(cell_count, say)
    held_a: float | None = None
    held_s = 0.0
    count = 0
    for time_s, row in _with_times(rows, name, say):
        lowest.note(row.cells_v, row.cell_min_v, row.voltage_v)
        if row.voltage_v is None:
            if row.current_a is not None:
                is_real = row.protocol != SOCO or row.current_a >= -_MOST_DRAW_A
                held_a = row.current_a if is_real else None
                held_s = time_s
            continue
        current_a = row.current_a
        if held_a is not None and time_s - held_s <= _CURRENT_HOLDS_S:
            # The controller counts in tenths, but sees neither a charger nor its own braking.
            is_finer = row.protocol == SOCO and (held_a < -1 or (current_a or 0) <= 0)
            current_a = held_a if is_finer or current_a is None else current_a
        if row.protocol == SOCO and not count:
            say("Note: the bike's bus has whole volts only, which can cost some points of charge")
        count += 1
        yield Row(row.line, time_s, row.voltage_v, current_a, cell_min_v=lowest.at(row.voltage_v))
    if not count:
        raise UserError(f"no frame in {name} has a voltage: the battery never answered")


def _with_times(
    rows: Iterator[Row], name: str, say: Callable[[str], None]
) -> Iterator[tuple[float, Row]]:
    first_rows = list(islice(rows, _ROWS_TO_FIND_A_TIME))
    rows = chain(first_rows, rows)
    if any(row.time_s is not None for row in first_rows):
        left_out = 0
        for row in rows:
            if row.time_s is not None:
                yield row.time_s, row
            elif row.voltage_v is not None or row.current_a is not None:
                left_out += 1
        if left_out:
            say(f"{left_out} rows have a voltage or a current but no time, and are left out")
        return
    if first_rows[0].protocol != SOCO:
        raise UserError(
            f"{name} has no times, and a BMS keeps no fixed pace: "
            "record it with monitor --record, or fill in time_s"
        )
    say("Note: the recording has no times, so the bike's usual pace of polls is assumed")
    rows, copies = tee(rows)
    for (time_s, _), row in zip(timed(_event(row, name) for row in copies), rows, strict=True):
        yield round(time_s, 3), row


def _event(row: Row, name: str) -> Event:
    try:
        frame = bytes.fromhex(row.hex)
    except ValueError:
        frame = b""
    if len(frame) < OVERHEAD_BYTES:
        raise UserError(f"{name}, line {row.line}: with no time_s, it needs its frame in hex")
    return Event(FRAME, frame, Chunk(frame), 0)
