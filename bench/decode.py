"""`soco-bms decode` on large files: speed and peak memory, by the wall clock."""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from soco_bms import messages as m

from .figures import Figure

_MB = 1_000_000
_SIZES_MB = (10, 100)


def _ride_frames() -> Iterator[bytes]:
    """The values change in every round, so that no cache flatters the result."""
    rng = random.Random(1)
    while True:
        soc = rng.randrange(101)
        speed = rng.randrange(3000)
        current = rng.randrange(900)
        yield m.encode(m.DashboardRequest(soc, 0, speed // 36, 0, 12, 0, 0, 0, 3, speed, 0, soc))
        yield m.encode(m.DashboardReply(0))
        yield m.encode(m.ControllerRequest(0, 0))
        yield m.encode(m.ControllerStatus(3, current, speed, 40, 0, 0, 1, 1))
        yield m.encode(m.BatteryRequest(m.COMMAND_STATUS))
        yield m.encode(m.BatteryStatus(52 + soc // 5, soc, 25, -current // 10, 5, 3, 0, 0))


def _megabyte(encode: Callable[[bytes], bytes]) -> bytes:
    block = bytearray()
    for frame in _ride_frames():
        block += encode(frame)
        if len(block) >= _MB:
            break
    return bytes(block)


def _run(path: Path, form: str) -> tuple[float, float]:
    """Seconds, start-up included, and the peak of resident memory in MB."""
    started_s = time.perf_counter()
    command = [sys.executable, "-m", "soco_tools", "decode", str(path), "--format", form]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    peak_kb = 0
    while process.poll() is None:
        # The child's own high-water mark; getrusage would include ours from before the exec.
        for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
            peak_kb = int(line.split()[1]) if line.startswith("VmHWM") else peak_kb
        time.sleep(0.02)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started_s, peak_kb / 1024


def measure_decode() -> list[Figure]:
    raw = _megabyte(bytes)
    last = next(_ride_frames())
    capture = _megabyte(lambda frame: b"1234.5678 " + frame.hex(" ").encode() + b"\n")
    pasted = _megabyte(lambda frame: b"[  120 ms] " + frame.hex(" ").encode() + b"  -> a, 77%\n")
    cases = (
        ("raw bytes to text", b"", raw, "text", 1),
        ("raw bytes to jsonl", b"", raw, "jsonl", 1),
        ("raw bytes to csv", b"", raw, "csv", 1),
        ("repeated headers", last, b"\xc5\x5c" * (_MB // 2), "text", 0),
        ("our capture to text", b"# soco-bms capture, format 1\n", capture, "text", 0),
        ("a pasted log to text", b"", pasted, "text", 0),
    )
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "capture"
        for name, head, block, form, least_mb_per_s in cases:
            speeds = []
            peaks_mb = []
            for size_mb in _SIZES_MB:
                path.write_bytes(head + block * size_mb)
                seconds, peak_mb = _run(path, form)
                speeds.append(path.stat().st_size / _MB / seconds)
                peaks_mb.append(peak_mb)
            value = (
                f"{speeds[0]:.1f} / {speeds[1]:.1f} MB/s, {peaks_mb[0]:.0f} / {peaks_mb[1]:.0f} MB"
            )
            is_met = (
                min(speeds) >= least_mb_per_s
                and speeds[1] > 0.7 * speeds[0]
                and peaks_mb[1] < 1.2 * peaks_mb[0]
            )
            target = "linear, flat, 1 MB/s" if least_mb_per_s else "linear, flat"
            figures.append(Figure(name, value, target, is_met))
    return figures
