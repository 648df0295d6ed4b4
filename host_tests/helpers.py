import io
import json
import os
import re
import select
import shlex
import signal
import subprocess
import sys
import threading
import time
import tty
from contextlib import contextmanager
from pathlib import Path

import forked
from soco_tools._bike.config.load import parse_config
from soco_tools._bike.config.resolve import board_config
from soco_tools.capture.protocols import open_protocol
from soco_tools.capture.reader import Recording

ROOT = Path(__file__).resolve().parents[1]
# Other projects' recordings, which are not ours to ship. testing.md has their format.
VECTORS = sorted(
    Path(os.environ.get("SOCO_VECTORS", ROOT.parent / "shared/vectors")).glob("*.jsonl")
)
NO_VECTORS = "no published pack recordings; SOCO_VECTORS names their folder"
BLUETOOTH_RECORDINGS = Path(
    os.environ.get("SOCO_BLUETOOTH", ROOT.parent / "shared/bluetooth/recordings.jsonl")
)
NO_BLUETOOTH = "no published Bluetooth recordings; SOCO_BLUETOOTH names their file"
# Owners' files that an earlier release got wrong; not ours to ship either.
CASES = Path(os.environ.get("SOCO_CASES", ROOT.parent / "shared/cases"))
NO_CASES = "no owners' files; SOCO_CASES names their folder"
# The published curve of the LG M50, from PyBaMM's Chen2020 parameters.
M50_MV = [
    2500, 3109, 3296, 3434, 3485, 3529, 3581, 3629, 3667, 3705, 3751,
    3798, 3841, 3890, 3948, 3994, 4042, 4081, 4097, 4124, 4200,
]  # fmt: skip
# A pack that no load takes down to its cut-off, so that the gauge shows the stored charge.
M50_PACK = f"pack = {{rest_curve_mv = {M50_MV}, empty_v = 26}}\n"
SOCO_BMS = [sys.executable, "-m", "soco_tools"]
# Only a bound on a hang; nothing is judged by how long it took.
PATIENCE_S = 60


def resolved(text="", board="pico"):
    return board_config(board, parse_config(text))


def make_flash(folder, text="", board="pico"):
    (folder / "soco_config.json").write_text(json.dumps(resolved(text, board)))
    return str(folder)


def soco(*words, **options):
    if options.keys() <= {"input", "cwd"}:
        return forked.run([*map(str, words)], 5 * PATIENCE_S, **options)
    options = {"capture_output": True, "text": True, "timeout": 5 * PATIENCE_S} | options
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    return subprocess.run([*SOCO_BMS, *map(str, words)], **options)


def advised_commands(text):
    """The words of each of our commands that ends a line, less the program's own."""
    found = re.findall(r"(?:soco-bms|-m soco_tools)'? (.+)$", text, re.M)
    return [shlex.split(words) for words in found]


def one_line_failure(result, code=1):
    assert result.returncode == code, result.stderr
    # A command to paste has a line of its own.
    lines = [line for line in result.stderr.splitlines() if not line.startswith("  ")]
    assert len(lines) == 1, result.stderr
    return result.stderr


@contextmanager
def running(*words, ready=None, **options):
    """A command in the background, once its standard error has said `ready`."""
    options = {"stdout": subprocess.PIPE, "stdin": subprocess.DEVNULL} | options
    process = subprocess.Popen(
        [*SOCO_BMS, *map(str, words)], stderr=subprocess.PIPE, text=True, **options
    )
    process.said = ""
    try:
        while ready and ready not in process.said:
            line = process.stderr.readline()
            assert line, process.said
            process.said += line
        yield process
    finally:
        process.kill()
        process.communicate()


def interrupt(process):
    process.send_signal(signal.SIGINT)
    return process.communicate(timeout=PATIENCE_S)


class Wire:
    """The far end of a pty, whose `name` stands in for a serial port."""

    def __init__(self):
        self.near, self._far = os.openpty()
        tty.setraw(self._far)
        self.name = os.ttyname(self._far)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()

    def unplug(self):
        if self.near is not None:
            os.close(self.near)
            os.close(self._far)
            self.near = None

    def write(self, data):
        os.write(self.near, data)

    def read(self, count, wait_s=PATIENCE_S):
        data, end_s = b"", time.monotonic() + wait_s
        while len(data) < count:
            if not select.select([self.near], [], [], max(0, end_s - time.monotonic()))[0]:
                break
            data += os.read(self.near, count - len(data))
        return data

    def read_until(self, wanted):
        data = bytearray()
        while not data.endswith(wanted):
            more = self.read(1)
            assert more, data[-2000:]
            data += more
        return data

    def ask(self, request, count):
        """Polls again as a bike would, since a held-up process rightly drops a request."""
        for _ in range(PATIENCE_S):
            self.write(request)
            if first := self.read(1, wait_s=1):
                return first + self.read(count - 1)
        return b""


@contextmanager
def in_background(step):
    stop = threading.Event()

    def loop():
        while not stop.is_set():
            step()

    thread = threading.Thread(target=loop)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextmanager
def cable(echo=False):
    """The names of two ports that are wired to each other."""
    with Wire() as one, Wire() as other:

        def relay():
            for end in select.select([one.near, other.near], [], [], 0.05)[0]:
                data = os.read(end, 256)
                for wire in (one, other):
                    if echo or wire.near != end:
                        wire.write(data)

        with in_background(relay):
            yield one.name, other.name


def events_of(content, protocol="soco"):
    data = content.encode() if isinstance(content, str) else content
    recording = Recording(io.BytesIO(data), "sample")
    return list(recording.events(open_protocol(protocol), lambda message: None))


def capture_text(timed_frames):
    lines = (f"{time_s:.4f} {frame.hex(' ')}\n" for time_s, frame in timed_frames)
    return "# soco-bms capture, format 1, protocol soco\n" + "".join(lines)
