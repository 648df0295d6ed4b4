import re

import pytest

from bench.computer import run_program
from bench.images import NO_PICO_W_IMAGE, find_pico_w_images
from bench.radio import judge_failed_radio, ride_without_a_radio
from support.commands import SOCO_BMS

pytestmark = pytest.mark.slow


def test_the_fallback_answers_when_the_radio_fails_to_start():
    images = find_pico_w_images()
    if not images:
        pytest.skip(NO_PICO_W_IMAGE)
    ride = ride_without_a_radio(images[-1], "jk")
    assert [figure for figure in judge_failed_radio(ride) if not figure.is_met] == []
    assert ride.bike.status.soc_pct == 100
    said = ride.pico.enter("bms.status()")
    assert "the radio failed to start" in said or "board status needs less" in said
    result = run_program(ride.pico, *SOCO_BMS, "board", "status", "--port", "{port}")
    assert b"the radio failed to start" in result.stdout, result.stdout
    assert ride.next_poll().status


@pytest.mark.long
def test_doctor_and_install_beside_the_configuration_that_leaves_the_least_ram():
    images = find_pico_w_images()
    if not images:
        pytest.skip(NO_PICO_W_IMAGE)
    ride = ride_without_a_radio(images[-1], "auto")
    ride.until_answered()
    result = run_program(
        ride.pico, *SOCO_BMS, "doctor", "--via-board", "--port", "{port}", "--seconds", "1"
    )
    # This configuration is warned of: whether the doctor fits depends on the heap's holes.
    assert re.search(b"the radio failed to start|more RAM, such as", result.stdout), result.stdout
    assert ride.until_answered().status.soc_pct == 100
    install = (*SOCO_BMS, "install", "--port", "{port}", "--board", "pico-w")
    restart = (*SOCO_BMS, "board", "restart", "--port", "{port}")
    result = run_program(ride.pico, *install)
    # So does whether the install fits. Its advice must then lead out.
    if b"board restart --without-emulator" in result.stdout:
        assert run_program(ride.pico, *restart, "--without-emulator").returncode == 0
        said = run_program(ride.pico, *install).stdout
        assert re.search(b"installed, .*Start it with: .*board restart", said), said
        result = run_program(ride.pico, *restart)
    assert result.returncode == 0, result.stdout
    assert ride.until_answered().status.soc_pct == 100
