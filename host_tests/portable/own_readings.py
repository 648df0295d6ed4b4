"""`type = "own"`: what a program hands in with `bms.feed`."""

import json

import soco_bms

from . import published as p
from .support import Table, printed, read, refusal, write


def own(flash, variant="own"):
    config = json.loads(read(flash + "/variants.json"))[variant]
    write(flash + "/soco_config.json", json.dumps(config).encode())
    return Table(flash, has_lcd=False)


def keep_feeding(table, seconds, **values):
    for _ in range(2 * seconds):
        table.bms.feed(**values)
        table.run(500)


def test_the_bike_is_told_nothing_until_a_reading_is_handed_in(flash):
    table = own(flash)
    table.run(2000)
    assert table.ask() == b""
    soco_bms.running().feed(**p.LDS_VALUES)
    table.run(100)
    assert table.ask() == p.STATUS_LDS
    assert "77 % bms.feed" in " ".join(printed(table.bms.status).split())


def test_a_reading_goes_stale_and_a_fallback_stands_in(flash):
    for variant, reply_after in (("own", b""), ("own, fixed", bytes([10]))):
        table = own(flash, variant)
        keep_feeding(table, 1, soc=61)
        table.run(9000)
        assert table.ask()[6] == 61 and table.bms.report()["source"] == "held"
        table.run(1000)
        assert table.ask()[6:7] == reply_after
        keep_feeding(table, 1, soc=60)
        assert table.ask()[6] == 60


def test_a_field_that_is_no_longer_fed_does_not_freeze(flash):
    table = own(flash)
    keep_feeding(table, 1, soc=61, temp=70, faults="charge_stopped")
    assert table.ask() == p.built("B6 6B AA 5A", "3E 3D 46 00 00 00 00 00 01 00")
    keep_feeding(table, 1, soc=61)
    assert table.ask() == p.built("B6 6B AA 5A", "3E 3D 19 00 00 00 00 00 00 00")


def test_a_wrong_reading_is_named_and_changes_nothing(flash):
    table = own(flash)
    keep_feeding(table, 1, **p.LDS_VALUES)
    assert "0 to 100 %" in refusal(lambda: table.bms.feed(soc=101, temp=1))
    assert "voltage, soc" in refusal(lambda: table.bms.feed(soc=5, volts=60))
    assert "needs the charge" in refusal(lambda: table.bms.feed(voltage=60))
    keep_feeding(table, 1, soc=5, voltage=0)
    assert table.ask() == p.STATUS_LDS
    assert "reading of 0 V is implausible" in printed(table.bms.status)


def test_another_source_refuses_a_reading(flash):
    assert 'type = "own"' in refusal(lambda: Table(flash).bms.feed(soc=5))


def test_a_reading_that_waited_through_a_stop_is_not_taken_for_new(flash):
    table = own(flash)
    table.bms.stop()
    table.bms.feed(soc=61)
    table.run(60_000)
    table.bms.start()
    table.run(500)
    assert table.ask() == b""


def test_the_charging_flag_waits_for_a_standstill_as_a_bmss_does(flash):
    for values in ({"current": 5}, {"charging": True}):
        table = own(flash)
        bike = table.ride()
        keep_feeding(table, 9, soc=50, **values)
        assert bike.status.state == 0
        keep_feeding(table, 3, soc=50, **values)
        assert bike.status.state == 1
        bike.controller = type(bike.controller)(1, 0, 300, 23, 0, 0, 1, 1)
        table.run(600)
        assert bike.status.state == 0
        keep_feeding(table, 12, soc=50, **values)
        assert bike.status.state == 0
    table = own(flash)
    bike = table.ride()
    keep_feeding(table, 12, soc=50, current=5, charging=False)
    assert (bike.status.current_a, bike.status.state) == (5, 0)


def test_the_report_has_what_the_controller_last_said(flash):
    table = Table(flash)
    assert table.bms.report()["controller"] is None
    table.ask(p.CONTROLLER_MON)
    assert table.bms.report()["controller"] == {
        "gear": 2,
        "current_a": -0.4,
        "speed_raw": 0,
        "temp_c": 19,
        "error_bits": 0,
        "parked": True,
        "unknown_7": 0,
        "unknown_9": 1,
        "is_moving": False,
    }
    table.run(3000)
    assert table.bms.report()["controller"] is None


def test_running_says_when_there_is_no_firmware(flash):
    table = Table(flash)
    assert soco_bms.running() is table.bms
    write(flash + "/soco_off", b"")
    table.board.boot(flash)
    assert "has not started" in refusal(soco_bms.running, RuntimeError)
