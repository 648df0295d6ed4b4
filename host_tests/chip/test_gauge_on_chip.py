"""The gauge on the emulated Pico. `make bench` has two longer rides."""

import json
import random

import pytest

from bench.gauge_chip import GAUGE_CONFIG, after_a_power_cut, apply
from bench.ride import Ride, firmware
from soco_tools.capture._gauge_log.logfile import Sample
from support.chip import assert_on_time, files_in, filesystem_region
from support.configs import M50_PACK

pytestmark = pytest.mark.slow

# 17 cells at rest at 50 %, by the published curve of the LG M50.
HALF_V = 63.767
COPIED_BYTES = (*range(100, 110), 4500)
# For the end of boot.py: a save is always due. It is tried in each tick that lands in a flash
# operation, and otherwise at a pace that leaves mpremote some time.
ALWAYS_DUE = b"""
import time
store, last_ms = bms._app.gauge.store, 0
save, flash, memory = store.save, store._guard, store._memory
def eager_save():
    global last_ms
    if flash.is_busy:
        save()
    elif time.ticks_ms() > last_ms + 150:
        save()
        last_ms = time.ticks_ms()
    memory.is_due = True
store.save, memory.note, memory.is_due = eager_save, lambda *_: None, True
"""


def test_two_rides_with_a_power_cut_between_them(image):
    first = Ride(image, firmware(M50_PACK + GAUGE_CONFIG))
    apply(first, Sample(0, 0, HALF_V, 0))
    assert first.until_answered().status.soc_pct == pytest.approx(50, abs=1)
    writes = []
    first.pico.on_flash_write = lambda: writes.append(first.pico.now_ms)
    # In place of the ten seconds before the first save.
    first.pico.enter("bms._app.gauge.memory._paused_s = 10")
    apply(first, Sample(0, 0, 59.5, -45))
    first.next_poll()
    told = first.next_poll().status
    assert told[:4] == (pytest.approx(59.5, abs=0.5), pytest.approx(50, abs=1), 25, -45)
    first.pico.run_until(lambda: writes, 1000)
    assert_on_time(first)
    second = after_a_power_cut(image, first)
    # With no memory, it would make 19 % of this.
    apply(second, Sample(0, 0, 57, -30))
    assert second.until_answered().status.soc_pct == pytest.approx(50, abs=3)
    second.next_poll()
    assert "as stored" in second.pico.enter("bms.status()")
    assert_on_time(second)


@pytest.mark.long
def test_a_save_with_an_erase_after_every_poll_costs_none(image):
    ride = Ride(image, firmware(GAUGE_CONFIG))
    apply(ride, Sample(0, 0, HALF_V, 0))
    ride.until_answered()
    erases = []
    ride.pico.on_flash_write = lambda: erases.append(ride.pico.mcu.ssi._tx_buffer[0] == 0x20)
    ride.pico.enter("m = bms._app.gauge.memory; m.note = lambda *_: setattr(m, 'is_due', True)")
    ride.pico.run_until(lambda: any(erases), 8000)
    ride.next_poll()
    assert_on_time(ride)


@pytest.mark.long
def test_the_filesystem_stays_whole_while_saves_fall_due_during_a_copy(each_image, tmp_path):
    files = dict(firmware(GAUGE_CONFIG))
    files["boot.py"] += ALWAYS_DUE
    ride = Ride(each_image, files)
    ride.bike.is_on = False
    # The small ones go into the directory's own blocks, which a save in their midst ruins.
    copies = {f"{size}.bin": random.Random(size).randbytes(size) for size in COPIED_BYTES}
    for name, content in copies.items():
        (tmp_path / name).write_bytes(content)
    ride.pico.run(500)
    ride.mpremote("cp", *(str(tmp_path / name) for name in copies), ":")
    saved, put_off = ride.pico.evaluate("(store.save_count, store.put_off_count, bms.stop())[:2]")
    found = files_in(ride.pico.mcu.flash[filesystem_region(each_image)])
    assert json.loads(found.pop("soco_gauge.json"))["format"] == 1
    assert found == files | copies
    assert saved > 1 and put_off > 0
