"""Each way in which the first step, or the cable, can fail."""

import os

import pytest
from usb_devices import BusAdapter, OnAPty

from esp_rom import EspRom, download


def test_with_no_port_picked_it_names_the_image_for_each_board(open_page, pico):
    owner = open_page(pico)
    owner.page.evaluate("bench.picks = false")
    owner.press("Connect")
    owner.sees("No port was picked")
    choice = owner.page.get_by_label("Which board do you have?")
    choice.select_option("pico-w")
    owner.sees("RPI_PICO_W-DATE-VERSION.uf2")
    owner.sees("Copy the file onto the drive that appears")
    choice.select_option("waveshare-esp32-s3-rs485-can")
    link = owner.page.get_by_role("link", name="ESP32_GENERIC_S3")
    assert link.get_attribute("href") == "https://micropython.org/download/ESP32_GENERIC_S3/"
    assert owner.accessibility_faults() == []


def test_a_port_in_use_can_be_tried_again(open_page, pico):
    owner = open_page(pico)
    owner.page.evaluate("bench.isInUse = true")
    owner.press("Connect")
    owner.sees("Close any other program")
    owner.page.evaluate("bench.isInUse = false")
    owner.connect()
    owner.press("Disconnect")
    owner.page.wait_for_function("() => bench.signals.length == 2")
    # RTS alone would reset an ESP32.
    signals = [{"requestToSend": False}, {"dataTerminalReady": False}]
    assert owner.page.evaluate("bench.signals") == signals


def test_nothing_is_typed_into_a_bus_adapter(open_page):
    owner = open_page(BusAdapter())
    owner.press("Connect")
    owner.sees("That port is a bus adapter")
    assert owner.device.written == b""
    assert owner.page.evaluate("bench.signals[0]") == {"requestToSend": False}


def test_an_unplugged_board_shows_no_old_values_and_is_taken_up_again(open_page, pico):
    owner = open_page(pico)
    owner.connect()
    owner.go_to("answer")
    owner.choose("source", "knobs")
    owner.install()
    owner.go_to("see")
    owner.sees("knob on pin 26")
    pico.unplug()
    owner.sees("The board is unplugged. Plug it in again")
    owner.expects(".told, .diagnosis", "to_have_count", 0)
    pico.plug_in()
    owner.sees("knob on pin 26")


def test_a_board_that_was_switched_off_is_started_by_its_verdicts_button(open_page, pico):
    (pico.flash / "soco_off").touch()
    owner = open_page(pico)
    owner.connect()
    owner.go_to("answer")
    owner.choose("source", "knobs")
    owner.go_to("install")
    owner.press("Install")
    owner.sees("did not start")
    owner.go_to("see")
    owner.page.locator("[data-code=switched_off] button").click()
    owner.page.locator("dialog .primary").click()
    owner.sees("The board has restarted")
    owner.press("Close")
    owner.sees("knob on pin 26")


def test_a_board_that_the_browser_forgets_at_its_reset_is_picked_again(open_page, pico):
    owner = open_page(pico)
    owner.connect()
    owner.go_to("answer")
    owner.choose("source", "knobs")
    owner.page.evaluate("bench.isGranted = false")
    owner.go_to("install")
    owner.press("Install")
    owner.sees("The board is not on USB")
    owner.page.wait_for_timeout(1000)
    owner.press("Pick it again")
    owner.sees("is running on the board")


@pytest.mark.parametrize("most_baud", [921_600, 115_200])
def test_a_new_esp32_is_flashed_after_asking(open_page, most_baud):
    with EspRom(most_baud=most_baud) as rom:
        owner, image = open_page(OnAPty(os.open(rom.port, os.O_RDWR))), download()
        owner.press("Connect")
        owner.sees("No MicroPython answers")
        choice = owner.page.get_by_label("Which board do you have?")
        choice.select_option("waveshare-esp32-s3-rs485-can")
        owner.give("Choose the file", "wrong.bin", image)
        owner.sees("wrong.bin is for an ESP32, and this board has an ESP32-S3")
        owner.give("Choose the file", "s3.bin", download("esp32s3"))
        owner.press("Erase and write")
        owner.sees("This board has an ESP32, and the image is for an ESP32-S3. Nothing was erased")
        choice.select_option("esp32")
        owner.give("Choose the file", "right.bin", image)
        owner.sees("Erase the board?")
        assert owner.accessibility_faults() == []
        assert set(rom.flash) == {0x5A}
        owner.press("Erase and write")
        owner.sees("Starting MicroPython")
        owner.page.close()
    assert rom.flash[0x1000:][: len(image)] == image and rom.flash[-1] == 0xFF
