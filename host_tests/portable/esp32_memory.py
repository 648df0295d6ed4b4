"""A classic ESP32's radio lives in the RAM that Python leaves to the system."""

from soco_bms import _heap
from support.outcomes import printed, refusal
from support.radio_packs import Jk, every_dialect, jbd
from support.rig import by_radio

KB = 1024
# What a run of the doctor loads and holds.
DOCTOR_BYTES = 12 * KB


def test_any_one_make_leaves_the_system_12_kb_through_a_ride_and_the_doctor(flash):
    cases = [case[:2] for case in every_dialect()] + [("auto", Jk()), ("auto, fixed", jbd())]
    for variant, pack in cases:
        linked = by_radio(flash, variant, [pack], "esp32")
        linked.next_reading_ms()
        memory = linked.board._memory
        memory.allocate(DOCTOR_BYTES)
        pack.drop()
        linked.next_reading_ms()
        assert memory.system_free_bytes >= 12 * KB and not memory.panic_count, variant


def test_a_heap_left_to_grow_by_itself_takes_the_radios_ram_and_no_connection_is_tried(flash):
    """Under 2 KB is what was measured on the chip's own MicroPython."""
    grow, _heap._grow = _heap._grow, lambda is_radio_on: None
    try:
        linked = by_radio(flash, "jk", [Jk()], "esp32")
    finally:
        _heap._grow = grow
    linked.run(5000)
    memory = linked.board._memory
    assert memory.system_free_bytes < 2 * KB and not memory.panic_count
    assert "out of memory" in linked.status()
    linked.radio._ble.gap_connect(0, bytes(6))
    assert memory.panic_count == 1


def test_beside_the_gauge_the_radio_is_left_off_and_the_gauge_answers(flash):
    linked = by_radio(flash, "jk, gauge", [Jk()], "a classic esp32")
    assert linked.told(3000).voltage_v == 64 and not linked.radio.calls
    assert "too little RAM for Bluetooth beside the gauge" in linked.status()
    assert "an ESP32-S3 with PSRAM" in linked.status()
    assert "bms.status() says why" in refusal(linked.bms.connect)


def test_an_s3_has_room_for_both(flash):
    linked = by_radio(flash, "jk, gauge", [Jk()], "esp32")
    assert linked.board.chip == "esp32s3"
    linked.next_reading_ms()
    assert linked.told(1000).soc_pct == 77 and not linked.board._memory.panic_count


def test_a_scan_does_not_start_a_radio_that_has_no_room(flash):
    linked = by_radio(flash, "knobs", [Jk()], "esp32")
    linked.board._memory.allocate(60 * KB)
    assert "out of memory" in refusal(lambda: printed(linked.bms.scan))
    assert not linked.board._memory.panic_count and linked.told(1000)


def test_beside_the_radio_the_displays_code_runs_only_if_there_is_one_at_power_on(flash):
    def bare(variant, board):
        def unplug(rig):
            rig.lcd.is_plugged = False

        return by_radio(flash, variant, [Jk()], board, before_boot=unplug)

    rig = bare("jk", "esp32")
    assert rig.bms._app.display is None and "Display: not found" in rig.status()
    assert bare("jk, gauge", "pico-w").bms._app.display is None
    assert bare("jk", "pico-w").bms._app.display
    linked = by_radio(flash, "jk", [Jk()], "esp32")
    linked.next_reading_ms()
    linked.run(1000)
    assert linked.lcd.lines()[0].startswith(" 77%")
