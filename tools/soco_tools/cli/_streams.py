"""Standard streams whose failures end a command in one way, however Python buffers them."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TextIO

from .._basics.errors import UserError


class ReaderGoneError(Exception):
    """The output's reader has left, as `head` does. No OSError, which would become exit 1."""


class _GuardedOutput(io.FileIO):
    """Fails once, and then drops the rest, so that no later flush complains again."""

    def __init__(self, descriptor: int, title: str) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._title = title
        self._has_failed = False

    def write(self, data: Any) -> int:
        if self._has_failed:
            return len(data)
        try:
            return os.write(self.fileno(), data)
        except OSError as error:
            self._has_failed = True
            if error.errno == errno.EPIPE or (os.name == "nt" and error.errno == errno.EINVAL):
                raise ReaderGoneError from None
            raise UserError(f"{self._title}: {error.strerror}") from None


def _guarded(stream: TextIO, title: str, errors: str) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors=errors)
    # Windows' console is no file.
    if not isinstance(getattr(stream.buffer, "raw", stream.buffer), io.FileIO):
        return stream
    # Buffered even under PYTHONUNBUFFERED, where Python would overlook a write that fell short.
    return io.TextIOWrapper(
        io.BufferedWriter(_GuardedOutput(stream.fileno(), title)),
        stream.encoding,
        errors,
        line_buffering=stream.line_buffering or stream.write_through,
    )


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Whoever wants to hear of a failure of the last write has to flush inside the block."""
    originals = sys.stdin, sys.stdout, sys.stderr
    with ExitStack() as stack:
        # A stream that the shell has closed is None.
        sys.stdin, stdout, stderr = (
            stream or stack.enter_context(open(os.devnull, "r+")) for stream in originals
        )
        sys.stdout = _guarded(stdout, "standard output", "replace")
        sys.stderr = _guarded(stderr, "standard error", "backslashreplace")
        try:
            yield
        finally:
            for stream in (sys.stdout, sys.stderr):
                with suppress(ReaderGoneError, UserError, OSError):
                    stream.flush()
            sys.stdin, sys.stdout, sys.stderr = originals
