"""`--via-board` through the real REPL."""

import json
import re

import pytest
from chip_helpers import assert_on_time

from bench.computer import run_program
from bench.ride import Ride, firmware
from helpers import SOCO_BMS

VIA_BOARD = ("--via-board", "--port", "{port}", "--seconds", "1")


def test_the_doctors_verdict_has_the_delays_that_the_bike_saw(image, tmp_path):
    ride = Ride(image, firmware())
    ride.until_answered()
    result = run_program(
        ride.pico, *SOCO_BMS, "doctor", *VIA_BOARD, "--report", str(tmp_path / "r.txt")
    )
    assert result.returncode == 0 and b"All well" in result.stdout, result.stdout
    assert_on_time(ride)
    least, median, most = map(float, re.findall(rb"[ntd] (\d\.\d\d)", result.stdout)[:3])
    delays_ms = [poll.delay_ms for poll in ride.bike.polls if poll.status]
    assert min(delays_ms) - 0.15 <= least <= median <= most <= max(delays_ms) + 0.15
    assert "MicroPython v1." in (tmp_path / "r.txt").read_text()
    assert ride.pico.evaluate("bms._app._bus.tap") is None


@pytest.mark.long
def test_a_tap_whose_computer_is_gone_costs_no_poll_and_gives_way_to_the_next(each_image):
    ride = Ride(each_image, firmware())
    ride.until_answered()
    ride.pico.enter("")
    ride.pico.type(b"bms._tap()\r")
    ride.pico.run(6500)
    result = run_program(ride.pico, *SOCO_BMS, "monitor", *VIA_BOARD, "--format", "jsonl")
    rows = [json.loads(line) for line in result.stdout.splitlines() if line.startswith(b"{")]
    assert {row["soc_pct"] for row in rows if row["kind"] == "battery_status"} == {50}
    assert_on_time(ride)
    assert "bytes not shown" in ride.pico.enter("bms.status()")
