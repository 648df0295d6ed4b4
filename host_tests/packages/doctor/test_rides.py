"""From a fault on the road, through a power cut, to the doctor's words and its report."""

import datetime
import json
import re

import pytest

from soco_bms.instruments._ride_files import note_install
from soco_tools._basics.progress import unseen
from soco_tools._doctor.ride_verdicts import verdicts_on
from soco_tools._doctor.texts import rides as texts
from soco_tools._doctor.verdict import Outcome
from soco_tools._doctor.wording import diagnosis_lines
from soco_tools._page.recording import DroppedRecording
from soco_tools.cli._views.doctor import examine_board
from soco_tools.sim._resets import WATCHDOG
from support import faults as f
from support import published as p
from support.board_on_usb import BoardOnUsb
from support.commands import soco
from support.configs import resolved
from support.daly import Daly
from support.mishaps import reset
from support.radio_packs import FFF0, RadioPack, daly_a5

BY_RADIO = f.DALY + "link.bluetooth = 'C8:47:8C:00:00:01'\n"
CELL_LOW = b"\x08"
OVER_CURRENT = b"\0\0\x08"


@pytest.fixture(autouse=True)
def no_listening_first(monkeypatch):
    monkeypatch.setattr("soco_tools._board.bus_check._LISTEN_FIRST_S", 0.01)


class Road:
    """A board with a sound pack of 18 cells, just switched on. A new one follows a power cut."""

    def __init__(self, folder, text=f.DALY):
        self.daly = daly = Daly()
        daly.cells_mv = [3667] * 18
        self.is_heard = True
        self.radio = RadioPack(FFF0, daly_a5(daly), b"DL-1") if "bluetooth" in text else None
        self.rig = f.polled(
            folder,
            text,
            "pico-w" if self.radio else "pico",
            wired=None if self.radio else lambda request: daly(request) if self.is_heard else None,
            in_range=self.radio,
        )
        self.rig.run(2500)

    def drive(self, seconds, draw_a=20, **controller):
        bike = self.rig.bike
        values = {"current_da": 10 * draw_a, "speed_raw": 1500 if draw_a else 0} | controller
        bike.controller = bike.controller._replace(**values)
        self.daly.current = -10 * draw_a
        self.rig.run(1000 * seconds)

    def park(self):
        self.drive(7, 0)

    def examined(self):
        with BoardOnUsb(self.rig) as board:
            return examine_board(board.port, lambda _: None, 3)


def words(diagnosis):
    return " ".join(" ".join(diagnosis_lines(diagnosis)).split())


def sound(road):
    road.drive(8)
    road.park()


def unplugged(road, seconds=70):
    road.drive(26)
    road.is_heard = False
    road.drive(seconds)
    road.is_heard = True
    sound(road)


def unplugged_twice(road):
    unplugged(road, 20)
    unplugged(road, 20)


def out_of_range(road):
    road.drive(26)
    road.radio.is_in_range = False
    road.drive(30)
    road.radio.is_in_range = True
    sound(road)


def divider_loose(road):
    road.drive(26)
    road.rig.board.volts.clear()
    road.drive(30)
    f.pack_at(66)(road.rig)
    sound(road)


def sagging(cells_mv, cell_7_mv, faults=b"", soc=200, then=lambda road: None):
    def ride(road):
        road.drive(40)
        road.daly.soc = soc
        road.daly.cells_mv = [cells_mv] * 6 + [cell_7_mv] + [cells_mv] * 11
        road.daly.faults = faults
        road.drive(10)
        then(road)

    return ride


def recovers(road):
    road.daly.cells_mv = [3600] * 18
    road.drive(40)
    road.park()


def down_to(volts):
    def ride(road):
        road.drive(20)
        f.pack_at(volts)(road.rig)
        road.drive(7)

    return ride


def with_the_bms(**values):
    def ride(road):
        road.drive(16)
        f.having(road.daly, **values)
        sound(road)

    return ride


def on_another_pack(road):
    road.rig.bike.controller = road.rig.bike.controller._replace(current_da=300, speed_raw=1500)
    road.rig.run(60_000)
    road.park()


def meanwhile(fault, seconds=20, undo=lambda rig: None):
    def ride(road):
        road.drive(16)
        fault(road.rig)
        road.drive(seconds)
        undo(road.rig)
        sound(road)

    return ride


def plugged(is_plugged):
    return lambda rig: setattr(rig.bike, "is_battery_plugged", is_plugged)


def showing(error_bytes):
    frame = p.built("C5 5C BA AA", f"4D 00 00 00 0C 00 {error_bytes} 00 01 00 00 00 40")
    return f.instead_of(p.hx("C5 5C BA"), lambda _: frame)


def hangs(road):
    road.drive(60)
    reset(road.rig, WATCHDOG)
    sound(road)


