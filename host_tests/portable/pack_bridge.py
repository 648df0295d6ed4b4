"""Each protocol from the pack's wire to the bike's, and the rules in between."""

from bench.wired_pack import jk_reply
from support.daly import Daly
from support.files import use_variant
from support.outcomes import flags, printed
from support.published import hx
from support.rig import Rig, answering_after, on_a_wire, unplug_pack
from support.wired_packs import PACKS


def is_a_read(request):
    return (
        (request[0] == 0xA5 and 0x90 <= request[2] <= 0x98)
        or request[:2] == b"\xdd\xa5"
        or (request[0] in (0x7E, 0x7C) and request[2] == 0x01)
        or request[:2] == b"\x5a\x5a"
        or (request[:2] == b"NW" and request[8] in (0x01, 0x06))
        or request[1] == 0x03
    )


def test_every_protocol_reaches_the_bike_and_only_reads(flash):
    for name, answer, baud_rate, expected in PACKS:
        bridge = on_a_wire(flash, name, answer, baud_rate)
        assert tuple(bridge.told())[: len(expected)] == expected, name
        assert all(is_a_read(request) for request in bridge.pack.requests)


def test_auto_finds_every_protocol(flash):
    for name, answer, baud_rate, expected in PACKS:
        bridge = on_a_wire(flash, "auto", answer, baud_rate)
        assert tuple(bridge.told(9000))[: len(expected)] == expected, name
        assert bridge.bms.report()["origins"]["soc"] == name
        assert all(is_a_read(request) for request in bridge.pack.requests)


def test_a_sleeping_jk_is_woken_and_a_slow_one_is_waited_for(flash):
    woken = []

    def answer(request):
        woken.extend([1] * (request[8] == 0x01))
        return jk_reply(40) if woken and request[8] == 0x06 else None

    assert on_a_wire(flash, "jk", answer, 115200).told(3000).soc_pct == 40
    bridge = on_a_wire(flash, "jk", answer, 115200, before_boot=answering_after(4500))
    assert bridge.told(6000).soc_pct == 40


def test_an_rs485_link_with_an_echo_and_a_de_pin_delays_no_reply(flash):
    bridge = on_a_wire(flash, "daly, DE", Daly())
    bridge.line.echoes = True
    bridge.bike.slot_ms += 0.37
    drops = []
    bridge.board.on_pin = lambda pin, level: (
        pin == 3 and not level and drops.append(bridge.board.now_us - bridge.line.busy_until_us)
    )
    assert bridge.told(30_000).soc_pct == 77
    assert max(poll.delay_ms for poll in bridge.bike.polls[3:]) < 1.3
    assert drops and all(-1 <= lag_us <= 200 for lag_us in drops)


def test_nor_on_a_bus_that_polls_the_battery_three_times_as_often(flash):
    bridge = on_a_wire(flash, "daly, DE", Daly())
    bridge.bike._exchange, bridge.bike.slot_ms = lambda *_: None, 40.1
    bridge.run(15_000)
    assert max(poll.delay_ms for poll in bridge.bike.polls[10:-1]) < 1.3


def test_a_change_arrives_within_two_seconds_even_from_a_slow_daly(flash):
    daly = Daly()
    daly.cells_mv = [3300] * 48
    bridge = on_a_wire(flash, "daly", daly)
    bridge.pack.delay_ms = 100
    bridge.run(3000)
    for soc_pct in range(50, 70):
        daly.soc, daly.faults = soc_pct * 10, bytes([0, 0, soc_pct % 2 * 8])
        bridge.run(2000)
        assert (bridge.bike.status.soc_pct, bridge.bike.status.faults) == (
            soc_pct,
            soc_pct % 2 * 4,
        )
        bridge.run(137)


def test_commands_that_a_unit_lacks_do_not_stop_the_rest(flash):
    daly = Daly()
    daly.unsupported = (0x91, 0x92, 0x93, 0x94, 0x95, 0x96, 0x97)
    bridge = on_a_wire(flash, "daly", daly)
    assert tuple(bridge.told())[:3] == (66, 77, 25)
    assert bridge.bms.report()["origins"]["temp"] == "default"


