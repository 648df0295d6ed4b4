"""One alarm word means the same in each of a make's protocols."""

import struct

from soco_bms.packs import eg4

from . import jk_frames
from . import published_packs as real
from .bridge import Bridge, Daly, daly_frame, modbus
from .pack_dialects import (
    JBD_CELLS,
    JBD_DATA,
    JBD_STATUS,
    ant,
    changed,
    daly_81,
    jbd,
    jk,
    jk_modbus,
    talk,
)
from .pack_no_cells import always
from .pack_pitfalls import reading_of, values_in
from .published import hx
from .radio_packs import Jk, Linked
from .support import printed
from .wired_packs import D2_REPLY

# AlarmCellOVP, in JK's "RS485 Modbus V1.1".
CELL_OVP = 1 << 4


def alarms_in(name, data):
    # A dump takes the place of the blank status that `reading_of` begins with.
    decoded = [(kind.replace("dump", "status"), values) for kind, values in values_in(name, data)]
    return list(reading_of(decoded).alarms)


def test_each_bit_of_a_jks_word_has_one_name(flash):
    for bit in range(32):
        by_wire = talk("jk-modbus", jk_modbus({0xA0: struct.pack(">I", 1 << bit).hex(" ")}))
        by_radio = alarms_in("jk-ble", jk_frames.status(alarm_bits=1 << bit))
        assert by_wire[1][1]["alarms"] == by_radio and len(by_radio) == (bit != 19), bit
    assert alarms_in("jk-ble", jk_frames.status(alarm_bits=8)) == ["current sensor"]


def test_a_jk_that_is_merely_full_only_warns(flash):
    """The first two are recorded in syssi/esphome-jk-bms, with a limit of 3.6 V."""
    for highest_mv, soc_pct, limit_mv, alarm in (
        (3645, 99, 0, "cell high"),
        (3296, 100, 0, "cell high warning"),
        (4190, 100, 0, "cell high warning"),
        (4230, 100, 0, "cell high"),
        (4190, 100, 4150, "cell high"),
        (3645, 100, 3650, "cell high warning"),
        (4190, 80, 0, "cell high"),
    ):
        cells_mv = [highest_mv - 20] * 15 + [highest_mv]
        log = jk_frames.status(cells_mv=cells_mv, soc_pct=soc_pct, alarm_bits=CELL_OVP)
        if limit_mv:
            log = jk_frames.changed(jk_frames.settings(), {18: struct.pack("<I", limit_mv)}) + log
        for name in ("jk-ble", "jk-modbus"):
            assert alarms_in(name, log) == [alarm], (name, highest_mv, limit_mv)
    # Its cells are at 3.83 V, and its limit is 4.05 V.
    body = real.JK_STATUS[4:-9].replace(hx("8B 00 00"), hx("8B 04 00"))
    full = body.replace(hx("85 0F"), hx("85 64"))
    assert alarms_in("jk", jk(body)) == ["cell high"]
    assert alarms_in("jk", jk(full)) == ["cell high warning"]
    assert alarms_in("jk", jk(full.replace(hx("90 0F D2"), hx("90 0E D8")))) == ["cell high"]


def test_only_cells_above_a_jks_limit_show_92(flash):
    for cell_mv, faults in ((4230, 1), (4190, 0)):
        pack = Jk()
        pack.status = jk_frames.status(cells_mv=[cell_mv] * 17, soc_pct=100, alarm_bits=CELL_OVP)
        linked = Linked(flash, "jk", [pack])
        assert linked.told(4000).faults == faults and "cell high" in linked.status()
        memory = {
            0: struct.pack(">13H", *[cell_mv] * 13).hex(" "),
            0x42: "1F FF",
            0xA3: "10",
            0xA7: "64",
        }
        bridge = Bridge(flash, "jk-modbus", jk_modbus(memory), 115200)
        assert bridge.told().faults == faults
        assert faults or not any(poll.status and poll.status.faults for poll in bridge.bike.polls)


