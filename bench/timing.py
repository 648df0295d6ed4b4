"""Reply timing, memory and load on the emulated Pico, beside the asyncio loop."""

import json
import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

from soco_tools.sim.bike import POLL_PERIOD_MS

from .figures import Figure, span
from .pico import Pico
from .ride import KNOB_PIN, Ride, firmware

_ROOT = Path(__file__).resolve().parents[1]
# The loop is compiled from its source at each start.
_MOST_POLLS_TO_START = 16
_WARM_UP_POLLS = 10
_HEAP_TOLERANCE_BYTES = 512


def _files(is_plain: bool) -> dict[str, bytes]:
    return knob_example() if is_plain else firmware()


def knob_example() -> dict[str, bytes]:
    """The files that mip installs for the asyncio loop, with the knob example as main.py."""
    package = json.loads((_ROOT / "firmware/aio.json").read_text("utf-8"))
    paths = {f"lib/{target}": f"firmware/{source}" for target, source in package["urls"]}
    paths["main.py"] = "examples/knob.py"
    return {name: (_ROOT / path).read_bytes() for name, path in paths.items()}


def measure_timing(image: Path, is_plain: bool, poll_count: int) -> list[Figure]:
    ride = Ride(image, _files(is_plain))
    pico = ride.pico
    bike = ride.bike
    pico.every(50, lambda: pico.turn(KNOB_PIN, 0.5 + 0.5 * math.sin(pico.now_ms / 3000)))
    ride.until_answered(_MOST_POLLS_TO_START)
    first = len(bike.polls) - 1
    for _ in range(_WARM_UP_POLLS):
        ride.next_poll()
    free_before = None if is_plain else _free_heap(pico)
    idle = pico.sample_idle()
    while len(bike.polls) < first + poll_count:
        ride.next_poll()
    busy_bus_idle_pct = 100 * fmean(idle)
    polls = bike.polls[first:]
    delays_ms = [poll.delay_ms for poll in polls if poll.status]
    leads_ms, lags_ms = zip(*ride.de_margins_ms(), strict=True)
    heap = [] if free_before is None else _heap_figures(ride, free_before)
    bike.is_on = False
    pico.run(2500)
    idle.clear()
    pico.run(3000)
    spread_ms = max(delays_ms) - min(delays_ms)
    return [
        Figure(
            "Polls answered",
            f"{len(delays_ms)} of {len(polls)}",
            "all",
            len(delays_ms) == len(polls),
        ),
        delay_figure("Reply delay", delays_ms),
        Figure("Spread, ms", f"{spread_ms:.2f}", "under 1", spread_ms < 1),
        Figure("DE lead, ms", span(leads_ms), "above 0", min(leads_ms) > 0),
        Figure("DE lag, ms", span(lags_ms), "0 to 0.2", min(lags_ms) >= 0 and max(lags_ms) <= 0.2),
        Figure("Core asleep, bike polling, %", f"{busy_bus_idle_pct:.0f}"),
        Figure("Core asleep, idle bus, %", f"{100 * fmean(idle):.0f}", "most", fmean(idle) > 0.5),
        *heap,
    ]


def delay_figure(name: str, delays_ms: list[float]) -> Figure:
    is_met = min(delays_ms) >= 0.7 and max(delays_ms) <= 2.5
    return Figure(f"{name}, ms", span(delays_ms), "0.7 to 2.5", is_met)


def _free_heap(pico: Pico) -> int:
    """Typed until it fills the REPL's history, which is on the heap too."""
    return [
        int(pico.enter(f"import gc; gc.collect(); gc.mem_free() + 0 * {n}")) for n in range(9)
    ][-1]


def _heap_figures(ride: Ride, free_before: int) -> list[Figure]:
    free_after = _free_heap(ride.pico)
    value = f"{free_before / 1024:.1f} / {free_after / 1024:.1f}"
    is_kept = free_after >= free_before - _HEAP_TOLERANCE_BYTES
    return [
        Figure("Heap free at start / end, KB", value, "no loss", is_kept),
        _least_free_figure(ride),
    ]


def free_heap_figure(name: str, ride: Ride) -> Figure:
    free_kb = int(ride.pico.enter("import gc; gc.collect(); gc.mem_free()")) / 1024
    return Figure(f"{name}, KB", f"{free_kb:.0f}")


def _least_free_figure(ride: Ride) -> Figure:
    """Looks every 10 ms through four polls, since a single look may follow a collection."""
    looks = "min(time.sleep_ms(10) or gc.mem_free() for _ in range(150))"
    free_kb = int(ride.pico.enter(f"import time; {looks}")) / 1024
    return Figure("Least free between collections, KB", f"{free_kb:.0f}")


def measure_mpremote(image: Path, is_plain: bool) -> list[Figure]:
    """Polls lost during each command and the five polls after it."""
    with tempfile.TemporaryDirectory() as folder:
        notes = Path(folder) / "notes.txt"
        notes.write_bytes(b"0123456789abcdef" * 256)
        code = "print(1)" if is_plain else "bms.set(soc=80)"
        steps: list[tuple[str, int, Callable[[Ride], object]]] = [
            ("repl", 0, lambda ride: ride.mpremote("repl", typed=f"{code}\r\x18".encode())),
            ("resume exec", 0, lambda ride: ride.mpremote("resume", "exec", code)),
            ("resume eval", 0, lambda ride: ride.mpremote("resume", "eval", code)),
            ("soft-reset", 2, lambda ride: ride.mpremote("soft-reset")),
            ("cp of 4 KB", 2, lambda ride: ride.mpremote("cp", str(notes), ":notes.txt")),
        ]
        if is_plain:
            # It shows no prompt until Ctrl-C has ended it.
            steps = steps[1:]
        else:
            steps.append(("bms.save()", 2, lambda ride: ride.pico.enter("bms.save()")))
        figures = []
        for name, allowed, step in steps:
            ride = Ride(image, _files(is_plain))
            ride.until_answered(_MOST_POLLS_TO_START)
            # So that the command runs into the next poll.
            ride.pico.run(POLL_PERIOD_MS - 70)
            first = len(ride.bike.polls)
            step(ride)
            ride.pico.run(4 * POLL_PERIOD_MS)
            lost = ride.lost_since(first)
            value = f"{lost} of {len(ride.bike.polls) - first}"
            figures.append(Figure(f"Polls lost: {name}", value, str(allowed), lost <= allowed))
        return figures
