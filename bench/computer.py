"""Runs a host program against the emulated Pico, whatever the load on this machine.

The program keeps the Pico's time, and the Pico stands still while the program computes.
"""

import mmap
import os
import select
import subprocess
import tempfile
import termios
import time
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .pico import Pico

_USB_PACKET_BYTES = 64
_STEP_MS = 1
_TYPING_PAUSE_MS = 200
_END_OF_STYLE = b"\x1b[0m"
_LOOK_S = 0.0002
# So that a program that spins until the board speaks still gets to hear it.
_MOST_LOOKS = 500


def run_program(
    pico: Pico, *command: str, typed: bytes = b"", limit_ms: float = 90_000, prompt: bytes = b""
) -> subprocess.CompletedProcess[bytes]:
    """The board's USB serial port takes the place of each `{port}`.

    The program's standard input is a terminal, on which `typed` comes one line at a time. With a
    `prompt`, its output goes to that terminal too, and each line waits for the prompt.
    """
    near, far = os.openpty()
    keyboard, terminal = os.openpty()
    tty.setraw(far)
    argv = [word.replace("{port}", os.ttyname(far)) for word in command]
    lines = typed.splitlines(keepends=True)
    end_ms = pico.now_ms + limit_ms
    shown = len(pico.console)
    typed_ms = 0.0
    with tempfile.TemporaryFile() as output, _shared_clock() as (clock_s, environment):
        outlet = terminal if prompt else output.fileno()
        clock_s[0] = pico.now_ms / 1000
        process = subprocess.Popen(
            argv, stdin=terminal, stdout=outlet, stderr=outlet, env=environment
        )

        def read_screen() -> bytes:
            text = b""
            while prompt and _is_readable(keyboard):
                text += os.read(keyboard, 4096)
            output.write(text)
            return text

        while process.poll() is None and pico.now_ms < end_ms:
            _wait_until_blocked(process.pid)
            if pico.device.cdc.tx_fifo.empty and _is_readable(near):
                pico.type(os.read(near, _USB_PACKET_BYTES))
            pico.run(_STEP_MS)
            clock_s[0] = pico.now_ms / 1000
            shown += os.write(near, pico.console[shown:])
            is_listening = not termios.tcgetattr(terminal)[tty.LFLAG] & termios.ICANON
            is_due = is_listening and pico.now_ms > typed_ms + _TYPING_PAUSE_MS
            if prompt:
                is_due = read_screen().removesuffix(_END_OF_STYLE).endswith(prompt)
            if lines and is_due:
                typed_ms = pico.now_ms
                os.write(keyboard, lines.pop(0))
        process.kill()
        read_screen()
        for descriptor in (near, far, keyboard, terminal):
            os.close(descriptor)
        output.seek(0)
        return subprocess.CompletedProcess(argv, process.wait(), output.read())


@contextmanager
def _shared_clock() -> Iterator[tuple["memoryview[float]", dict[str, str]]]:
    """The time in seconds, and the environment in which Python programs go by it."""
    with tempfile.NamedTemporaryFile() as file:
        file.truncate(8)
        clock_s = memoryview(mmap.mmap(file.fileno(), 0)).cast("d")
        folders = [str(Path(__file__).with_name("board_time")), os.environ.get("PYTHONPATH", "")]
        path = os.pathsep.join(filter(None, folders))
        try:
            yield clock_s, os.environ | {"SOCO_BOARD_CLOCK": file.name, "PYTHONPATH": path}
        finally:
            # Ends the sleep of any child that outlives the program.
            clock_s[0] = float("inf")


def _is_readable(descriptor: int) -> bool:
    return bool(select.select([descriptor], [], [], 0)[0])


def _wait_until_blocked(pid: int) -> None:
    for _ in range(_MOST_LOOKS):
        if not _is_busy(pid):
            return
        time.sleep(_LOOK_S)


def _is_busy(pid: int) -> bool:
    """Whether the process or a descendant runs, or waits for a core or the disk.

    Only Linux tells.
    """
    task = Path(f"/proc/{pid}/task/{pid}")
    try:
        state = (task / "stat").read_text().rpartition(") ")[2][0]
        children = (task / "children").read_text().split()
    except OSError:
        return False
    return state in "RD" or any(_is_busy(int(child)) for child in children)
