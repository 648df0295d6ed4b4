import json
from itertools import pairwise

from littlefs import LittleFS

from bench.pico import Pico
from bench.ride import Ride, firmware
from soco_tools.image import FLASH_START, read_base


def saved_soc(flash):
    files = LittleFS(block_size=4096, block_count=len(flash) // 4096, mount=False)
    files.context.buffer[:] = flash
    files.mount()
    with files.open("soco_settings.json") as file:
        return json.load(file)["values"]["soc"]


def half_done(before, after):
    changed = [
        index
        for index in range(0, len(before), 16)
        if before[index : index + 16] != after[index : index + 16]
    ]
    cut = changed[len(changed) // 2] if changed else 0
    return after[:cut] + before[cut:]


def test_a_power_cut_at_every_flash_operation_of_a_save(image):
    """The flash is copied at each operation, which is what a cut there would leave behind."""
    base = read_base(image)
    start = base.filesystem_start - FLASH_START
    region = slice(start, start + base.filesystem_bytes)
    pico = Pico(image, firmware())
    pico.enter("bms.set(soc=10); bms.save()")
    states, sizes = [], set()
    pico.on_flash_write = lambda: states.append(bytes(pico.mcu.flash[region]))
    # Enough saves for littlefs to fill the directory's block and erase the other.
    for soc_pct in range(11, 18):
        states.clear()
        pico.enter(f"bms.set(soc={soc_pct}); bms.save()")
        states.append(bytes(pico.mcu.flash[region]))
        torn = [half_done(before, after) for before, after in pairwise(states)]
        assert {saved_soc(state) for state in states + torn} == {soc_pct - 1, soc_pct}
        sizes.add(len(states))
    assert len(sizes) > 1
    # The chip itself boots from a torn state, and can save again.
    ride = Ride(image, None)
    ride.pico.mcu.flash[region] = torn[-1]
    assert ride.until_answered().status.soc_pct in (16, 17)
    assert "Saved: soc" in ride.pico.enter("bms.save()")
    assert not ride.is_driving()
