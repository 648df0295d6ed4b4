"""A part that cannot start costs no other, and the board says where it failed."""

import sys

from soco_bms import startup
from soco_bms._parts import table as parts_table
from support.daly import Daly
from support.files import configure, use_variant, write
from support.mishaps import Failing
from support.outcomes import printed
from support.radio_packs import STACKS, jbd
from support.rig import Rig, by_radio, on_a_wire, unplug_pack


def test_a_source_that_cannot_start_leaves_the_fallback_answering(flash):
    with Failing("pack", MemoryError(), 2):
        bridge = on_a_wire(flash, "daly, fixed", Daly())
    assert bridge.told(1000).soc_pct == 10
    status = printed(bridge.bms.status)
    assert "The source pack could not start: out of memory" in status and "in _open" in status
    # Its RAM is given back.
    assert ("soco_bms.packs.daly" in sys.modules) == (sys.implementation.name != "micropython")


def test_with_no_fallback_the_bike_is_told_nothing_and_the_owner_why(flash):
    with Failing("pack", ValueError("bad TX pin"), 2):
        bridge = on_a_wire(flash, "daly", Daly())
    assert bridge.told(2000) is None
    assert "could not start: ValueError: bad TX pin" in printed(bridge.bms.status)


def test_a_fallback_that_cannot_start_leaves_the_source_answering(flash):
    with Failing("gauge", MemoryError(), 2):
        assert on_a_wire(flash, "daly, gauge", Daly()).told().soc_pct == 77


def test_what_fails_only_once_costs_nothing(flash):
    with Failing("pack", MemoryError(), 1):
        assert on_a_wire(flash, "daly, fixed", Daly()).told().soc_pct == 77


def test_a_radio_that_fails_to_start_once_is_started_again(flash):
    def fail_once(rig):
        rig.radio.fails_to_start = True
        rig.board.after(rig.radio.start_ms + 1, lambda: setattr(rig.radio, "fails_to_start", 0))

    for board in STACKS:
        rig = by_radio(flash, "jbd", [jbd()], board, before_boot=fail_once)
        assert rig.told(3000).soc_pct == 72


def test_a_display_and_a_led_that_cannot_start_cost_no_reply(flash):
    configure(flash, "display", sda=9)
    configure(flash, "led", pin=99)
    rig = Rig(flash)
    assert len(rig.ask()) == 17
    assert "the display could not start: ValueError: bad SDA pin" in rig.events()
    assert "the LED could not start" in rig.events()


def test_the_last_traceback_says_where_and_keeps_the_password_out(flash):
    linked = by_radio(flash, "jbd, password", [jbd()])
    assert linked.bms.report()["traceback"] == []

    def leaky_read():
        raise KeyError("s3cr3t")

    linked.bms._app.radio().tend = leaky_read
    linked.run(300)
    linked.bms._app.emulator.events.add_error("tick interrupted", KeyboardInterrupt())
    what, *frames = linked.bms.report()["traceback"]
    assert "source task restarted: KeyError" in what and "s3cr3t" not in linked.status()
    assert "radio" in frames[-2] and ", in " in frames[-2]
    assert frames[-1] in linked.status() and frames[-1].endswith("in leaky_read")


def test_a_start_that_fails_as_a_whole_says_where(flash):
    board = Rig(flash).board
    configure(flash, "bus", tx=1)
    reason = board.boot(flash).report()["reason"]
    assert reason.startswith("ValueError: bad TX pin") and ", in uart" in reason


def test_memory_that_runs_out_before_the_boot_has_begun_costs_no_ride(flash):
    load, errors = startup.load, [MemoryError()]

    def failing_once(name):
        if errors:
            raise errors.pop()
        return load(name)

    startup.load = failing_once
    try:
        bridge = on_a_wire(flash, "daly", Daly())
    finally:
        startup.load = load
    assert not errors and bridge.told(2000)


def first_write_to_the_display_ms(flash, before_boot=None, **settings):
    times_ms = []

    def watch(rig):
        write = rig.lcd.write
        rig.lcd.write = lambda levels: times_ms.append(rig.board.now_ms) or write(levels)
        if before_boot:
            before_boot(rig)

    use_variant(flash, "daly")
    rig = Rig(flash, wired=Daly(), before_boot=watch, **settings).then(wait_ms=1000)
    assert rig.bms._app.recorder
    return rig, times_ms[0]


def test_the_display_and_the_log_wait_for_the_first_reply(flash):
    rig, began_ms = first_write_to_the_display_ms(flash, is_riding=True)
    assert 0 < began_ms - rig.first_reply_ms() < 150
    rig.run(rig.bike.polls[-1].asked_ms + 358 + 30 - rig.board.now_ms)
    answered = [bool(poll.status) for poll in rig.bike.polls]
    assert all(answered[answered.index(True) :])


def test_they_wait_for_no_bms_that_is_silent_and_no_bike_that_is_off(flash):
    rig, began_ms = first_write_to_the_display_ms(flash, unplug_pack, is_riding=True)
    assert began_ms < 1700
    assert any(0 < began_ms - poll.asked_ms < 150 for poll in rig.bike.polls)
    assert first_write_to_the_display_ms(flash)[1] < 550


def test_an_owners_program_is_not_kept_waiting_for_a_reading_that_it_has_to_give(flash):
    use_variant(flash, "own")
    write(flash + "/main.py", b"")
    rig = Rig(flash, is_riding=True)
    assert rig.board.now_ms < 20 and rig.bms._app.display
    rig.bms.feed(soc=61)
    assert rig.first_reply_ms() < 358


def test_a_boot_that_fails_after_the_bus_has_started_leaves_no_emulator_running(flash):
    rig = Rig(flash)
    console = sys.modules["soco_bms.console"]
    console_type = console.Console
    console.Console = None
    try:
        rig.restart()
    finally:
        console.Console = console_type
    assert not rig.bms.report()["running"] and rig.ask() == b""


def test_polls_that_come_while_the_rest_loads_are_not_counted_as_late(flash):
    """From its source, as mip installs it, that takes a second."""
    attach_all = parts_table.attach_all

    def slowly(app, hardware, *, needed, extras):
        rigs[0].board.sleep_us(1_000_000 * extras)
        attach_all(app, hardware, needed=needed, extras=extras)

    rigs = []
    sys.modules["soco_bms._parts.table"] = parts_table
    parts_table.attach_all = slowly
    try:
        rig = Rig(flash, is_riding=True, before_boot=rigs.append).then(wait_ms=1000)
    finally:
        parts_table.attach_all = attach_all
    assert rig.lost_polls() == 2 and rig.count("late") == 0
