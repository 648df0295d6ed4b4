"""Draws rides with Hypothesis, as plain data, and has them played on either interpreter."""

import json
import tempfile
from collections import Counter
from pathlib import Path

from hypothesis import HealthCheck, Phase, given, note, seed, settings
from hypothesis import strategies as st

from bench.unix_port import compiled_firmware, run_micropython

from .faults import MESSAGE_FAULTS
from .injection import LineInjector
from .judge import PROMISED_MS
from .ride import play
from .scenarios import setup_of

_STEP_COUNT = 10
# Within one exchange, within a connection's set-up, and past every timeout.
_TIMES_MS = st.one_of(st.integers(0, 400), st.integers(0, 3000), st.integers(0, 16_000))
_SHARES = st.integers(0, 100).map(lambda percent: percent / 100)
_COUNTS = st.integers(1, 4)


def _step(method, **arguments):
    """Return a strategy for one call of this method of Ride, and the time to ride on after it."""
    return st.tuples(st.just(method), st.fixed_dictionaries(arguments), _TIMES_MS)


def _one_of(*values):
    return st.sampled_from(values)


_ERRORS = _one_of("MemoryError", "KeyboardInterrupt")
_ON_EITHER_LINK = {
    "speed": _step("stand_and_ride_off", standing_ms=st.integers(0, 14_000) | st.just(12_000)),
    "message": _step(
        "damage_messages",
        channel=_one_of("requests", "replies"),
        kind=_one_of(*MESSAGE_FAULTS),
        skipped=st.integers(0, 4),
        count=_COUNTS,
        share=_SHARES,
    ),
    "poll": _step(
        "damage_polls",
        kind=_one_of("lost", "doubled", "cut", "holed"),
        count=st.integers(1, 8),
        share=_SHARES,
    ),
    "echo": _step("echo_replies", duration_ms=_TIMES_MS),
    "absence": _step(
        "silence_bms",
        how=_one_of("be_busy", "sleep", "restart", "leave_range"),
        duration_ms=_TIMES_MS | st.integers(0, 70_000),
    ),
    "drop": _step("drop_link", count=_COUNTS, gap_ms=_TIMES_MS),
    "noise": _step(
        "make_noise",
        is_on_bus=st.booleans(),
        duration_ms=st.integers(1, 12_000),
        gap_ms=_one_of(5, 37, 400),
    ),
    "flash": _step("fill_flash", duration_ms=st.integers(0, 60_000)),
    "error": _step(
        "raise_errors",
        error=_ERRORS,
        interval=st.integers(1, 300) | st.integers(1, 1000),
        count=st.just(1),
        duration_ms=st.just(3000),
    ),
    # A single error seldom lands in code that runs only once.
    "burst": _step(
        "raise_errors",
        error=_ERRORS,
        interval=_one_of(1, 2, 3) | st.integers(1, 40),
        count=_one_of(400, 100, 10),
        # Long enough to reach the code that runs as the truth comes back.
        duration_ms=st.just(PROMISED_MS),
    ),
    "power": _step(
        "cut_power",
        duration_ms=st.integers(0, 6000),
        # The first places load the code that tries twice, while the heap is still empty.
        error_at=st.none() | st.integers(20, 500) | st.integers(20, 1500),
    ),
    "pace": _step("slow_the_bus", period_ms=_one_of(1000, 3000, 5000)),
    "repl": _step(
        "pause_from_repl",
        calls=st.just(("stop", "start")),
        duration_ms=_TIMES_MS,
    ),
}
_ON_THE_RADIO = {
    "event": _step(
        "disturb_radio_events",
        how=_one_of("missing_events", "late_events", "swapped_events"),
        count=_COUNTS,
        late_ms=st.integers(1, 3000),
    ),
    "stack": _step("disturb_radio_stack", how=_one_of("lose_handler", "report_false_connection")),
    "disconnect": _step(
        "pause_from_repl", calls=st.just(("disconnect", "connect")), duration_ms=_TIMES_MS
    ),
}
FAULTS = _ON_EITHER_LINK | _ON_THE_RADIO
# Every ride under load draws from all of these.
_UNDER_LOAD = [
    _step(
        "ride_under_load",
        draw_a=st.integers(8, 60),
        duration_ms=st.just(135_000) | st.integers(0, 60_000),
        standing_ms=_one_of(0, 15_000),
    ),
    _step(
        "misread_current",
        pack=_one_of(0, 1),
        sign=_one_of(1, -1),
        offset_da=_one_of(0, 12, 20, -20),
    ),
    _step("charge", duration_ms=_TIMES_MS),
    _step("swap_packs"),
]


@st.composite
def _rides(draw, scenarios, faults):
    """Draw a scenario, when its ticks wrap, a seed for its noise and radio, and its steps."""
    scenario = draw(st.sampled_from(scenarios))
    possible = [name for name in faults if scenario.is_by_radio or name in _ON_EITHER_LINK]
    # Some breaches take one kind of fault several times over, so a ride has only some kinds.
    kinds = draw(st.lists(st.sampled_from(possible), min_size=1)) if possible else []
    # Shrinking turns each step that it can into the first of these.
    choices = [_step("do_nothing"), *[FAULTS[name] for name in kinds] * 3]
    if scenario.pack_count:
        choices += [_UNDER_LOAD[0], *_UNDER_LOAD] * max(len(kinds), 1)
    step = st.sampled_from(choices).flatmap(lambda choice: choice)
    steps = draw(st.lists(step, min_size=_STEP_COUNT, max_size=_STEP_COUNT))
    return scenario, draw(st.integers(1, 40_000)), draw(st.integers(1, 99)), steps


def on_cpython(setup, steps):
    """Play one ride in this process."""
    with tempfile.TemporaryDirectory() as flash:
        return play(setup, steps, flash, LineInjector())


def on_unix_port(setup, steps, firmware=None):
    """Play one ride in a new MicroPython, on today's compiled firmware or on this folder's."""
    with tempfile.TemporaryDirectory() as flash:
        output = run_micropython(
            "from recovery.injection import CallInjector; injector = CallInjector(); "
            "from recovery.releases import add_missing_names; add_missing_names(); "
            "from recovery.ride import play; import json; "
            f"print(json.dumps(play({setup!r}, {steps!r}, {flash!r}, injector)))",
            Path(firmware) if firmware else compiled_firmware(),
        )
    last_line = output.rstrip().rpartition("\n")[2]
    if last_line.startswith("{"):
        return json.loads(last_line)
    return {"breach": "the ride crashed: " + last_line, "log": output}


def hunt(scenarios, ride_count, faults=FAULTS, seed_number=0, shrinks=True, player=on_cpython):
    """Return the rides' totals, or raise AssertionError at a breach, with the steps to it."""
    totals = Counter()

    @seed(seed_number)
    @settings(
        max_examples=ride_count,
        phases=[Phase.generate, Phase.shrink] if shrinks else [Phase.generate],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        deadline=None,
        database=None,
        derandomize=False,
    )
    @given(_rides(scenarios, faults))
    def check(ride):
        scenario, wrap_after_ms, ride_seed, steps = ride
        result = player(setup_of(scenario, wrap_after_ms, ride_seed), steps)
        if "breach" in result:
            note(result["log"])
            raise AssertionError(result["breach"])
        longest_ms = max(totals["longest_recovery_ms"], result.pop("longest_recovery_ms"))
        totals["longest_recovery_ms"] = longest_ms
        totals.update(result, rides=1)

    check()
    return totals