def tripped_packs(cells_mv, soc_pct, is_pack_high=False):
    """One of each dialect but JK's, with 12 such cells, whose protection has ended a charge."""
    cells = struct.pack(">12H", *cells_mv)
    volts = sum(cells_mv) // 100
    fault = 0x20 if is_pack_high else 0x02

    def words(*numbers):
        return struct.pack(">" + "H" * len(numbers), *numbers).hex(" ")

    daly = Daly()
    daly.voltage, daly.soc, daly.cells_mv = volts, 10 * soc_pct, cells_mv
    daly.faults = bytes([fault])
    d2 = {3: words(*cells_mv), 83: words(volts, 30000, 10 * soc_pct), 101: "00 0C"}
    d2[119] = words(fault)
    newer = dict(enumerate(cells_mv))
    newer.update({0x38: volts, 0x3A: 10 * soc_pct, 0x3C: 12})
    newer.update({0x6F: 0x02} if is_pack_high else {0x6D: 0x02})
    basic = {0: words(10 * volts), 16: words(4 if is_pack_high else 1), 19: f"{soc_pct:02x} 02 0C"}
    jbds = {JBD_STATUS: jbd(3, changed(JBD_DATA, basic)), JBD_CELLS: jbd(4, cells)}
    code = "05" if is_pack_high else "02"
    old = {6: words(*cells_mv), 74: f"{soc_pct:02x}", 103: code, 123: "0C"}
    old_ant = changed(real.ANT_OLD[:-2], old)
    old_ant += struct.pack(">H", sum(old_ant[4:]))
    new = {34: struct.pack("<14H", *(cells_mv + cells_mv[:2])).hex(" "), 78: f"{soc_pct:02x}"}
    new.update({10: "08" if is_pack_high else "02", 83: code})
    payload = hx("01 0C") + cells + real.EG4_OVERVOLTAGE[38:-2]
    payload = payload.replace(hx("03 01 27 10"), hx("03 01 " + words(100 * soc_pct)))
    return (
        ("daly", daly, 9600),
        ("daly-modbus", always(modbus(changed(D2_REPLY[:-2], d2))), 9600),
        ("daly-modbus", daly_81(newer), 9600),
        ("jbd", jbds.get, 9600),
        ("ant", always(old_ant), 19200),
        ("ant", always(ant(new)), 19200),
        ("eg4", always(eg4.encode(0x7C, 1, 1, payload)), 9600),
    )


def test_no_make_shows_92_for_being_merely_full(flash):
    """The first is an old ANT's in patman15/aiobmsble. A cell of LFP may be as high as NMC."""
    for usual_mv, highest_mv, soc_pct, is_pack_high, faults in (
        (3339, 3506, 100, False, 0),
        (4190, 4230, 99, True, 0),
        (3339, 3700, 100, True, 1),
        (3339, 4100, 100, False, 1),
        (4190, 4300, 100, False, 1),
        (3339, 3506, 80, False, 1),
    ):
        cells_mv = [usual_mv] * 11 + [highest_mv]
        for name, answer, baud_rate in tripped_packs(cells_mv, soc_pct, is_pack_high):
            bridge = Bridge(flash, name, answer, baud_rate)
            assert bridge.told(1500).faults == faults, (name, highest_mv)
            assert faults or "high warning" in printed(bridge.bms.status), (name, highest_mv)
            assert faults or not any(p.status and p.status.faults for p in bridge.bike.polls)


def test_without_a_list_of_cells_their_mean_shows_them_too_high(flash):
    for cell_mv, alarm in ((4200, "cell high warning"), (4300, "cell high")):
        _, answer, _ = tripped_packs([cell_mv] * 12, 100)[3]
        assert alarms_in("jbd", answer(JBD_STATUS)) == [alarm]


def test_a_dalys_alarms_are_alike_in_its_three_dialects(flash):
    for bit in range(56):
        data = struct.pack("<Q", 1 << bit)
        expected = values_in("daly", daly_frame(0x98, data))[0][1]["alarms"]
        words = struct.pack(">4H", *struct.unpack("<4H", data))
        d2 = modbus(changed(D2_REPLY[:-2], {119: words.hex(" ")}))
        newer = talk("daly-modbus", daly_81(dict(enumerate(struct.unpack(">4H", data), 0x66))))
        assert alarms_in("daly-modbus", d2) == newer[3][1]["alarms"] == expected != [], bit
    # A register that the unit lacks.
    assert alarms_in("daly-modbus", modbus(changed(D2_REPLY[:-2], {123: "FF FF"}))) == []


def test_a_warning_bit_with_no_known_meaning_is_kept_but_is_no_alarm(flash):
    for bits, alarms in (("80 00", []), ("F8 00", ["charge low warning"])):
        values = values_in("jbd", jbd(3, changed(real.JBD_DH04[4:-3], {32: bits})))[0][1]
        assert (values["alarms"], values["warning_bits"]) == (alarms, hx(bits)[0] << 8)
    values = values_in("ant", ant({18: "00 00 00 00 00 00 00 40"}))[0][1]
    assert (values["alarms"], values["warning_bits"]) == ([], 1 << 62)
    status = hx("06 05 00 00 10 10 00 00 00 00 00 01")
    payload = real.EG4_OVERVOLTAGE[4:-2].replace(status, hx("06 05") + bytes(8) + hx("80 00"))
    values = values_in("eg4", eg4.encode(0x7C, 1, 1, payload))[0][1]
    assert values["alarms"] == [] and values["alarm_bytes"].endswith("8000")
    # A protection that has tripped is never hidden.
    assert alarms_in("jbd", jbd(3, changed(real.JBD_DH04[4:-3], {16: "80"}))) == ["alarm bit 15"]
