"""What stopped the emulator for good, or could reset it without need."""

import pytest

from bench.aimed_erase import AimedErases
from bench.gauge_chip import GAUGE_CONFIG, apply, samples_between
from bench.pico import Pico
from bench.ride import Ride, firmware
from soco_tools._firmware.image import read_base
from support.chip import assert_on_time

pytestmark = pytest.mark.slow

TICK_US = 3000
# Too large for the directory's own block, so it takes one erase.
WRITE_A_FILE = "with open('notes', 'wb') as file: file.write(bytes(2000))\r"
BARE_TIMER = b"""
import machine
ticks = [0]
def count(_):
    ticks[0] += 1
timer = machine.Timer(period=3, callback=count)
"""

ASYNCIO_MAIN = b"""
import asyncio
async def main():
    while True:
        await asyncio.sleep_ms(200)
        print("mine")
asyncio.run(main())
"""


def test_an_owners_asyncio_program_runs_beside_the_emulator(image):
    ride = Ride(image, firmware() | {"main.py": ASYNCIO_MAIN})
    ride.until_answered()
    ride.pico.run(1000)
    assert_on_time(ride)
    assert ride.pico.console.count(b"mine") >= 5 and b"Error" not in ride.pico.console


def test_an_aimed_erase_stops_a_bare_timer_before_1_25(each_image):
    """So the next two tests can fail."""
    pico = Pico(each_image, {"boot.py": BARE_TIMER})
    erases = AimedErases(pico, TICK_US)
    for _ in range(6):
        if not erases.hit_count:
            pico.enter(WRITE_A_FILE)
    before = pico.evaluate("ticks[0]")
    pico.run(100)
    is_stopped = pico.evaluate("ticks[0]") == before
    assert erases.hit_count and is_stopped == read_base(each_image).version.startswith("v1.24")


def test_an_aimed_erase_from_the_repl_costs_no_poll(each_image):
    ride = Ride(each_image, firmware())
    erases = AimedErases(ride.pico, TICK_US)
    ride.until_answered()
    for _ in range(6):
        if not erases.hit_count:
            # Nothing can answer during the erase itself.
            ride.next_poll()
            ride.pico.enter(WRITE_A_FILE)
    assert_on_time(ride)
    assert erases.hit_count


@pytest.mark.long
def test_an_aimed_erase_in_the_gauges_save_costs_no_poll(each_image):
    ride = Ride(each_image, firmware(GAUGE_CONFIG))
    apply(ride, samples_between(0, 1)[0])
    erases = AimedErases(ride.pico, TICK_US)
    ride.until_answered()
    ride.pico.enter("m = bms._app.gauge.memory; m.note = lambda *_: setattr(m, 'is_due', True)")
    ride.pico.run_until(lambda: erases.hit_count, 30_000)
    ride.next_poll()
    assert_on_time(ride)


def test_a_forgotten_file_is_not_closed_inside_a_flash_operation(image):
    ride = Ride(image, firmware())
    ride.until_answered()
    ride.pico.enter("from soco_bms.flash.guard import guard; flash = guard()")
    # As if every tick of the next second landed in the middle of an operation.
    ride.pico.enter("for name in 'abcd': open(name, 'w').write('lost'); flash.is_busy = True\r")
    writes = []
    ride.pico.on_flash_write = lambda: writes.append(ride.pico.now_ms)
    ride.pico.run(1000)
    assert not writes
    ride.pico.enter("flash.is_busy = False")
    ride.pico.run_until(lambda: writes, 1000)
    assert_on_time(ride)
