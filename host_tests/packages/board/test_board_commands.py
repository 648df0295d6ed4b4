"""`soco-bms board` against the virtual board. chip/test_board_on_chip.py has the real prompt."""

import json
import threading

import pytest

from soco_bms.storage import Settings
from soco_tools._basics.errors import UserError
from soco_tools._board import repl
from soco_tools._board.usb import BoardPort
from support import published as p
from support.commands import advised_commands, board, soco
from support.ptys import Wire, in_background
from support.radio_packs import Jk

pytestmark = pytest.mark.slow

GAUGE = "source.type = 'gauge'"


def follow(text):
    """Runs the last command that `text` advises, as it is printed."""
    result = soco(*advised_commands(text)[-1])
    assert result.returncode == 0, result.stderr
    return result.stdout


def told(usb):
    usb.wait_until_idle()
    usb.rig.run(1000)
    return usb.rig.bike.polls[-2].status


def stored(tmp_path):
    return json.loads((tmp_path / "soco_settings.json").read_text())


def test_an_override_reaches_the_bike_and_the_printed_command_ends_it(plugged, tmp_path):
    usb = plugged()
    said = board(usb, "set", "SOC=80", "temp=-5", "charging=yes")
    assert "soc=80 (until the power goes)" in said and "will not start its motor" in said
    assert (told(usb).soc_pct, told(usb).temp_c) == (80, -5)
    assert "80 %    override" in board(usb, "status")
    assert "Nothing is overridden" in follow(said)
    assert told(usb).soc_pct == 50 and usb.rig.lost_polls() == 0
    assert not (tmp_path / "soco_settings.json").exists()


def test_releasing_a_saved_override_says_that_it_will_be_back(plugged, tmp_path):
    usb = plugged()
    assert "soc=80 (saved)" in board(usb, "set", "soc=80", "cycles=7", "--save")
    said = board(usb, "release", "soc")
    assert told(usb).soc_pct == 50 and "The saved soc will be back" in said
    follow(said)
    assert stored(tmp_path)["values"] == {"cycles": 7}


def test_calibrating_saves_the_gain_and_no_trial_override(plugged, tmp_path):
    usb = plugged(GAUGE)
    usb.rig.board.volts[26] = 66 / 31
    board(usb, "set", "soc=80")
    assert "Corrected by +2.0 %, and saved" in board(usb, "calibrate", "67,32V")
    assert stored(tmp_path)["values"] == {}
    assert stored(tmp_path)["gauge_gain"] == pytest.approx(1.02, abs=0.001)
    assert "more than tolerances" in board(usb, "calibrate", "60", code=1)
    assert "voltage must be" in board(usb, "calibrate", "6.7", code=1)
    assert "starts again" in board(usb, "forget")


def test_a_full_flash_leaves_the_change_in_effect_and_says_so(plugged, monkeypatch):
    def fail(*_):
        raise OSError(28)

    usb = plugged()
    monkeypatch.setattr(Settings, "save", fail)
    assert "could not save it" in board(usb, "set", "soc=80", "--save", code=1)
    assert told(usb).soc_pct == 80


def test_scan_lists_the_bmss_and_its_command_lists_the_rest(plugged):
    lamp = Jk(name=b"Lamp\x1b[2J")
    lamp.address = bytes(range(6))
    usb = plugged(board="pico-w", in_range=[Jk(), lamp])
    result = soco("board", "scan", "--port", usb.port)
    assert 'bluetooth = "C8:47:8C:00:00:01"' in result.stdout and "Lamp" not in result.stdout
    assert r"Lamp\x1b[2J" in follow(result.stdout)
    assert usb.rig.lost_polls() == 0


def test_a_call_that_the_source_has_no_use_for_is_refused_in_words(plugged):
    usb = plugged()
    assert "has a divider to calibrate" in board(usb, "calibrate", "67.2", code=1)
    assert "has no Bluetooth" in board(usb, "scan", code=1)


def test_a_stopped_emulator_is_started_by_the_command_in_its_status(plugged):
    usb = plugged()
    usb.rig.bms.stop()
    said = board(usb, "status")
    assert "bms." not in said and told(usb) is None
    assert "The bike is told" in follow(follow(said))
    assert told(usb).soc_pct == 50


def test_switching_the_emulator_off_and_on(plugged):
    usb = plugged()
    board(usb, "restart", "--without-emulator")
    assert told(usb) is None
    follow(board(usb, "status", code=1))
    assert told(usb).soc_pct == 50


def test_an_owners_main_py_is_kept(plugged, tmp_path):
    usb = plugged()
    (tmp_path / "main.py").write_text("new")
    (tmp_path / "main.py.bak").write_text("old")
    assert "kept as main.py.bak.bak" in board(usb, "restart", "--without-main")
    assert [path.read_text() for path in sorted(tmp_path.glob("main*"))] == ["old", "new"]
    assert "has no main.py" in board(usb, "restart", "--without-main")


def test_a_board_without_the_firmware_is_sent_to_setup(plugged):
    usb = plugged()
    del usb.names["bms"]
    said = board(usb, "status", code=1)
    assert "not on this board" in said and advised_commands(said)[0][0] == "setup"


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["set", "soc=101"], "0 to 100"),
        (["set", "soc"], "NAME=VALUE"),
        (["set", "soc=nan"], "0 to 100"),
        (["set"], "Missing"),
        (["release", "sok"], "the names are"),
        (["calibrate", "nan"], "multimeter"),
        (["calibrate", "1e9"], "multimeter"),
    ],
)
def test_bad_input_never_reaches_a_port(words, reason, tmp_path):
    result = soco("board", *words, "--port", tmp_path / "none")
    assert result.returncode == 2 and reason in result.stderr, result.stderr


def test_nothing_is_typed_into_the_bikes_bus():
    with (
        Wire() as wire,
        in_background(lambda: (wire.write(p.STATUS_LDS), threading.Event().wait(0.03))),
    ):
        result = soco("board", "status", "--port", wire.name)
        assert result.returncode == 1 and "is a bus adapter" in result.stderr
        assert wire.read(1, wait_s=0) == b""


def test_a_silent_port_and_a_board_that_falls_silent_are_given_up(monkeypatch):
    monkeypatch.setattr(repl, "_PROMPT_S", 0.01)
    monkeypatch.setattr(repl, "_ANSWER_S", 0.01)
    with Wire() as wire, BoardPort(wire.name) as port:
        with pytest.raises(UserError, match="no MicroPython prompt"):
            repl.Repl(port).run("bms.status()")
        prompt = repl.Repl(port)
        prompt._transport.in_raw_repl = True
        wire.write(b">R\x00OKhalf an answ")
        with pytest.raises(UserError, match="stopped answering"):
            prompt.run("bms.status()")
