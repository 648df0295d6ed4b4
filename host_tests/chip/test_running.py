"""The official MicroPython binary on an emulated RP2040. All times are simulated."""

import pytest

from bench.gauge_chip import GAUGE_CONFIG, apply, samples_between
from bench.pico import Pico
from bench.ride import DE_PIN, KNOB_PIN, Ride, firmware
from support import published as p
from support.commands import soco

pytestmark = pytest.mark.slow


def test_the_built_folder_boots_and_answers_on_time(each_image, tmp_path):
    assert soco("build", "--board", "pico", "--out", tmp_path).returncode == 0
    files = {
        path.relative_to(tmp_path).as_posix(): path.read_bytes()
        for path in tmp_path.rglob("*")
        if path.is_file()
    }
    ride = Ride(each_image, files)
    assert ride.until_answered().asked_ms < 1000
    first = len(ride.bike.polls) - 1
    for position, soc_pct, voltage_v in ((0, 0, 52), (1, 100, 71)):
        ride.pico.turn(KNOB_PIN, position)
        assert ride.next_poll().status[:3] == (voltage_v, soc_pct, 25)
    ride.next_poll()
    assert ride.lcd.lines() == ("100%  71V    0A ", "Bike OK     25C ")
    ride.lcd.is_plugged = False
    assert (
        ride.pico.enter("bms.set(voltage=66, soc=77, temp=27, cycles=5, discharge_cycles=3)") == ""
    )
    ride.next_poll()
    assert bytes(byte for _, byte in ride.pico.bus.sent[-17:]) == p.STATUS_LDS
    assert ride.lost_since(first) == 0
    assert all(0.7 <= poll.delay_ms <= 2.5 for poll in ride.bike.polls[first:])
    assert all(lead > 0 and 0 <= lag <= 0.2 for lead, lag in ride.de_margins_ms())
    assert "display lost" in ride.pico.enter("bms.status()")


def test_replies_can_be_as_quick_as_the_controllers(each_image):
    ride = Ride(each_image, firmware(GAUGE_CONFIG + "[bus]\nmin_delay_ms = 0.7"))
    apply(ride, samples_between(0, 1)[0])
    delays_ms = [ride.until_answered().delay_ms for _ in range(5)]
    assert all(0.7 <= delay_ms <= 0.9 for delay_ms in delays_ms), delays_ms
    assert all(lead > 0 and 0 <= lag <= 0.2 for lead, lag in ride.de_margins_ms())


def test_a_long_least_delay_is_not_overrun(image):
    ride = Ride(image, firmware("bus.min_delay_ms = 3"))
    delays_ms = [ride.until_answered().delay_ms for _ in range(6)]
    assert all(3 <= delay_ms <= 3.2 for delay_ms in delays_ms), delays_ms


def test_a_heap_full_of_small_holes_does_not_slow_a_reply(each_image):
    ride = Ride(each_image, firmware("bus.min_delay_ms = 0.7"))
    ride.until_answered()
    # The display's first picture takes many turns in a row, which such a heap would stretch.
    ride.pico.run(1000)
    # A tuple of two takes one block. Each one that is kept lies between two that are not.
    ride.pico.enter("import gc; gc.collect(); kept = None")
    ride.pico.enter("for n in range(3000): hole = (n, n); kept = (kept, n)\r")
    ride.next_poll()
    delays_ms = [ride.next_poll().delay_ms for _ in range(8)]
    assert all(0.7 <= delay_ms <= 0.9 for delay_ms in delays_ms), delays_ms


def test_mpremote_costs_no_poll_and_a_reset_or_a_save_at_most_two(image):
    ride = Ride(image, firmware())
    ride.until_answered()
    first = len(ride.bike.polls)
    ride.mpremote("resume", "exec", "bms.set(soc=80)")
    assert ride.next_poll().status.soc_pct == 80
    assert "80" in ride.mpremote("resume", "eval", "bms.report()['values']['soc']")
    output = ride.mpremote("repl", typed=b"bms.set(soc=101)\rbms.set(soc=33)\r\x18")
    assert "ValueError: soc must be 0 to 100 %" in output
    assert ride.lost_since(first) == 0
    assert ride.bike.status.soc_pct == 33
    ride.pico.enter("bms.save(); bms.set(soc=1)")
    ride.mpremote("cp", __file__, ":notes.txt")
    assert ride.lost_since(first) <= 2
    assert ride.bike.status.soc_pct == 33


def ask(pico, data):
    pico.bus.sent.clear()
    asked_ms = pico.send(data)
    pico.run(asked_ms - pico.now_ms + 24)
    assert pico.mcu.gpio[DE_PIN].value == 0
    if pico.bus.sent:
        assert 0.7 <= pico.bus.sent[0][0] - asked_ms <= 2.5
    return bytes(byte for _, byte in pico.bus.sent)


def test_noise_echo_and_swapped_wires_with_no_display(image):
    pico = Pico(image, firmware())
    pico.enter("")
    empty = p.built("B6 6B AA 5A", "34 00 19 00 00 00 00 00 00 00")
    for cut in (p.DASHBOARD_MON[:7], p.POLL[:5], b"\x0d\x00\xff"):
        assert ask(pico, cut + p.POLL) == empty
    for flood in (bytes(range(256)), b"\xc5\x5c\x5a\xaa\x40" * 40):
        assert ask(pico, flood) == b""
        pico.run(60)
        assert ask(pico, p.POLL) == empty
    pico.bus.echoes = True
    assert [ask(pico, p.POLL) for _ in range(3)] == [empty] * 3
    for _ in range(4):
        assert ask(pico, p.SWAPPED_POLL_NET) == b""
    pico.run(220)
    assert "A and B are swapped" in pico.enter("bms.status()")
    assert ask(pico, p.POLL) == empty


def test_ctrl_c_before_during_and_after_a_reply(image):
    pico = Pico(image, firmware())
    edges = pico.watch(DE_PIN)
    pico.enter("import time")
    for offset_ms in (0, 2, 4, 6, 8, 9, 10, 14, 20, 26, 27, 28, 30):
        # Ctrl-C is only an exception while a statement is running.
        pico.type(b"time.sleep(1)\r")
        pico.run(10)
        pico.after(offset_ms, lambda: pico.type(b"\x03"))
        pico.bus.sent.clear()
        pico.send(p.POLL)
        pico.run(50)
        assert len(pico.bus.sent) in (0, 17)
        assert not edges[-1][1] if edges else not pico.bus.sent
        assert not pico.bus.sent or edges[-1][0] >= pico.bus.busy_until_ns / 1e6
        # Any Ctrl-C may land in a tick and be absorbed, the second one too.
        for _ in range(3):
            pico.type(b"\x03")
            pico.run(10)
            if pico.console.endswith(b">>> "):
                break
        assert len(ask(pico, p.POLL)) == 17, offset_ms
    assert pico.console.count(b"KeyboardInterrupt") == 13
    # And in the middle of the boot that a soft reset starts.
    pico.type(b"\x04")
    pico.after(120, lambda: pico.type(b"\x03"))
    pico.run(400)
    assert b"soft reboot" in pico.console and len(ask(pico, p.POLL)) == 17
