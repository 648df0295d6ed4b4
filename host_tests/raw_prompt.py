"""MicroPython's raw REPL for a virtual board, as its documentation describes it."""

import builtins
import os
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from soco_bms import console, startup

BANNER = "raw REPL; CTRL-B to exit\r\n>"


class RawPrompt:
    """Runs code on CPython, with the table's `bms`, and its flash for the filesystem."""

    def __init__(self, table, write):
        self._table, self._write = table, write
        self._folder = Path(table.bms._settings.path).parent
        self.reset_count = 0
        self._modules = {
            "os": SimpleNamespace(
                listdir=lambda path: os.listdir(self._real(path)),
                remove=lambda path: os.remove(self._real(path)),
                rename=lambda old, new: os.rename(self._real(old), self._real(new)),
            ),
            "sys": SimpleNamespace(modules={}),
            "machine": SimpleNamespace(reset=self._reset),
            "time": SimpleNamespace(sleep_ms=table.run),
        }
        own = {
            "print": self._print,
            "open": lambda path, mode: open(self._real(path), mode),  # noqa: SIM115
            "__import__": lambda name, *_: self._modules[name],
        }
        self.names = {"__builtins__": vars(builtins) | own, "bms": table.bms}

    def serve(self, next_key):
        """Until a Ctrl-B."""
        self._write(BANNER)
        code = ""
        while (key := next_key()) not in (None, "\x02"):
            code += key
            if code.endswith("\x05A\x01"):
                # The request for raw-paste mode is understood, and declined.
                self._write("R\x00")
            elif key == "\x01":
                self._write(BANNER)
            elif key == "\x04":
                self._run(code[:-1])
            elif key != "\x03":
                continue
            code = ""

    def _run(self, code):
        self._write("OK")
        traceback = ""
        try:
            with mock.patch.object(console, "print", self._print, create=True):
                exec(code, self.names)
        except Exception as error:
            traceback = (
                f"Traceback (most recent call last):\r\n{type(error).__name__}: {error}\r\n"
            )
        self._write(f"\x04{traceback}\x04>")

    def _print(self, *values):
        self._write(" ".join(map(str, values)).replace("\n", "\r\n") + "\r\n")

    def _real(self, path):
        return self._folder / path.lstrip("/")

    def _reset(self):
        self.reset_count += 1
        self.names["bms"] = self._table.bms = startup.start(f"{self._folder}/")
