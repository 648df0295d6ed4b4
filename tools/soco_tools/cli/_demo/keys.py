"""Single key presses, without waiting, on POSIX and on Windows."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

# The arrow keys become + and -.
_ARROWS = {
    "+": (b"\x1b[A", b"\x1b[C", b"\x1bOA", b"\x1bOC", b"\xe0H", b"\xe0M"),
    "-": (b"\x1b[B", b"\x1b[D", b"\x1bOB", b"\x1bOD", b"\xe0P", b"\xe0K"),
}


def _translate(typed: bytes) -> str:
    for key, sequences in _ARROWS.items():
        for sequence in sequences:
            typed = typed.replace(sequence, key.encode())
    return typed.decode("latin-1")


@contextmanager
def keyboard() -> Iterator[Callable[[], str]]:
    """Gives a function that returns the keys typed since its last call. It needs a terminal."""
    if sys.platform == "win32":
        import msvcrt

        def read_console() -> str:
            typed = b""
            while msvcrt.kbhit():
                typed += msvcrt.getch()
            return _translate(typed)

        yield read_console
    else:
        import select
        import termios
        import tty

        terminal = sys.stdin.fileno()
        saved = termios.tcgetattr(terminal)

        def read_terminal() -> str:
            # A terminal that has been closed has no more keys.
            with suppress(OSError):
                if select.select([terminal], [], [], 0)[0] and has_keyboard():
                    return _translate(os.read(terminal, 256))
            return ""

        try:
            tty.setcbreak(terminal)
            yield read_terminal
        finally:
            with suppress(termios.error):
                if has_keyboard():
                    termios.tcsetattr(terminal, termios.TCSADRAIN, saved)


def has_keyboard() -> bool:
    """Whether keys can be read. A background job would be stopped for touching the terminal."""
    if sys.platform != "win32":
        # It fails where no shell controls the jobs.
        with suppress(OSError):
            return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    return sys.stdin.isatty()
