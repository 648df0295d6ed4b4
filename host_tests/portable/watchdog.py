"""The watchdog bites on a hang alone, and the board then says so."""

from soco_bms import _started
from soco_tools.sim._resets import BROWN_OUT, HARD, POWER_ON, SOFT, WATCHDOG

from .bridge import use_variant
from .radio_packs import STACKS, Linked, jbd
from .support import Table, configure, printed, write

_DAY_MS = 86_400_000


def tables(flash):
    """An RP2040, an RP2350 and an ESP32."""
    for board in ("pico", "pico2"):
        configure(flash, watchdog=True, board=board)
        yield Table(flash)
    use_variant(flash, "gauge on esp32")
    configure(flash, "source", kinds=["fixed"])
    configure(flash, watchdog=True)
    yield Table(flash)


def reset(table, flash, cause):
    """Nothing of the old firmware gets to run."""
    _started.clear()
    table.board.set_timer(0, None)
    table.board._resets.reset(cause)
    table.bms = table.board.boot(flash)


def is_at_rest(table):
    due_ms = table.board.watchdog_due_ms
    return due_ms is None or due_ms > table.board.now_ms + 5 * _DAY_MS


def test_its_reset_is_told_from_every_other_kind(flash):
    for table in tables(flash):
        counts = []
        for cause in (WATCHDOG, SOFT, WATCHDOG, HARD, SOFT, WATCHDOG, POWER_ON):
            reset(table, flash, cause)
            counts.append(table.bms.report()["watchdog_resets"])
            assert ("unsaved overrides were lost" in printed(table.bms.status)) == bool(counts[-1])
        assert counts == [1, 1, 2, 0, 0, 1, 0]


def test_it_rests_while_the_emulator_is_stopped(flash):
    for table in tables(flash):
        table.run(9000)
        assert 7000 < table.board.watchdog_due_ms - table.board.now_ms <= 8000
        table.bms.stop()
        assert is_at_rest(table)
        table.bms.start()
        assert not is_at_rest(table)


def test_it_rests_after_a_soft_reset_that_starts_no_emulator(flash):
    for table in tables(flash):
        configure(flash, watchdog=False)
        reset(table, flash, SOFT)
        assert table.bms.report()["running"] and is_at_rest(table)
        configure(flash, watchdog=True)
        reset(table, flash, SOFT)
        assert not is_at_rest(table)
        config = configure(flash)
        write(flash + "/soco_config.json", b"{")
        reset(table, flash, SOFT)
        assert not table.bms.report()["running"] and is_at_rest(table)
        write(flash + "/soco_config.json", b"{}")
        configure(flash, **config)


def test_a_loop_of_resets_ends_with_the_radio_off_and_then_the_watchdog(flash):
    for board in STACKS:
        linked = Linked(flash, "daly, gauge", [], board)
        configure(flash, watchdog=True)
        reset(linked, flash, SOFT)
        for count in range(1, 6):
            linked.radio.calls.clear()
            reset(linked, flash, WATCHDOG)
            assert linked.told(1500).soc_pct == 50
            assert (
                (not linked.radio.calls) == ("kept restarting" in linked.status()) == (count > 2)
            )
            assert is_at_rest(linked) == ("have not helped" in linked.status()) == (count > 4)


def test_an_esp32_that_crashes_at_each_start_leaves_its_radio_off_until_asked(flash):
    linked = Linked(flash, "jbd", [jbd()], "esp32")
    for _ in range(3):
        linked.radio._stop()
        reset(linked, flash, HARD)
    assert linked.told(3000) is None and "kept restarting" in linked.status()
    linked.bms.connect()
    assert linked.told(3000).soc_pct == 72


def test_an_esp32_whose_supply_sags_at_each_start_leaves_its_radio_off(flash):
    linked = Linked(flash, "jbd", [jbd()], "esp32")
    for cause, is_left_off in ((POWER_ON, False), (BROWN_OUT, True), (POWER_ON, False)):
        for _ in range(3):
            linked.radio._stop()
            reset(linked, flash, cause)
        assert ("kept restarting" in linked.status()) == is_left_off


def test_resets_that_are_far_apart_are_no_loop(flash):
    table = next(tables(flash))
    for _ in range(6):
        table.board.sleep_us(20_000_000)
        table.run(500)
        reset(table, flash, WATCHDOG)
    assert table.bms.report()["watchdog_resets"] == 6 and not is_at_rest(table)


def test_an_owners_data_in_the_rtc_memory_stays(flash):
    table = list(tables(flash))[-1]
    table.board._resets.rtc_memory = b"mine"
    reset(table, flash, WATCHDOG)
    assert table.board._resets.rtc_memory == b"mine" and table.bms.report()["watchdog_resets"] == 1
