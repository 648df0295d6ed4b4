"""The lowest cell at each voltage, from a BMS's frames, which may tell of it at other times."""

from collections.abc import Callable, Sequence
from itertools import zip_longest

from soco_bms.packs.reading import Reading
from soco_bms.sources._bms_gauge import Cells

_BLANK = Reading(0, 0, 0, None, (), None, (), None, None, ())


class LowestCell:
    """Follows the lowest cell: by the listed cells' spread, as a board does, or by its value."""

    def __init__(self, cell_count: int | None, say: Callable[[str], None]) -> None:
        self._cells = Cells(cell_count) if cell_count else None
        self._say = say
        self._listed_mv: list[int | None] = []
        self._has_warned = False
        self._voltage_v: float | None = None
        # Of the pack's last voltage.
        self._share: float | None = None

    def note(
        self, cells_v: Sequence[float | None], cell_min_v: float | None, voltage_v: float | None
    ) -> None:
        self._voltage_v = voltage_v or self._voltage_v
        if cells_v:
            earlier_mv = self._listed_mv if cells_v[0] is None else []
            self._listed_mv = [
                old_mv if new_v is None else round(new_v * 1000)
                for new_v, old_mv in zip_longest(cells_v, earlier_mv)
            ]
        if cell_min_v is not None and self._voltage_v:
            self._share = cell_min_v / self._voltage_v

    def at(self, voltage_v: float) -> float | None:
        if cells := self._cells:
            cells.note(_BLANK._replace(voltage_mv=voltage_v * 1000, cells_mv=self._listed_mv))
            if cells.wrong_count and not self._has_warned:
                self._has_warned = True
                self._say(
                    "the charge may be wrong; check cells under [pack]: "
                    f"the BMS counts {cells.wrong_count} cells"
                )
            if cells.listed_count:
                return cells.lowest_v(voltage_v)
        return None if self._share is None else self._share * voltage_v
