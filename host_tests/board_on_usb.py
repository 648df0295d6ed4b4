"""A virtual board behind a pty, with as much of a REPL as our commands type at."""

import os
import select

from behind_a_pty import BehindAPty
from raw_prompt import RawPrompt
from soco_bms.instruments import tap


class BoardOnUsb(BehindAPty):
    """The board's time runs only while the computer asks.

    `between` is called before each key but a receipt is acted on.
    """

    def __init__(self, table, error=None):
        self.table, self.error = table, error
        self.between = lambda number: None
        super().__init__(self._repl)
        self._key_count = 0
        self.raw_prompt = table and RawPrompt(table, self.write)

    def write(self, text):
        os.write(self._near, text.encode())

    def _key(self):
        while self._is_on:
            if select.select([self._near], [], [], 0.01)[0]:
                return os.read(self._near, 1).decode()
        return None

    def _tap_key(self, limit_ms):
        key = self._key()
        if key == tap.RECEIPT:
            return key
        self._key_count += 1
        if self.between(self._key_count) == "no key":
            self.table.run(limit_ms)
            return None
        return key

    def _serve(self, bms):
        try:
            tap.serve(bms._app, bms._facts, self._tap_key, lambda t: self.write(t + "\r\n"))
        except Exception as error:
            self.write(f"{type(error).__name__}\r\n")

    def _repl(self):
        line = ""
        while (key := self._key()) is not None:
            if key == "\x01":
                self.raw_prompt.serve(self._key)
                key = "\x02"
            line += key
            if key not in "\r\x02\x03":
                self.write(key)
                continue
            self.write("\r\n")
            self.enter(line)
            line = ""
            self.write(">>> ")

    def enter(self, line):
        if line == "bms._tap()\r" and self.error:
            self.write(f"Traceback (most recent call last):\r\n{self.error}\r\n")
        elif line == "bms._tap()\r":
            self._serve(self.table.bms)
