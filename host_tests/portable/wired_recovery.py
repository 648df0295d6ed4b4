"""A wired link comes back by itself, and takes no echo for a reply."""

from soco_bms.packs import load, poller
from soco_bms.packs.link import Link
from support.daly import Daly
from support.outcomes import printed
from support.rig import on_a_wire, unplug_pack
from support.wired_packs import daly_81, every_pack


def test_an_echo_is_no_reply_and_every_pack_is_back_soon_after_a_silence(flash):
    def echo_alone(rig):
        rig.line.echoes, rig.is_linked = True, False

    for name, protocol, answer, baud_rate, expected in every_pack():
        bridge = on_a_wire(flash, protocol, answer, baud_rate, before_boot=echo_alone)
        link = bridge.bms._app.emulator.feeds[0].source.poller.link
        assert bridge.told(2500) is None and not link.reply_count, name
        bridge.is_linked = True
        while not bridge.bike.status:
            assert bridge.board.now_ms < 10_000, name
            bridge.run(358)
        assert bridge.bike.status[:2] == expected[:2], name


def test_a_search_finds_a_sleeping_jk_in_its_first_sweep(flash):
    name, _, answer, baud_rate, expected = every_pack()[-1]
    assert name == "sleeping JK"
    assert on_a_wire(flash, "auto", answer, baud_rate).told(8000)[:2] == expected[:2]


def exchange(link, now_ms, answer):
    request = link.next_request(now_ms)
    link.receive(answer(request) or b"", now_ms)
    while link.has_frames:
        link.digest()
    link.is_due(now_ms + 600)
    return request


def test_a_reply_that_shows_its_dialect_is_not_doubted(flash):
    link = Link(load("daly-modbus")())
    link.hurry()
    for number, answer in enumerate((lambda _: None, daly_81, lambda _: None)):
        exchange(link, 1000 * number, answer)
    assert link.dialect == 1 and not link.was_too_hasty and link.take_reading()


def test_what_a_pack_has_once_answered_is_asked_in_every_round(flash):
    daly, link, asked = Daly(), Link(load("daly")()), []
    while link.round_count < 6:
        daly.unsupported = (0x94,) * (link.round_count > 0) + (0x97,)
        asked.append(exchange(link, 1000 * len(asked), daly)[2])
    assert (asked.count(0x94), asked.count(0x97)) == (6, 3)


def test_an_error_while_the_search_unloads_its_candidates_ends_no_readings(flash):
    unload = poller.unload

    def unload_and_fail(name):
        poller.unload = unload
        unload(name)
        raise MemoryError

    poller.unload = unload_and_fail
    try:
        bridge = on_a_wire(flash, "auto", Daly())
        assert bridge.told(3000).soc_pct == 77 and "MemoryError" in bridge.events()
        assert bridge.told(12_000).soc_pct == 77 and "searching" not in printed(bridge.bms.status)
    finally:
        poller.unload = unload


def test_the_end_of_a_search_unloads_one_reader_in_each_turn(flash):
    unload, times_ms = poller.unload, []
    bridge = on_a_wire(flash, "auto", Daly(), before_boot=unplug_pack)
    poller.unload = lambda name: times_ms.append(bridge.board.now_ms)
    try:
        bridge.is_linked = True
        assert bridge.told(12_000)
    finally:
        poller.unload = unload
    assert (
        len(set(times_ms))
        == len(times_ms)
        == len(bridge.config["source"]["link"]["protocols"]) - 1
    )


def test_nothing_from_before_a_stop_is_told_after_it(flash):
    # So that the stop meets each place in the round.
    for running_ms in range(0, 700, 50):
        daly = Daly()
        bridge = on_a_wire(flash, "daly", daly)
        assert bridge.told().soc_pct == 77
        bridge.run(running_ms)
        printed(bridge.bms.stop)
        bridge.run(15_000)
        daly.soc = 600
        bridge.bms.start()
        for _ in range(100):
            bridge.run(20)
            told = bridge.bms._app.emulator.battery.told
            assert told is None or told.values["soc"] == 60, running_ms
        assert bridge.told(400).soc_pct == 60
