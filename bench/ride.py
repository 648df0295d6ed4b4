"""An emulated Pico wired to the simulated bike, with a knob and a display."""

import subprocess
import sys
from functools import cache
from itertools import dropwhile
from pathlib import Path

from soco_tools._bike.config.load import parse_config
from soco_tools._bike.config.resolve import board_config
from soco_tools._firmware.build import Files, board_files
from soco_tools.sim.bike import Bike, Poll
from soco_tools.sim.lcd import LcdModel

from .computer import run_program
from .pico import Pico

DE_PIN = 2
KNOB_PIN = 26
BYTE_MS = 10 / 9.6
MPREMOTE = (sys.executable, "-m", "mpremote", "connect", "{port}")


@cache
def firmware(config_text: str = "", board: str = "pico") -> Files:
    return board_files(board_config(board, parse_config(config_text)), config_text)


class Ride:
    def __init__(self, image: Path, files: Files | None) -> None:
        self.pico = Pico(image, files)
        self.lcd = LcdModel()
        self.pico.attach(self.lcd)
        self.pico.turn(KNOB_PIN, 0.5)
        self.de_edges = self.pico.watch(DE_PIN)
        self.bike = Bike(self.pico)
        # The bike's crystal is not ours, so its polls drift through every phase of our tick.
        self.bike.slot_ms += 0.0457

    def next_poll(self) -> Poll:
        """Runs to 25 ms after the next poll, when its reply is over and the line is free."""
        count = len(self.bike.polls)
        self.pico.run_until(lambda: len(self.bike.polls) > count)
        self.pico.run(self.bike.polls[-1].asked_ms + 25 - self.pico.now_ms)
        return self.bike.polls[-1]

    def until_answered(self, max_polls: int = 8) -> Poll:
        for _ in range(max_polls):
            if (poll := self.next_poll()).status:
                return poll
        raise TimeoutError(f"no reply to {max_polls} polls")

    def polls_since_first_answer(self) -> list[Poll]:
        """Waits for one more poll, so that the last is not still open."""
        self.next_poll()
        polls = list(dropwhile(lambda poll: not poll.status, self.bike.polls))
        if not polls:
            raise TimeoutError(f"no reply to {len(self.bike.polls)} polls")
        return polls

    def lost_since(self, first: int) -> int:
        """Waits for one more poll, so that the last is not counted while still open."""
        self.next_poll()
        return sum(poll.status is None for poll in self.bike.polls[first:])

    def mpremote(self, *words: str, typed: bytes = b"") -> str:
        result = run_program(self.pico, *MPREMOTE, *words, typed=typed)
        if result.returncode:
            raise subprocess.SubprocessError(result.stdout.decode(errors="replace"))
        return result.stdout.decode()

    def is_driving(self) -> bool:
        return bool(self.de_edges) and self.de_edges[-1][1]

    def de_margins_ms(self) -> list[tuple[float, float]]:
        """For each time that DE was high: its lead on the first bit, and its lag on the last."""
        starts_ms = [start_ms for start_ms, _ in self.pico.bus.sent]
        bursts = [[starts_ms[0]]]
        for start_ms in starts_ms[1:]:
            if start_ms - bursts[-1][-1] > 2 * BYTE_MS:
                bursts.append([])
            bursts[-1].append(start_ms)
        times_ms = [time_ms for time_ms, _ in self.de_edges]
        return [
            (burst[0] - rise_ms, fall_ms - burst[-1] - self.pico.bus.byte_ns / 1e6)
            for burst, rise_ms, fall_ms in zip(bursts, times_ms[::2], times_ms[1::2], strict=True)
        ]
