"""An owner's main.py, which our Ctrl-C has to interrupt before the board shows its prompt."""

import re
import time
from collections.abc import Callable

from .._basics.advice import command
from .._basics.errors import UserError
from .._basics.port import AnyPort

# A traceback, or the banner that follows a program which catches the Ctrl-C itself.
_INTERRUPTED = re.compile(rb'main\.py|Type "help\(\)"')
_KEPT_BYTES = 20
_ANSWER_S = 10
# Each line fits an ESP32's 260 bytes of input. The board echoes it, so no answer stands in it.
_ASK_IF_THERE = "import os;print('there:','main.py' in os.listdir('/'))"
# The tasks of the interrupted run would otherwise run beside those of the new one.
_DROP_TASKS = "import sys;_='asyncio' in sys.modules and sys.modules['asyncio'].new_event_loop()"
# Compiling holds the timer up, so it begins just after a poll.
_WAIT = "_=getattr(getattr(globals().get('bms'),'_app',0),'wait_until_free',int)"
# Not a soft reset, which would cost polls and the unsaved overrides. The last words tell the
# next command that it has interrupted the program.
_RUN = (
    """exec("_();print('run'+'ning')\\ntry:execfile('/main.py')"""
    """\\nfinally:print('main.py has ended')")"""
)


class MainPy:
    """Tells from the board's output whether main.py was running, and starts it again."""

    def __init__(self, port: AnyPort, say: Callable[[str], None] | None) -> None:
        self.is_interrupted = False
        self._port = port
        self._say = say or (lambda _: None)
        self._tail = b""

    def hear(self, data: bytes) -> None:
        """Take what the board has printed in answer to a Ctrl-C."""
        heard = self._tail + data
        if _INTERRUPTED.search(heard):
            self.is_interrupted = True
        self._tail = heard[-_KEPT_BYTES:]

    def forget(self) -> None:
        """Call this after a reset, which starts main.py by itself."""
        self.is_interrupted = False
        self._tail = b""

    def confirm(self) -> None:
        """At the usual prompt, check that there is a main.py: a boot prints the banner too."""
        if self.is_interrupted and b"there: True" not in self._type(_ASK_IF_THERE, b"there: "):
            self.forget()

    def start_again(self) -> None:
        """Call this just after the keys that bring the usual prompt back."""
        if not self.is_interrupted:
            return
        try:
            self._read_until(b">>> ")
            self.confirm()
            if self.is_interrupted:
                self._type(f"{_DROP_TASKS};{_WAIT}", b"\n")
                self._port.write(_RUN.encode() + b"\r")
                self._read_until(b"running")
                self._say("Note: the board's main.py was interrupted, and has been started again")
        except UserError:
            restart = command("board", "restart", port=self._port.name)
            self._say(f"Note: the board's main.py stays stopped. This starts it: {restart}")
        self.forget()

    def _type(self, line: str, answer: bytes) -> bytes:
        """Enter a line, and return what the board prints up to the prompt after `answer`."""
        self._port.write(line.encode() + b"\r")
        return self._read_until(re.escape(answer) + b".*>>> ")

    def _read_until(self, pattern: bytes) -> bytes:
        heard = b""
        end_s = time.monotonic() + _ANSWER_S
        while not re.search(pattern, heard, re.DOTALL):
            if time.monotonic() > end_s:
                raise UserError(f"the board on {self._port.name} has stopped answering")
            heard += self._port.read()
        return heard