def test_another_packs_replies_are_not_ours(flash):
    other = Daly()
    other.address = 2
    assert (
        on_a_wire(flash, "daly", lambda request: other(b"\xa5\x41" + request[2:])).told() is None
    )


def test_values_are_rounded_and_clamped(flash):
    daly = Daly()
    bridge = on_a_wire(flash, "daly", daly)
    daly.voltage, daly.current, daly.soc, daly.temps_c = 665, -2000, 1012, [-5, -40]
    assert tuple(bridge.told(3000))[:4] == (67, 100, -5, -128)
    daly.voltage, daly.current, daly.soc, daly.temps_c = 664, 2000, 4, [20, 140]
    assert tuple(bridge.told(3000))[:4] == (66, 0, 127, 127)


def test_no_alarm_is_hidden(flash):
    daly = Daly()
    daly.faults = hx("02 00 08")
    bridge = on_a_wire(flash, "daly", daly)
    bridge.run(2000)
    assert {poll.status.faults for poll in bridge.bike.polls if poll.status} == {0x05}
    daly.faults = hx("00 00 02 00 00 00 00 00")
    assert bridge.told().faults == 0x02
    daly.faults = hx("08 00 04 80 00 02 00 09")
    assert bridge.told().faults == 0
    status = printed(bridge.bms.status)
    for alarm in (
        "cell low",
        "discharge over-current warning",
        "byte 3 bit 7",
        "sense wire",
        "fault code 9",
    ):
        assert alarm in status
    assert {"!cell low", "!dis current?", "!sense wire"} <= bridge.screens()


def test_an_alarm_outlasts_its_command_and_an_implausible_reading(flash):
    daly = Daly()
    daly.faults = hx("00 00 08")
    bridge = on_a_wire(flash, "daly", daly)
    assert bridge.told().faults == 0x04
    daly.unsupported = (0x98,)
    assert bridge.told(8000).faults == 0x04
    assert "does not answer for alarms" in printed(bridge.bms.status)
    daly.unsupported, daly.voltage, daly.faults = (), 0, hx("00 00 00 00 00 02")
    assert bridge.told(11_000) is None and bridge.bms.report()["alarms"] == ["sense wire"]


def test_an_implausible_reading_is_none(flash):
    for voltage, current, soc in ((0, 0, 500), (4650, 0, 500), (660, 0, 2520), (660, 30000, 500)):
        daly = Daly()
        daly.voltage, daly.current, daly.soc = voltage, current, soc
        bridge = on_a_wire(flash, "daly", daly)
        assert bridge.told() is None and bridge.count("replies") == 0
        assert "implausible" in printed(bridge.bms.status)


def test_a_lost_link_holds_ten_seconds_then_falls_silent(flash):
    bridge = on_a_wire(flash, "daly", Daly())
    bridge.told()
    bridge.is_linked = False
    assert bridge.told(8000).soc_pct == 77
    assert "held" in printed(bridge.bms.status)
    assert bridge.told(2000) is None
    bridge.run(4000)
    assert bridge.bike.error_codes() == [94]


def test_the_owner_may_keep_holding_but_not_the_charging_flag(flash):
    daly = Daly()
    daly.current = 60
    bridge = on_a_wire(flash, "daly, holding", daly, before_boot=unplug_pack)
    assert bridge.told(15_000) is None
    bridge.is_linked = True
    assert bridge.told(14_000).state == 1
    bridge.is_linked = False
    assert bridge.told(6000).state == 0
    for _ in range(5):
        bridge.bike.is_on = False
        bridge.bike.slot_ms = 1 << 28
        bridge.board.sleep_us(1000 << 28)
        bridge.run(500)
        assert bridge.bms.report()["values"]["soc"] == 77
    assert "Old values held" in bridge.screens(4)


