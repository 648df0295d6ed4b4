"""A wired pack's first reply after power-on, and the file that makes it quick."""

import json
import os

from soco_bms.packs import load
from soco_bms.packs.link import Link
from soco_bms.storage import exists
from support.daly import Daly
from support.files import read, use_variant, write
from support.outcomes import printed
from support.published import POLL
from support.rig import Rig, answering_after, on_a_wire
from support.wired_packs import PACKS, every_pack

# Of the 1.5 s, the rest is for the boot, which takes no time here, and for a poll just missed.
READY_MS = 1500 - 450 - 358


def path(flash):
    return flash + "/soco_link.json"


def forget(flash):
    if exists(path(flash)):
        os.remove(path(flash))


def polled_at(limit_ms, flash, variant, answer, baud_rate=9600, delay_ms=None):
    """A rig whose last poll so far ended this long after power-on, and whether it replied."""

    def before_boot(rig):
        rig.pack.delay_ms = delay_ms or rig.pack.delay_ms
        for at_ms in range(limit_ms - 9, 0, -358):
            rig.board.after(at_ms, lambda: rig.board.send(POLL))

    use_variant(flash, variant)
    rig = Rig(flash, wired=answer, baud_rate=baud_rate, before_boot=before_boot)
    rig.run(max(limit_ms + 30 - rig.board.now_ms, 0))
    is_answered = bool(rig.heard())
    rig.ride()
    return rig, is_answered


def test_every_pack_is_read_at_once_from_its_second_start(flash):
    for at in range(len(every_pack())):
        for is_auto in (False, True):
            forget(flash)
            for _ in range(2):
                name, protocol, answer, baud_rate, expected = every_pack()[at]
                variant = "auto" if is_auto else protocol
                bridge, is_ready = polled_at(READY_MS, flash, variant, answer, baud_rate)
                bridge.first_reply_ms()
                assert tuple(bridge.told(3000))[: len(expected)] == expected, name
            assert is_ready, (name, is_auto)


def test_a_named_pack_needs_no_file_to_answer_in_time(flash):
    for name, protocol, answer, baud_rate, _ in every_pack():
        forget(flash)
        assert polled_at(READY_MS, flash, protocol, answer, baud_rate)[1], name


def test_the_file_is_written_once_and_costs_no_poll(flash):
    _, answer, baud_rate, _ = PACKS[6]
    bridge = on_a_wire(flash, "auto", answer, baud_rate)
    bridge.told(30_000)
    assert json.loads(read(path(flash))) == {"format": 1, "protocol": "ant", "dialect": 1}
    answered = [poll.status is not None for poll in bridge.bike.polls]
    assert all(answered[answered.index(True) :])
    assert bridge.bms._app.emulator.feeds[0].source.store.save_count == 1
    bridge = on_a_wire(flash, "auto", answer, baud_rate)
    bridge.told(10_000)
    assert bridge.bms._app.emulator.feeds[0].source.store.save_count == 0


def test_nothing_is_written_for_what_is_asked_first_anyway_or_for_silence(flash):
    for variant, answer in (("auto", Daly()), ("jbd", PACKS[1][1]), ("auto", lambda _: None)):
        on_a_wire(flash, variant, answer).run(12_000)
        assert not exists(path(flash)), variant


def test_another_pack_is_found_and_remembered_in_its_place(flash):
    write(path(flash), b'{"format": 1, "protocol": "ant", "dialect": 1}')
    bridge = on_a_wire(flash, "auto", Daly())
    assert bridge.told(4000).soc_pct == 77
    assert bridge.pack.requests[0][:2] == b"ZZ"
    assert json.loads(read(path(flash))) == {"format": 1, "protocol": "daly", "dialect": 0}


def test_the_configuration_counts_for_more_than_the_file(flash):
    for protocol, dialect in (("ant", 1), ("os", 0), ("daly", 7), ("daly", -1)):
        document = {"format": 1, "protocol": protocol, "dialect": dialect}
        write(path(flash), json.dumps(document).encode())
        bridge, is_ready = polled_at(READY_MS, flash, "daly", Daly())
        assert is_ready
        assert {request[:2] for request in bridge.pack.requests} == {b"\xa5\x40"}


def test_a_damaged_file_is_set_aside_and_named(flash):
    damaged = (b"", b'{"format": 1, "prot', b'{"format": 2}', b'{"format": 1, "protocol": []}')
    for number, content in enumerate(damaged):
        write(path(flash), content)
        bridge = on_a_wire(flash, "auto", Daly())
        assert bridge.told().soc_pct == 77
        assert "soco_link.json was set aside" in printed(bridge.bms.status)
        assert read(f"{path(flash)}.bad{number + 1}") == content


def test_a_slow_pack_survives_the_short_first_wait(flash):
    for delay_ms in (140, 170, 190, 220, 300, 400, 480):
        bridge, is_ready = polled_at(
            delay_ms + 250, flash, "daly-modbus", PACKS[3][1], delay_ms=delay_ms
        )
        assert is_ready, delay_ms
        first = len(bridge.bike.polls) + 1
        bridge.told(15_000)
        assert all(poll.status.soc_pct == 56 for poll in bridge.bike.polls[first:])
        assert not exists(path(flash))


def test_a_slow_dalys_late_reply_does_not_pass_for_the_older_dialect(flash):
    for delay_ms in (270, 400, 480):
        forget(flash)
        for wrong_requests, save_count in ((2, 1), (0, 0)):
            bridge = on_a_wire(flash, "daly", Daly(), before_boot=answering_after(delay_ms))
            bridge.told(10_000)
            told = [poll.status for poll in bridge.bike.polls if poll.status]
            assert {(status.soc_pct, status.temp_c) for status in told} == {(77, 27)}, delay_ms
            assert [request[1] for request in bridge.pack.requests].count(0x80) == wrong_requests
            assert bridge.bms._app.emulator.feeds[0].source.store.save_count == save_count


def test_a_pack_that_keeps_changing_its_dialect_is_saved_three_times(flash):
    turn = [0]
    bridge = on_a_wire(flash, "ant", lambda request: PACKS[5 + turn[0] % 2][1](request), 19200)
    for _ in range(8):
        turn[0] += 1
        assert bridge.told(6000).soc_pct == (96, 41)[turn[0] % 2]
    assert bridge.bms._app.emulator.feeds[0].source.store.save_count == 3


def test_a_longer_wait_holds_from_the_next_request_on(flash):
    link = Link(load("jbd")())
    link.next_request(0)
    assert not link.is_due(499) and link.is_due(500)
    link.protocol.timeout_ms = 1500
    link.next_request(500)
    assert not link.is_due(1999) and link.is_due(2000)
