"""Garbage is collected between the polls, before the heap can force that during one."""

import sys

from support.rig import Rig


class Collections:
    """Stands in for the core's `gc`, and notes the times."""

    def __init__(self, rig):
        self.times_ms = []
        self._board = rig.board
        self._core = sys.modules["soco_bms.app"]

    def __enter__(self):
        self._gc = self._core.gc
        self._core.gc = self
        return self.times_ms

    def __exit__(self, *_):
        self._core.gc = self._gc

    def collect(self):
        self.times_ms.append(self._board.now_ms)


def test_the_first_poll_ends_the_long_rest_of_an_idle_bus(flash):
    rig = Rig(flash)
    with Collections(rig) as times_ms:
        rig.run(5000)
        assert 4 <= len(times_ms) <= 5
        count = len(times_ms)
        while len(times_ms) == count:
            rig.run(10)
        del times_ms[:]
        rig.run(100)
        polls = rig.ride().polls
        rig.run(1500)
    for poll in polls[:3]:
        assert any(0 < time_ms - poll.asked_ms < 180 for time_ms in times_ms), (poll, times_ms)