def test_a_fallback_takes_over_and_gives_back(flash):
    bridge = on_a_wire(flash, "daly, fixed", Daly())
    assert bridge.told().soc_pct == 77
    # A pack that is awake is heard first.
    assert {poll.status.soc_pct for poll in bridge.bike.polls if poll.status} == {77}
    bridge.is_linked = False
    assert bridge.told(8000).soc_pct == 77
    assert bridge.told(2500).soc_pct == 10
    assert "Fallback source" in bridge.screens(4)
    bridge.is_linked = True
    assert bridge.told().soc_pct == 77


def test_a_fallback_answers_within_two_seconds_of_power_on(flash):
    for variant, soc_pct in (("daly, fixed", 10), ("daly, gauge", 50), ("auto, gauge", 50)):
        use_variant(flash, variant)
        bridge = Rig(
            flash,
            wired=Daly(),
            pack_v=17 * 3.751,
            is_riding=True,
            before_boot=unplug_pack,
        )
        # The other second is for the boot's imports, which take no time here.
        bridge.run(1000 - bridge.board.now_ms)
        assert bridge.bike.status.soc_pct == soc_pct, variant
        bridge.run(4000)
        assert all(poll.status for poll in bridge.bike.polls[2:-1])


def test_braking_never_sets_the_charging_flag(flash):
    daly = Daly()
    daly.current = 150
    bridge = on_a_wire(flash, "daly", daly)
    bridge.set_speed(900)
    assert flags(bridge, 60_000) == {0}
    # Down a hill in stop and go: never ten seconds at a standstill.
    for _ in range(4):
        bridge.set_speed(0)
        assert flags(bridge, 8000) == {0}
        bridge.set_speed(30)
        assert flags(bridge, 400) == {0}
    # The controller's frames are lost on the way down.
    bridge.bike._exchange = lambda *_: None
    assert flags(bridge, 60_000) == {0}


def test_the_first_poll_after_moving_off_has_no_flag(flash):
    daly = Daly()
    daly.current = 60
    bridge = on_a_wire(flash, "daly", daly)
    # Each ride off meets the housekeeping at another phase.
    for _ in range(3):
        bridge.set_speed(0)
        assert bridge.told(12_000).state == 1
        bridge.set_speed(900)
        assert flags(bridge, 1500) == {0}


def test_a_charger_sets_it_and_unplugging_clears_it(flash):
    daly = Daly()
    daly.current = 60
    bridge = on_a_wire(flash, "daly", daly)
    assert flags(bridge, 10_000) == {0}
    assert bridge.told(2000).state == 1
    daly.current = 28
    assert flags(bridge, 3000) == {1}
    daly.current = 20
    assert bridge.told(1000).state == 0


def test_it_is_never_set_unless_the_controller_confirms_a_standstill(flash):
    daly = Daly()
    daly.current = 60
    bridge = on_a_wire(flash, "daly", daly)
    exchange, bridge.bike._exchange = bridge.bike._exchange, lambda *_: None
    assert flags(bridge, 45_000) == {0}
    bridge.bike._exchange = exchange
    assert flags(bridge, 9500) == {0}
    assert bridge.told(2500).state == 1
    bridge.bike._exchange = lambda *_: None
    assert bridge.told(2200).state == 0


def test_moving_off_clears_it_without_waiting_for_the_pack(flash):
    daly = Daly()
    daly.current = 60
    bridge = on_a_wire(flash, "daly", daly)
    assert bridge.told(12_000).state == 1
    bridge.is_linked = False
    bridge.set_speed(30)
    assert bridge.told(400).state == 0


def test_a_creeping_speed_is_a_standstill_and_walking_pace_is_not(flash):
    """stprograms/SuperSoco485Monitor's tests have a parked bike with a raw speed of 1."""
    daly = Daly()
    daly.current = 60
    bridge = on_a_wire(flash, "daly", daly)
    bridge.set_speed(1)
    assert bridge.told(12_000).state == 1
    bridge.set_speed(9)
    assert flags(bridge, 2000) == {1}
    bridge.set_speed(10)
    assert bridge.told(400).state == 0
    assert flags(bridge, 12_000) == {0}