FAULTS = [
    (
        "ride_wire_lost",
        f.DALY,
        unplugged,
        r"last ride the BMS was not heard for 7[0-3] s, (29|30) s in",
    ),
    ("ride_wire_lost", f.DALY, unplugged_twice, r"for 4\d s in all, first \d+ s in. That gives"),
    (
        "ride_bluetooth_lost",
        BY_RADIO + "source.fallback = 'fixed'\nvalues.soc = 9",
        out_of_range,
        "stood in",
    ),
    ("ride_no_reading", f.GAUGE, divider_loose, r"gave no reading for 3\d s"),
    (
        "ride_cut_off_by_a_cell",
        f.DALY,
        sagging(3400, 2750, CELL_LOW),
        "The last ride ended under load with 20 % shown, and cell 7 was at 2.75 V: that cell is",
    ),
    ("ride_cut_off_empty", f.DALY, sagging(2790, 2750), "20 % shown, and its cells were down to"),
    ("ride_cut_off_empty", f.GAUGE, down_to(56), "the pack was down to 56.0 V"),
    (
        "ride_weak_cell",
        f.DALY,
        sagging(3500, 3100, then=recovers),
        r"cell 7 fell to 3.10 V, 4\d s",
    ),
    ("ride_alarm", f.DALY, with_the_bms(faults=OVER_CURRENT), r"discharge over-current, 2\d s in"),
    ("ride_hot", f.DALY, with_the_bms(temps_c=[58, 61]), "reached 61 C"),
    ("ride_wrong_pack", f.DALY, on_another_pack, r"none of the load, 4\d s in"),
    ("ride_other_battery", f.DALY, meanwhile(f.stock_pack(30)), r"kept silent for 2\d s"),
    ("ride_late", f.DALY, meanwhile(f.held_up, undo=lambda rig: rig.free()), r"polls of \d+ s"),
    ("ride_bus_lost", f.DALY, meanwhile(plugged(False), undo=plugged(True)), r"moved, 2\d s in"),
    ("ride_replies_lost", f.DALY, meanwhile(f.di_loose), r"error 94, 2\d s in, although"),
    ("ride_controller_error", f.DALY, meanwhile(showing("04 00"), 1), "showed error 97"),
    ("ride_reset", f.DALY, hangs, r"was reset, 5\d s in"),
]
OTHER_CODES = {"polls_unanswered", "ride_ended_moving"} | {
    f"ride_log_{name}" for name in ("off", "unwritable", "damaged")
}


def test_every_verdict_on_rides_has_a_test():
    assert {case[0] for case in FAULTS} | OTHER_CODES == set(texts.TEXTS)


@pytest.mark.parametrize("gap_s", [5 + tenths / 10 for tenths in range(8)])
def test_a_lost_bus_is_logged_whichever_frame_comes_first_after_it(tmp_path, gap_s):
    road = Road(tmp_path)
    road.drive(2)
    plugged(False)(road.rig)
    road.drive(gap_s)
    plugged(True)(road.rig)
    road.drive(7)
    assert b'"bus", "lost"' in next(tmp_path.rglob("rides0")).read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(("code", "text", "ride", "told"), FAULTS, ids=[it[0] for it in FAULTS])
def test_a_fault_on_the_road_is_told_at_home(tmp_path, code, text, ride, told):
    ride(Road(tmp_path, text))
    diagnosis = Road(tmp_path, text).examined()
    said = words(diagnosis)
    assert [found.code for found in diagnosis.past] == [code], said
    assert re.search(told, said), said
    assert diagnosis.outcome is Outcome.PAST_FAULTS
    assert not re.search("All well|Not ready|{|None", said)


@pytest.mark.parametrize(
    ("text", "ride"),
    [
        (f.DALY, sound),
        (BY_RADIO + "source.fallback = 'fixed'\nvalues.soc = 9", sound),
        (f.GAUGE, sound),
        (f.DALY, with_the_bms(faults=b"\x04")),
        (f.DALY, sagging(3100, 2780, soc=30, then=Road.park)),
    ],
    ids=["wire", "radio", "gauge", "a warning", "ridden to empty"],
)
def test_a_sound_ride_is_all_well(tmp_path, text, ride):
    ride(Road(tmp_path, text))
    said = words(Road(tmp_path, text).examined())
    assert "All well" in said and "Rides judged: the last 1" in said and "last ride" not in said


def test_power_that_goes_under_load_with_no_sign_of_why_is_only_a_note(tmp_path):
    Road(tmp_path).drive(10)
    said = words(Road(tmp_path).examined())
    assert "lost its power in the last ride" in said and "All well" in said


