"""A BMS that the bike contradicts: a reversed sign, an offset, a spare pack, and a slow bus."""

import json
import os

from soco_bms.instruments._facts import state_of
from support.daly import Daly
from support.files import read, write
from support.outcomes import flags, printed
from support.radio_packs import FFF0, STACKS, RadioPack, daly_a5, jbd
from support.rig import by_radio, on_a_wire


def drive(bridge, daly, draw_da, sign=1):
    """Ride at this current, which this Daly carries, if there is one."""
    bridge.set_speed(1500 if draw_da else 0, draw_da)
    if daly:
        daly.current = -sign * draw_da
        daly.voltage = 660 - draw_da // 12


def main_state(bridge):
    return state_of(bridge.bms._app.emulator.feeds[0].source)


def test_a_reversed_sign_is_put_right_and_outlasts_a_power_cut(flash):
    daly = Daly()
    bridge = on_a_wire(flash, "daly", daly)
    bridge.run(3000)
    drive(bridge, daly, 300, -1)
    assert bridge.told(5000).current_a == 30
    assert bridge.told(20_000).current_a == -30
    assert "its sign is reversed" in printed(bridge.bms.status)
    bridge.run(5000)
    assert json.loads(read(flash + "/soco_packs.json")) == {"format": 1, "signs": {"wire": True}}
    bridge = on_a_wire(flash, "daly", daly)
    assert bridge.told().current_a == -30
    # A charger, as this BMS has it.
    drive(bridge, daly, 0)
    daly.current = -40
    assert bridge.told(13_000).state == 1


def test_a_remembered_sign_gives_way_to_another_bms_on_the_same_wire(flash):
    write(flash + "/soco_packs.json", b'{"format": 1, "signs": {"wire": true}}')
    daly = Daly()
    bridge = on_a_wire(flash, "auto", daly)
    bridge.run(3000)
    drive(bridge, daly, 300)
    assert bridge.told(5000).current_a == 30
    assert bridge.told(20_000).current_a == -30
    assert not main_state(bridge)["is_sign_corrected"]


def test_a_damaged_memory_of_packs_is_set_aside(flash):
    write(flash + "/soco_packs.json", b'{"format": 1, "signs": ["wire"]}')
    bridge = on_a_wire(flash, "daly", Daly())
    assert bridge.told().soc_pct == 77
    assert "soco_packs.json" in printed(bridge.bms.status)


def test_the_gauge_keeps_nothing_of_a_reversed_sign(flash):
    shown_pcts = []
    for sign in (1, -1):
        daly = Daly()
        bridge = on_a_wire(flash, "daly, charge", daly)
        bridge.run(3000)
        drive(bridge, daly, 300, sign)
        bridge.run(90_000)
        shown_pcts.append(bridge.bike.status.soc_pct)
        bridge.bms.forget()
    assert abs(shown_pcts[0] - shown_pcts[1]) <= 4, shown_pcts


def test_a_pack_that_carries_nothing_counts_as_no_reading_until_it_does(flash):
    daly = Daly()
    bridge = on_a_wire(flash, "daly", daly)
    drive(bridge, None, 300)
    assert bridge.told(30_000).soc_pct == 77
    assert bridge.told(15_000) is None
    assert "not this bike's pack" in printed(bridge.bms.status)
    assert main_state(bridge)["code"] == "wrong_pack"
    assert "wrong pack" in " ".join(bridge.screens())
    drive(bridge, daly, 300)
    assert bridge.told(1500).soc_pct == 77


def test_the_fallback_stands_in_for_it_at_once(flash):
    bridge = on_a_wire(flash, "daly, fixed", Daly())
    drive(bridge, None, 300)
    assert bridge.told(45_000).soc_pct == 10
    assert not [poll for poll in bridge.bike.polls[3:-1] if not poll.status]


def test_no_offset_of_2_a_sets_the_flag_and_a_charger_of_4_a_does(flash):
    daly = Daly()
    daly.current = 20
    bridge = on_a_wire(flash, "daly", daly)
    assert flags(bridge, 30_000) == {0}
    drive(bridge, daly, 200)
    bridge.run(10_000)
    drive(bridge, daly, 0)
    daly.current = 20
    assert flags(bridge, 30_000) == {0}
    daly.current = 40
    assert bridge.told(12_000).state == 1


def test_holding_the_bike_on_a_hill_with_a_reversed_sign_sets_no_flag(flash):
    daly = Daly()
    daly.current = 150
    bridge = on_a_wire(flash, "daly", daly)
    bridge.set_speed(0, 150)
    assert flags(bridge, 30_000) == {0}


def test_an_owners_least_current_is_obeyed(flash):
    daly = Daly()
    daly.current = 12
    bridge = on_a_wire(flash, "daly, 1 A", daly)
    assert bridge.told(12_000).state == 1
    daly.current = 6
    assert flags(bridge, 3000) == {1}


def two_packs(flash, variant="two packs", board="pico-w", in_range=(True, True)):
    """Return the board, the two Dalys at 77 and 40 %, and their radios."""
    dalys = Daly(), Daly()
    dalys[1].soc = 400
    packs = [
        RadioPack(FFF0, daly_a5(daly), b"DL-1", address=b"\xc8\x47\x8c\0\0" + bytes([at + 1]))
        for at, daly in enumerate(dalys)
    ]
    for at in (0, 1):
        packs[at].is_in_range = in_range[at]
    return by_radio(flash, variant, packs, board), dalys, packs


