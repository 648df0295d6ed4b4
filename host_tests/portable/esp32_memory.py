"""A classic ESP32's radio lives in the RAM that Python leaves to the system."""

from soco_bms import _heap, clock
from soco_tools.sim._resets import HARD
from support.files import configure
from support.mishaps import reset
from support.outcomes import printed, refusal
from support.radio_packs import Jk, every_dialect, jbd
from support.rig import by_radio

KB = 1024
# What a run of the doctor loads and holds, with the new pool of names that it causes.
DOCTOR_BYTES = 21 * KB


def has_reset(rig):
    return rig.board._resets.cause == HARD


def test_any_one_make_leaves_the_system_12_kb_through_a_ride(flash):
    cases = [case[:2] for case in every_dialect()] + [("auto", Jk()), ("auto, fixed", jbd())]
    for variant, pack in cases:
        linked = by_radio(flash, variant, [pack], "esp32")
        linked.next_reading_ms()
        memory = linked.board._memory
        pack.drop()
        linked.next_reading_ms()
        assert memory.system_free_bytes >= 12 * KB and not memory.panic_count, variant
        assert not has_reset(linked)


def after_the_doctor(flash, before_boot=None):
    linked = by_radio(flash, "jk", [Jk()], "esp32", before_boot=before_boot).then(wait_ms=25_000)
    linked.board._memory.allocate(DOCTOR_BYTES)
    assert linked.told(5000) and linked.board._memory.system_free_bytes < 2 * KB
    assert not has_reset(linked)
    return linked


def test_a_link_lost_after_the_doctor_took_the_radios_ram_comes_back_by_a_reset(flash):
    linked = after_the_doctor(flash)
    linked.radio.peripherals[0].drop()
    linked.run(2000)
    assert has_reset(linked) and not linked.board._memory.panic_count
    reset(linked, HARD)
    assert linked.told(3000).soc_pct == 77 and not linked.bms._app.watchdog.failed_start_count


def test_that_reset_waits_until_no_computer_watches(flash):
    linked = after_the_doctor(flash)
    linked.radio.peripherals[0].drop()
    for _ in range(10):
        # As the tap does at each of the computer's questions.
        linked.bms._app.emulator.battery.renewed_ms = clock.ticks_ms()
        linked.run(1000)
    assert not has_reset(linked) and "out of memory" in linked.status()
    assert has_reset(linked.then(wait_ms=3000))


def test_a_board_with_its_watchdog_turned_off_never_resets_itself(flash):
    linked = after_the_doctor(flash, lambda _: configure(flash, None, watchdog=False))
    linked.radio.peripherals[0].drop()
    assert not has_reset(linked.then(wait_ms=10_000))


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
    # A reset would only end here again.
    assert "out of memory" in linked.status() and not has_reset(linked)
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
