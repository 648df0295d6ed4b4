"""The gauge behind a BMS on the emulated Pico."""

import pytest

from bench.computer import run_program
from bench.gauge_chip import TIME_THE_TURNS
from bench.packs import wire_pack
from bench.ride import KNOB_PIN, Ride, firmware
from support.chip import assert_on_time
from support.commands import SOCO_BMS
from support.gauged import Pack

pytestmark = pytest.mark.slow

CONFIG = "source = {type = 'daly', charge = 'gauge', fallback = 'gauge'}\npack.cells = 18\n"
WATCH_THE_STACK = (
    "import machine, time; from micropython import stack_use; deepest = [0]",
    "def look(_): deepest[0] = max(deepest[0], stack_use())\r",
    "timer = machine.Timer(period=2, callback=look)",
    # A tick's own frames take some 400 bytes of what `look` saw.
    "def sleep_that_deep(): "
    "sleep_that_deep() if stack_use() < deepest[0] - 400 else time.sleep_ms(1500)\r",
)


def with_a_pack(image, config):
    pack, ride = Pack(), Ride(image, firmware(config))
    wire_pack(ride.pico, pack, 9600)
    ride.pico.turn(KNOB_PIN, pack.voltage / 10 / 31 / 3.3)
    return ride


@pytest.mark.long
def test_a_start_a_block_and_a_save_cost_no_poll_and_no_turn_takes_6_ms(image):
    ride = with_a_pack(image, CONFIG)
    assert 41 <= ride.until_answered().status.soc_pct <= 50
    for line in (*TIME_THE_TURNS, "bms.forget(); s = bms._app.emulator.feeds[0].source"):
        ride.next_poll()
        ride.pico.enter(line)
    ride.pico.run(12_000)
    assert_on_time(ride)
    assert ride.pico.evaluate("(s.origin('soc'), s.gauge.store.save_count)") == ("gauge", 1)
    assert 0 < ride.pico.evaluate("us[0]") < 6000


@pytest.mark.long
@pytest.mark.parametrize("config", ["", CONFIG], ids=["knob", "gauged BMS"])
def test_the_tasks_have_room_on_the_stack_at_the_deepest_of_the_doctor_and_the_status(
    image, config
):
    ride = with_a_pack(image, config)
    ride.until_answered()
    for line in WATCH_THE_STACK:
        ride.pico.enter(line)
    run_program(
        ride.pico, *SOCO_BMS, "doctor", "--via-board", "--port", "{port}", "--seconds", "1"
    )
    assert "Counters" in ride.pico.enter("bms.status()")
    assert ride.pico.evaluate("timer.deinit() or deepest[0]") > 3000
    ride.pico.enter("sleep_that_deep()")
    assert ride.pico.evaluate("bms._app.scheduler.restarts[0]") == 0
