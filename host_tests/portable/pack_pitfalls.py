"""Faults that other readers had. Each test names the public report on GitHub."""

from bench.wired_pack import jk_reply
from soco_bms import packs
from support import published_packs as real
from support.daly import Daly, daly_frame
from support.outcomes import printed
from support.pack_reading import frames_in, reading_of, values_in
from support.published import hx
from support.rig import on_a_wire


def test_daly_frame_that_lost_bytes(flash):
    """Louisvdw/dbus-serialbattery 165"""
    data = hx("A5 01 95 08 05 0D 30 0D 34 A5 01 95 08 06 0D 32 0D 34 0D 31 90 97")
    assert reading_of(values_in("daly", data)).cells_mv == (None,) * 15 + (3378, 3380, 3377)


def test_daly_cut_frame_whose_sum_fits_by_chance(flash):
    good = daly_frame(0x95, hx("06 0D 32 0D 34 0D 31"))
    for filler in range(256):
        assert frames_in(
            packs.load("daly")(), hx("A5 01 95 08 05 0D 30 0D") + bytes([filler]) + good
        ) == [good]


def test_daly_stray_byte_and_old_frame(flash):
    """jblance/mpp-solar 516"""
    data = hx("7B A5 01 95 08 06 0C CE 0C D0 0C D0 A0 7B A5 01 95 08 01 0C D1 0C D0 0C CE A0 77")
    cells_mv = reading_of(values_in("daly", data)).cells_mv
    assert (cells_mv[:3], cells_mv[15]) == ((3281, 3280, 3278), 3278)


def test_daly_late_reply(flash):
    """jblance/mpp-solar 125"""
    data = hx("A5 01 94 08 10 01 00 00 00 00 08 E0 3B A5 01 91 08 0C CF 0C 0C C6 01 08 E0 E1")
    (_, counts), (_, extremes) = values_in("daly", data)
    assert (counts["cell_count"], extremes["cell_max_mv"]) == (16, 3279)


def test_daly_current_sign(flash):
    """Louisvdw/dbus-serialbattery 65"""
    decoded = values_in("daly", hx("A5 01 90 08 02 03 00 00 77 24 03 38 19"))
    assert (reading_of(decoded).current_ma, reading_of(decoded, True).current_ma) == (
        -50000,
        50000,
    )


def test_daly_twelve_cells_and_thirteen_byte_requests(flash):
    """Louisvdw/dbus-serialbattery 397"""
    bridge = on_a_wire(flash, "daly", Daly())
    bridge.run(4000)
    assert "12 cells, 3300 to 3311 mV" in printed(bridge.bms.status)
    assert {len(request) for request in bridge.pack.requests} == {13}
    assert {request[2] for request in bridge.pack.requests} == set(range(0x90, 0x99))


def test_daly_board_two(flash):
    """fl4p/batmon-ha 398"""
    daly = Daly()
    daly.address, daly.current = 2, -500
    bridge = on_a_wire(flash, "daly 2, inverted", daly)
    assert bridge.told().current_a == 50
    assert bridge.pack.requests[0] == hx("A5 41 90 08 00 00 00 00 00 00 00 00 7E")


def test_daly_falls_asleep(flash):
    """maland16/daly-bms-uart 18"""
    bridge = on_a_wire(flash, "daly", Daly())
    assert bridge.told()
    bridge.is_linked = False
    assert bridge.told(30_000) is None
    assert "no answer" in printed(bridge.bms.status)
    bridge.is_linked = True
    assert bridge.told().soc_pct == 77


def test_eg4_flag_bits_in_a_cell(flash):
    """mr-manuel/venus-os_dbus-serialbattery 155"""
    assert values_in("eg4", real.EG4_OVERVOLTAGE)[0][1]["cells_mv"][14] == 3711
    changed = real.EG4_OVERVOLTAGE[:6] + hx("4D 85") + real.EG4_OVERVOLTAGE[8:]
    assert packs.load("eg4")().decode(changed)[1]["cells_mv"][0] == 3461


def test_eg4_check_byte_at_even_addresses(flash):
    """Louisvdw/dbus-serialbattery 1104"""
    for address, request in (
        (2, "7E 02 01 00 FC 0D"),
        (4, "7E 04 01 00 F8 0D"),
        (8, "7E 08 01 00 F0 0D"),
    ):
        assert packs.load("eg4")(address).rounds()[0][0].frame == hx(request)


def test_eg4_start_byte_7c_and_three_probes(flash):
    """Louisvdw/dbus-serialbattery 691"""
    bridge = on_a_wire(flash, "eg4", {hx("7C 01 01 00 02 0D"): real.EG4_OVERVOLTAGE}.get)
    # 35 C is the ambient probe.
    assert tuple(bridge.told())[:3] == (54, 100, 33)


def test_jk_frost(flash):
    """Louisvdw/dbus-serialbattery 354, an ice bath against JK's app; and JK's document for 101"""
    for raw, temp_dc in ((0, 0), (99, 990), (100, 0), (101, -10), (116, -160)):
        values = values_in("jk", jk_reply(50, 16, {0x80: raw, 0x81: raw, 0x82: raw}))[0][1]
        assert values["temps_dc"] == [temp_dc] * 2 and values["mosfet_temp_dc"] == temp_dc


def test_jk_echo(flash):
    """syssi/esphome-jk-bms 37"""
    bridge = on_a_wire(flash, "jk", lambda request: request, 115200)
    assert bridge.told() is None
    assert bridge.pack.requests[0] == hx(
        "4E 57 00 13 00 00 00 00 06 03 00 00 00 00 00 00 68 00 00 01 29"
    )


def test_jk_flipped_bits(flash):
    """syssi/esphome-jk-bms 247"""
    for at in range(0, len(real.JK_STATUS) - 5, 7):
        damaged = bytearray(real.JK_STATUS)
        damaged[at] ^= 0x80
        assert frames_in(packs.load("jk")(), bytes(damaged) + real.JK_STATUS) == [real.JK_STATUS]


def test_jbd_reply_in_pieces(flash):
    """syssi/esphome-jbd-bms 4"""

    def answer(request):
        if request == hx("DD A5 03 00 FF FD 77"):
            rigs[0].board.after(120, lambda: rigs[0].line.send(real.JBD_BASIC[10:20]))
            rigs[0].board.after(240, lambda: rigs[0].line.send(real.JBD_BASIC[20:]))
            return real.JBD_BASIC[:10]

    rigs = []
    bridge = on_a_wire(flash, "jbd", answer, before_boot=rigs.append)
    assert bridge.told() and "27.0 V, 8.3 A" in printed(bridge.bms.status)


def test_jbd_balancing_words(flash):
    """naugehyde/bt-sensors-plugin-sk 94"""
    assert real.JBD_BASIC[4 + 12 : 4 + 16] == hx("00 08 00 00")
    assert values_in("jbd", real.JBD_BASIC)[0][1]["balancing"] == [4]
