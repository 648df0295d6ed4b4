"""Puts a Python program on the emulated Pico's clock. computer.py has Python load this.

The emulator is many times slower than real time, and slower still on a busy machine, so a
program's own timeouts would run out.
"""

import mmap
import os
import threading
import time

_LOOK_S = 0.001

_real_sleep = time.sleep
with open(os.environ["SOCO_BOARD_CLOCK"], "rb") as _file:
    _now_s = memoryview(mmap.mmap(_file.fileno(), 0, access=mmap.ACCESS_READ)).cast("d")


def _monotonic() -> float:
    return float(_now_s[0])


def _sleep(duration_s: float) -> None:
    end_s = _monotonic() + duration_s
    while _monotonic() < end_s:
        _real_sleep(_LOOK_S)


class _Timer(threading.Timer):
    def run(self) -> None:
        end_s = _monotonic() + self.interval
        while _monotonic() < end_s:
            if self.finished.wait(100 * _LOOK_S):
                return
        self.function(*self.args, **self.kwargs)


# Like the built-in ones, these must not bind when a class keeps them, as pyserial's does.
vars(time).update(monotonic=staticmethod(_monotonic), sleep=staticmethod(_sleep))
vars(threading).update(Timer=_Timer)