@pytest.mark.slow
def test_a_fault_is_counted_and_fades_after_five_good_rides(tmp_path):
    for _ in range(2):
        with_the_bms(faults=OVER_CURRENT)(Road(tmp_path))
    sound(Road(tmp_path))
    said = words(Road(tmp_path).examined())
    assert "In ride 2 the BMS" in said and "in 2 of the last 3 rides" in said
    for outcome in [Outcome.PAST_FAULTS] * 3 + [Outcome.ALL_WELL]:
        sound(Road(tmp_path))
        assert Road(tmp_path).examined().outcome is outcome


def test_a_log_that_has_been_turned_off_is_not_judged(tmp_path):
    with_the_bms(faults=OVER_CURRENT)(Road(tmp_path))
    diagnosis = Road(tmp_path, f.DALY + "ride_log.enabled = false").examined()
    assert diagnosis.outcome is Outcome.ALL_WELL and diagnosis.notes[-1].code == "ride_log_off"


def test_the_rides_before_an_install_are_not_judged(tmp_path):
    with_the_bms(faults=OVER_CURRENT)(Road(tmp_path))
    note_install(Road(tmp_path).rig.bms._app)
    assert Road(tmp_path).examined().outcome is Outcome.ALL_WELL
    with_the_bms(temps_c=[60, 60])(Road(tmp_path))
    assert [found.code for found in Road(tmp_path).examined().past] == ["ride_hot"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "told"),
    [("", "In this ride the BMS was not heard"), ("ride_log.enabled = false", "Since the board")],
)
def test_before_switching_off_it_is_told_too(tmp_path, text, told):
    road = Road(tmp_path, f.DALY + text)
    unplugged(road, 30)
    diagnosis = road.examined()
    assert [found.seen[: len(told)] for found in diagnosis.past] == [told]
    assert ("keeps no log" in words(diagnosis)) == bool(text)


def test_a_log_that_is_damaged_or_cannot_be_written_is_a_note(tmp_path):
    (tmp_path / "soco_rides/trace0").mkdir(parents=True)
    (tmp_path / "soco_rides/rides1").write_text("[2,1,5000]\n\xff\n")
    road = Road(tmp_path)
    sound(road)
    said = words(road.examined())
    assert "cannot save its rides" in said and "2 lines" in said and "All well" in said


@pytest.fixture
def report(tmp_path):
    """The report on a ride that a weak cell has ended, and what the doctor said as it wrote it."""
    text = BY_RADIO + "link.password = 's3cr3t'\npack.serial = 'MINE-47'\nwiring.bike = 'TC Max'"
    sagging(3400, 2750, CELL_LOW)(Road(tmp_path, text))
    path = tmp_path / "report.txt"
    with BoardOnUsb(Road(tmp_path, text).rig) as board:
        result = soco("doctor", "--via-board", "--port", board.port, "--report", path)
    assert result.returncode == 0 and "speeds and times of day" in result.stderr
    return path, result.stdout.replace(f" --port {board.port}", "")


@pytest.mark.slow
def test_a_report_holds_the_rides_and_is_judged_as_the_board_was(report):
    path, said = report
    text = path.read_text()
    assert f"# date: {datetime.date.today()}\n# bike: TC Max\n" in text and "# board_id: " in text
    assert "holds the speeds and the times of day" in text and ",2.75," in text
    assert not [secret for secret in ("s3cr3t", "MINE-47", "C8:47") if secret in text]
    # So the words cannot be the stored ones.
    path.write_text(text.replace("that cell is weak", "x").replace(" ", "  "), newline="\r\n")
    result = soco("doctor", path)
    assert (result.returncode, result.stdout) == (0, said) and "cell 7 was at 2.75 V" in said

    bus = DroppedRecording("report.txt", path.read_bytes(), unseen).view()["bus"]
    assert [found["code"] for found in bus["diagnosis"]["past"]] == ["ride_cut_off_by_a_cell"]
    lowest = next(plot for plot in bus["last_trace"]["plots"] if plot["title"] == "Lowest cell")
    assert lowest["values"][-1] == 2.75 and json.dumps(bus["log"]).count("alarm: cell low") == 1


@pytest.mark.slow
def test_an_altered_report_says_so_and_gives_its_stored_verdict(report):
    path, _ = report
    path.write_text(path.read_text().replace('"seconds": ', '"seconds": "'))
    result = soco("doctor", path)
    assert "cannot be judged anew" in result.stderr and "cell 7 was at 2.75 V" in result.stdout


def test_an_earlier_installs_ride_is_not_measured_by_this_ones_pack(tmp_path):
    road = Road(tmp_path)
    road.drive(20)
    (ride,) = Road(tmp_path).rig.bms.rides()
    config = resolved("source.type = 'gauge'\npack.cells = 20\ngauge.top_kohm = 360")
    assert [found.code for found in verdicts_on(ride, config)] == ["ride_cut_off_empty"]
    assert not list(verdicts_on(ride | {"is_since_install": False}, config))
