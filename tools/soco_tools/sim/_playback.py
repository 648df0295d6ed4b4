"""Plays a log to the gauge as a board would live it. It imports little, so that PyPy can tune."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from soco_bms.gauge.estimator import Estimator
from soco_bms.gauge.memory import Memory

POWER_CUT_S = 10


class Playback:
    """After a gap the gauge has only what it had stored, and is not told how long the gap was."""

    def __init__(self, new_estimator: "Callable[[], Estimator]") -> None:
        self.memory = Memory(new_estimator)
        self.cut_count = self.save_count = 0
        self._new_estimator = new_estimator
        self._stored: dict[str, Any] | None = None
        self._row_s: float | None = None
        self._sample_s: float | None = None

    def play(
        self,
        time_s: float,
        voltage_v: float,
        current_a: "float | None",
        cell_min_v: "float | None" = None,
    ) -> "float | None":
        """The charge in %, or None if the voltage cannot be this pack's."""
        if self._row_s is not None and time_s - self._row_s > POWER_CUT_S:
            self.memory, self._sample_s = Memory(self._new_estimator), None
            self.cut_count += 1
            if self._stored:
                # As a board does, it starts afresh if what was learned is beyond all sense.
                with suppress(ValueError):
                    self.memory.recall(self._stored)
        memory, estimator, self._row_s = self.memory, self.memory.estimator, time_s
        if not estimator.least_v <= voltage_v <= estimator.most_v:
            return None
        elapsed_s = 0.0 if self._sample_s is None else time_s - self._sample_s
        self._sample_s = time_s
        shown_pct = estimator.update(elapsed_s, voltage_v, current_a, cell_min_v)
        memory.note(elapsed_s, current_a)
        if memory.is_due:
            self._stored = memory.document()
            self.save_count += 1
        return shown_pct
