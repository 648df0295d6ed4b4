"""A rig's board behind a pty, with the simulated prompt of "Try it"."""

import os
import select
import threading
from pathlib import Path
from types import SimpleNamespace

from soco_bms.instruments import tap
from soco_tools.sim._usb.interpreter import Reset
from soco_tools.sim._usb.port import PICO_W
from soco_tools.sim._usb.prompt import Prompt

from .ptys import BehindAPty


class BoardOnUsb(BehindAPty):
    """The board's time runs only while the computer asks.

    With an `error`, the tap ends in that at once. `between` is called before each key of the tap
    but a receipt is acted on.
    """

    def __init__(self, rig, error=None):
        super().__init__(self._serve)
        self.rig, self.error = rig, error
        self.between = lambda number: None
        self._key_count = 0
        self._is_idle = threading.Event()
        self._begin()

    @property
    def names(self):
        """Those that the prompt knows."""
        return self._prompt.interpreter._names

    def write(self, text):
        os.write(self._near, text.encode())

    def next_key(self):
        """Waits for it, once all that is printed has been sent. None when the test is over."""
        os.write(self._near, self._prompt.output)
        self._prompt.output.clear()
        while self._is_on:
            if select.select([self._near], [], [], 0.01)[0]:
                return os.read(self._near, 1).decode("latin-1")
            self._is_idle.set()
        return None

    def wait_until_idle(self):
        """A command may end while its reset is still under way on the serving thread."""
        # Twice, since the first look may be older than the last key.
        for _ in range(2):
            self._is_idle.clear()
            assert self._is_idle.wait(60)

    def press(self, key):
        self._prompt.press(key.encode("latin-1"))

    def _begin(self):
        rig = self.rig
        simulation = SimpleNamespace(machine=PICO_W, board=rig.board, bms=rig.bms)
        self._prompt = Prompt(simulation, Path(rig.flash))
        # A thread may wait for a key, so the firmware's own loop can run.
        self._prompt._tap = self._tap
        self._prompt.output.clear()

    def _serve(self):
        while (key := self.next_key()) is not None:
            try:
                self.press(key)
            except Reset:
                os.write(self._near, self._prompt.output)
                self.rig.restart()
                self._begin()

    def _tap(self):
        bms = self.rig.bms
        say = self._prompt._write
        if self.error:
            say(f"Traceback (most recent call last):\n{self.error}\n")
            return ()
        try:
            tap.serve(bms._app, bms._facts, self._tap_key, lambda line: say(f"{line}\n"))
        except Exception as error:
            say(f"{type(error).__name__}\n")
        return ()

    def _tap_key(self, limit_ms):
        key = self.next_key()
        if key == tap.RECEIPT:
            return key
        self._key_count += 1
        if self.between(self._key_count) == "no key":
            self.rig.run(limit_ms)
            return None
        return key
