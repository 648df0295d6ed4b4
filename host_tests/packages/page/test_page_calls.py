"""The page's calls on CPython. host_tests/web/ has them in a browser."""

import json

import pytest

from helpers import ROOT
from portable import published
from soco_tools._basics.progress import unseen
from soco_tools._firmware.compiler import with_mpy_cross
from soco_tools._page import attached, live
from soco_tools._page.page import Page
from soco_tools.sim._usb.port import SimulatedPort


class RefusedError(Exception):
    pass


@pytest.fixture
def call(tmp_path):
    page = Page(SimulatedPort(tmp_path), unseen, with_mpy_cross)

    def called(call_name, data=None, **arguments):
        result = json.loads(page.call(call_name, json.dumps(arguments), data))
        if "problem" in result:
            raise RefusedError(result["problem"])
        return result["value"]

    return called


def test_a_choice_that_has_left_its_list_gives_way(call):
    form = call("form", given={"board": "pico", "source": "bluetooth"})
    assert {each["key"]: each["answer"] for each in form["fields"]}["source"] == "gauge"


def test_the_pico_2_w_is_offered_before_the_pico_w(call):
    board = next(each for each in call("form", given={})["fields"] if each["key"] == "board")
    words = [choice["word"] for choice in board["choices"]]
    assert words.index("pico2-w") < words.index("pico-w")


def test_an_answer_of_the_file_that_cannot_stand_is_pointed_out(call):
    call("start_from_file", (ROOT / "examples/bluetooth.toml").read_bytes(), name="bike.toml")
    fields = call("form", given={"board": "pico"})["fields"]
    assert [each["key"] for each in fields if "another answer" in (each["remark"] or "")] == [
        "source"
    ]


def test_a_bare_board_is_told_to_be_set_up(call):
    with pytest.raises(
        RefusedError, match=r"is not on this board\. Install it:', 'actions.*'answer'"
    ):
        call("examine")


@pytest.mark.slow
def test_a_verdict_has_the_pages_words_and_a_report_the_terminals(call, monkeypatch):
    monkeypatch.setattr(attached, "_CHECK_S", 1)
    call("simulate")
    call("identify")
    assert not call("install", given={"source": "gauge"})["problem"]
    assert "Enter your reading:" in json.dumps(call("examine"))
    report = call("report")
    assert "Enter your reading" not in report and "board calibrate VOLTS" in report


@pytest.mark.slow
def test_a_wired_bms_is_watched_and_its_capture_stays_bounded(call, monkeypatch):
    monkeypatch.setattr(live, "_MOST_CAPTURED_LINES", 20)
    call("simulate")
    call("identify")
    assert not call("install", given={"source": "wire", "bms": "daly"})["problem"]
    samples = [call("watch") for _ in range(12)]
    told = {each["name"]: (each["text"], each["origin"]) for each in samples[-1]["told"]}
    assert told["soc"] == ("85 %", "the BMS (daly)") and len(samples[-1]["cells_mv"]) == 17
    capture = call("capture")
    assert len(capture.splitlines()) == 22
    assert call("open_recording", capture.encode(), name="capture.txt")["frame_count"] == 20
    assert "restarted" in call("restart", starts_emulator=False)
    (verdict,) = call("examine")["verdicts"]
    assert (verdict["code"], verdict["next"]["actions"][0]["name"]) == ("switched_off", "restart")


def test_a_faults_span_and_verdict_come_with_a_recording(call):
    data = (ROOT / "host_tests/captures/simulated-faults.txt").read_bytes()
    bus = call("open_recording", data, name="ride.txt")["bus"]
    assert bus["diagnosis"]["outcome"] == "not_ready" and bus["faults"] and bus["is_timed"]


def test_a_swapped_bus_is_judged_though_it_has_no_frame(call):
    view = call("open_recording", published.SWAPPED_POLL_NET * 30, name="ride.bin")
    assert [each["code"] for each in view["bus"]["diagnosis"]["verdicts"]] == ["wires_swapped"]


def test_a_bmss_log_is_decoded_and_not_judged(call):
    # 52.8 V, no current and 100 %, laid out as in docs/reference/pack-protocols.md.
    body = bytes.fromhex("A5 01 90 08 02 10 00 00 75 30 03 E8")
    view = call("open_recording", (body + bytes([sum(body) & 255])) * 5, name="bms.bin")
    assert view["bus"] is None and "52.8" in view["lines"][0]
