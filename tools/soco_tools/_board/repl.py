"""A MicroPython prompt on one open port, through mpremote's transport."""

import ast
import io
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, Self

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from .._basics.advice import command
from .._basics.errors import UserError, printable
from .._basics.port import AnyPort, UsbPort
from .bus_check import hears_a_bus
from .errors import BusAdapterError, NoAnswerError, NoPromptError
from .main_py import MainPy

_PROMPT_S, _PROMPT_TRIES = 3, 4
_ANSWER_S = 30
_MOST_ANSWER_BYTES = 100_000
_RESULT_MARK = "result: "
# Long enough for the board's acknowledgement to leave before its port does.
_RESET_DELAY_MS = 100


class BoardError(UserError):
    """An exception on the board. `kind` is the name of its class."""

    def __init__(self, traceback: str) -> None:
        last_line = printable(traceback.strip().splitlines()[-1])
        self.kind, _, self.text = last_line.partition(": ")
        super().__init__(last_line)


class _SilenceError(Exception):
    pass


class _Serial:
    """As much of pyserial as the transport uses. No read outlasts `end_s`."""

    def __init__(self, port: AnyPort) -> None:
        self._port, self._unread = port, bytearray()
        self.write = port.write
        self.on_data: Callable[[bytes], None] | None = None
        self.allow(0)

    def allow(self, limit_s: float) -> None:
        self._end_s, self._bytes_left = time.monotonic() + limit_s, _MOST_ANSWER_BYTES

    def inWaiting(self) -> int:
        if not self._unread:
            self._receive(self._port.read_waiting())
        return len(self._unread)

    def read(self, count: int) -> bytes:
        while len(self._unread) < count:
            self._receive(self._port.read())
        data, self._unread[:count] = bytes(self._unread[:count]), b""
        return data

    def _receive(self, data: bytes) -> None:
        self._unread += data
        if self.on_data:
            self.on_data(data)
        self._bytes_left -= len(data)
        if self._bytes_left < 0 or (not data and time.monotonic() > self._end_s):
            raise _SilenceError


class _Transport(SerialTransport):  # type: ignore[misc]
    def __init__(self, port: AnyPort) -> None:
        """mpremote's own would open a port."""
        self.serial, self.is_pty = _Serial(port), False
        self.in_raw_repl, self.use_raw_paste = False, True


class Repl:
    """Open it with `with`, which leaves the board at its usual prompt or back in its main.py.

    `say` is told what became of a main.py. After a call has failed, the next one looks for the
    prompt anew.
    """

    def __init__(self, port: UsbPort, say: Callable[[str], None] | None = None) -> None:
        self.port_name, self._port = port.name, port
        self._main_py = MainPy(port, say)
        self._is_open = True
        self._forget_prompt()

    def __enter__(self) -> Self:
        if hears_a_bus(self._port):
            raise BusAdapterError(
                f"{self.port_name} is a bus adapter, not the board: give the board's own --port"
            )
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_open:
            with suppress(UserError):
                # The Ctrl-C ends a call that we have stopped waiting for.
                self._port.write(b"\x03")
                self._transport.exit_raw_repl()
                self._port.drain()
        self._main_py.start_again()

    def run(self, code: str, timeout_s: float | None = None) -> list[str]:
        """The lines that it printed, safe for a terminal."""
        with self._answering(timeout_s or _ANSWER_S):
            output, traceback = self._transport.exec_raw(code, timeout=None)
        if traceback.strip():
            raise BoardError(traceback.decode(errors="replace"))
        text = output.decode(errors="replace").replace("\r\n", "\n")
        return printable(text).splitlines()

    def evaluate(self, code: str, expression: str, timeout_s: float | None = None) -> Any:
        """Runs `code`, and returns the value of `expression`, which must be a literal."""
        lines = self.run(f"{code}\nprint({_RESULT_MARK!r}+repr({expression}))", timeout_s)
        return literal_in("".join(lines[-1:]).removeprefix(_RESULT_MARK), self.port_name)

    def value_of(self, expression: str) -> Any:
        return self.evaluate("", expression)

    def reset(self, code_before: str = "") -> None:
        """A hard reset. The port is closed before it goes, or Linux would give it a new name."""
        resetting = f"import machine,time;time.sleep_ms({_RESET_DELAY_MS});machine.reset()"
        with self._answering(_ANSWER_S):
            self._transport.exec_raw_no_follow(f"{code_before}\n{resetting}")
        self._main_py.forget()
        self._let_go()
        # Until then, the next Ctrl-C would call the reset off.
        time.sleep(2 * _RESET_DELAY_MS / 1000)

    def soft_reset(self) -> None:
        """Empties the heap and runs boot.py again. The port stays."""
        with self._answering(_ANSWER_S):
            self._transport.enter_raw_repl(soft_reset=True)

    def _let_go(self) -> None:
        self._port.close()
        self._is_open = False
        self._forget_prompt()

    def _forget_prompt(self) -> None:
        self._transport = _Transport(self._port)

    def _find_prompt(self) -> None:
        """Opening its port can reset a board, which misses what it is sent while it boots."""
        self._transport.serial.on_data = self._main_py.hear
        for _ in range(_PROMPT_TRIES):
            with suppress(_SilenceError), self._limited(_PROMPT_S):
                self._transport.enter_raw_repl(soft_reset=False)
                self._transport.serial.on_data = None
                return
        raise NoPromptError(
            f"no MicroPython prompt on {self.port_name}. Check --port, or for a new board run:\n"
            f"  {command('setup')}"
        )

    @contextmanager
    def _answering(self, limit_s: float) -> Iterator[None]:
        try:
            if not self._is_open:
                self._port.open()
                self._is_open = True
            if not self._transport.in_raw_repl:
                self._find_prompt()
            with self._limited(limit_s):
                yield
        except _SilenceError:
            self._forget_prompt()
            raise NoAnswerError(
                f"the board on {self.port_name} has stopped answering: "
                "plug it in again, and try once more"
            ) from None
        except NoPromptError:
            raise
        except UserError as error:
            self._let_go()
            raise NoAnswerError(str(error)) from None

    @contextmanager
    def _limited(self, limit_s: float) -> Iterator[None]:
        self._transport.serial.allow(limit_s)
        try:
            # mpremote prints what it did not expect.
            with redirect_stdout(io.StringIO()):
                yield
        except TransportError:
            raise _SilenceError from None


def literal_in(line: str, port_name: str) -> Any:
    """Returns the value that the board has printed."""
    try:
        return ast.literal_eval(line)
    except (ValueError, SyntaxError):
        raise NoAnswerError(
            f"the board's answer on {port_name} is garbled: try another cable"
        ) from None