def test_the_board_changes_to_the_pack_that_drives_and_starts_with_it_next_time(flash):
    for board in STACKS:
        linked, dalys, packs = two_packs(flash, board=board)
        assert linked.told(3000).soc_pct == 77
        drive(linked, dalys[1], 300)
        for _ in range(50):
            linked.run(1000)
            assert not (packs[0].is_connected and packs[1].is_connected)
        assert linked.told().soc_pct == 40
        assert "C8:47:8C:00:00:02" in linked.status()
        linked.run(5000)
        linked, _, packs = two_packs(flash, board=board)
        assert linked.first_reply_ms() <= 3000
        assert linked.told(20_000).soc_pct == 40 and not packs[0].connection_count
        os.remove(flash + "/soco_packs.json")


def test_a_pack_that_is_indoors_costs_about_a_second(flash):
    for board in STACKS:
        linked, _, _ = two_packs(flash, board=board, in_range=(False, True))
        assert linked.first_reply_ms() <= 4000
        assert linked.told().soc_pct == 40
        linked.assert_none_lost()


def test_a_pack_that_leaves_hands_over_with_no_poll_lost(flash):
    linked, _, packs = two_packs(flash)
    assert linked.told(4000).soc_pct == 77
    packs[0].is_in_range = False
    assert linked.told(12_000).soc_pct == 40
    linked.assert_none_lost()


def test_each_pack_has_its_own_make_and_sign(flash):
    daly = Daly()
    first = RadioPack(FFF0, daly_a5(daly), b"DL-1")
    second = jbd(address=b"\xc8\x47\x8c\0\0\2")
    linked = by_radio(flash, "two packs", [first, second])
    linked.run(4000)
    drive(linked, daly, 300, -1)
    assert linked.told(25_000).current_a == -30
    drive(linked, daly, 0)
    first.is_in_range = False
    assert linked.told(14_000)[:4] == (27, 72, 27, 8)
    first.is_in_range = True
    second.is_in_range = False
    daly.current = 100
    assert linked.told(14_000)[:4] == (66, 77, 27, -10)


def test_packs_in_parallel_are_not_swapped(flash):
    linked, dalys, packs = two_packs(flash)
    linked.run(3000)
    drive(linked, dalys[0], 100)
    drive(linked, dalys[1], 200)
    linked.set_speed(1500, 300)
    assert linked.told(100_000).soc_pct == 77 and not packs[1].connection_count


def test_neither_of_two_spare_packs_is_believed(flash):
    linked, _, _ = two_packs(flash)
    drive(linked, None, 300)
    linked.run(45_000)
    first = len(linked.bike.polls)
    linked.run(60_000)
    assert not [poll for poll in linked.bike.polls[first:] if poll.status]


def test_a_spare_pack_on_its_charger_does_not_lock_the_motor(flash):
    linked, dalys, _ = two_packs(flash)
    dalys[0].current = 60
    assert flags(linked, 30_000) == {0}


def test_each_pack_has_its_own_gauge_and_the_first_has_the_file_of_a_single_pack(flash):
    first_path = flash + "/soco_gauge.json"
    linked, dalys, packs = two_packs(flash, "two packs, charge")
    dalys[1].voltage = 720
    first_pct = linked.told(40_000).soc_pct
    saved = read(first_path)
    packs[0].is_in_range = False
    second_pct = linked.told(45_000).soc_pct
    assert second_pct - first_pct > 25
    assert read(first_path) == saved != read(flash + "/soco_gauge_C8478C000002.json")
    packs[0].is_in_range = True
    packs[1].is_in_range = False
    assert abs(linked.told(15_000).soc_pct - first_pct) <= 1


def states_at(bridge, period_ms):
    """The bus's states, and whether the controller counted as heard, once the pace is known."""
    bridge.bike.slot_ms = period_ms / 3
    bridge.run(3 * period_ms + 1000)
    seen = set()
    for _ in range(40):
        bridge.run(370)
        report = bridge.bms.report()
        seen.add((report["bus"], report["controller"] is not None))
    return seen


def test_recent_follows_the_pace_of_the_bus(flash):
    for period_ms in (150, 358, 3000, 5000):
        bridge = on_a_wire(flash, "daly", Daly())
        assert states_at(bridge, period_ms) == {("answering", True)}, period_ms
        bridge.bike.is_on = False
        bridge.run(max(2000, 2.5 * period_ms) + 500)
        report = bridge.bms.report()
        assert (report["bus"], report["controller"]) == ("silent", None)


def test_a_charger_sets_the_flag_on_a_slow_bus(flash):
    daly = Daly()
    daly.current = 60
    bridge = on_a_wire(flash, "daly", daly)
    bridge.bike.slot_ms = 1000
    bridge.run(25_000)
    assert flags(bridge, 15_000) == {1}


def test_the_gauge_shows_the_same_on_a_slow_bus(flash):
    shown_pcts = []
    for period_ms in (358, 3000, 5000):
        bridge = on_a_wire(flash, "gauge", Daly(), pack_v=66)
        bridge.bike.slot_ms = period_ms / 3
        bridge.set_speed(1500, 300)
        bridge.run(30_000)
        assert all(poll.status for poll in bridge.bike.polls[2:-1])
        shown_pcts.append(bridge.bike.status.soc_pct)
        bridge.bms.forget()
    assert max(shown_pcts) - min(shown_pcts) <= 2, shown_pcts


def test_a_bms_is_read_over_the_radio_on_a_slow_bus(flash):
    for board in STACKS:
        for period_ms in (3000, 5000):
            linked = by_radio(flash, "auto", [RadioPack(FFF0, daly_a5(Daly()))], board)
            linked.bike.slot_ms = period_ms / 3
            linked.run(60_000)
            assert all(poll.status for poll in linked.bike.polls[4:-1]), (board, period_ms)
