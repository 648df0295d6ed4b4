"""[link] bluetooth and password, and what a build for a radio holds."""

import pytest

from soco_tools._basics.errors import UserError
from soco_tools._bike.config.load import parse_config
from soco_tools._bike.config.review import review
from soco_tools._board.adapter.emulate import emulate
from soco_tools._firmware import build
from support.configs import refusal, resolved
from support.paths import ROOT

ADDRESS = "C8:47:8C:00:00:01"
LINK = f"[link]\nbluetooth = '{ADDRESS}'\n"


def typed(name):
    return f"source.type = '{name}'\n"


@pytest.mark.parametrize("written", [ADDRESS, "c8-47-8c-00-00-01", " c8478C000001 "])
def test_an_address_is_all_that_is_needed_and_takes_no_pins(written):
    config = resolved(f"link.bluetooth = '{written}'\nbus = {{uart=1, tx=4, rx=5}}", "pico-w")
    assert config["has_radio"] and config["source"]["kinds"] == ["pack"]
    assert config["source"]["link"] == {
        "protocols": ["jk-ble", "ant", "jbd", "daly-modbus", "daly"],
        "address": 1,
        "baud_rate": None,
        "is_current_inverted": False,
        "bluetooth": ADDRESS,
        "password": None,
    }


@pytest.mark.parametrize(
    ("names", "protocols"),
    [
        ("jk jk-ble jk-modbus JK_BLE", ["jk-ble"]),
        ("jbd", ["jbd"]),
        ("ant", ["ant"]),
        ("daly daly-modbus", ["daly-modbus", "daly"]),
    ],
)
def test_a_make_chooses_its_protocols(names, protocols):
    for name in names.split():
        assert resolved(typed(name) + LINK, "esp32")["source"]["link"]["protocols"] == protocols


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("link.bluetooth = '6E400001-B5A3-F393-E0A9-E50E24DCCA9E'", "iPhone"),
        ("link.bluetooth = 'C8:47:8C:00:00'", "board scan"),
        ("link.bluetooth = true", "board scan"),
        (f"[link]\nbluetooth = {ADDRESS}", f'write `bluetooth = "{ADDRESS}"`'),
        (typed("eg4") + LINK, "only read over a wire"),
        (typed("foxess") + LINK, "only read over a wire"),
        (typed("jk-ble"), "needs the BMS's address"),
        (LINK + "password = 123456", "quotes, even if they are all digits"),
        (LINK + "password = '12345'", "exactly 6"),
        (LINK + "password = '12345\u00e9'", "exactly 6"),
    ],
)
def test_a_mistake_is_named(text, words):
    assert words in refusal(text)


def test_a_link_needs_a_radio():
    assert "pico2-w, pico-w" in refusal(LINK, "pico2")
    with pytest.raises(UserError, match="a board's radio"):
        emulate("none", None, parse_config(LINK), {}, print)


@pytest.mark.parametrize(
    "lines",
    [
        "password = 975310",
        "password = 097531",
        "password = '9753100'",
        'password = "975310',
        "password = \u201c975310\u201d",
        "Password: 975310",
        "password 975310",
        "password =\n975310",
        "password = [\n975310,,\n]",
        "pasword = '975310'",
        "passwrod = 097531",
        "pin = '975310'",
        "password = '975310'\npassword = '975310'",
        "baud = 1 # password 975310",
        "baud = 9600, password = '975310'",
        "[source]\npassword = '975310'",
        "[bus] password = '975310'",
        "[bus]\nlink = {baud = 1, password = '975310'}",
    ],
)
def test_no_error_repeats_a_password(lines):
    message = refusal(LINK + lines)
    assert "line " in message and "97531" not in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (typed("jbd") + LINK, f"Source: jbd BMS, over Bluetooth at {ADDRESS}"),
        (LINK + "address = 2\ntx = 4\n", "address, tx are not used"),
        (typed("jk") + LINK, "unless the BMS asks"),
        (typed("jbd") + "[link]\n", "no bluetooth address"),
        (typed("gauge") + LINK, "[link] is not used"),
    ],
)
def test_the_review_names_the_link_and_what_is_not_used(text, words):
    lines = review("esp32", parse_config(text + "password = '975310'"))
    assert any(words in line for line in lines) and "975310" not in str(lines)


def modules_of(folder, names=None):
    """Those named, or else all that the folder has."""
    paths = (ROOT / "firmware/soco_bms" / folder).glob("*.py")
    stems = names.split() if names else [path.stem for path in paths]
    return {f"{folder}/{stem}".lstrip("/") for stem in stems}


def test_a_build_holds_only_the_modules_that_it_needs():
    always = modules_of("") | modules_of("instruments")
    always |= modules_of("tracking", "__init__ _pace _recorder backlog controller feeds")
    always |= modules_of("packs", "__init__ reading") | modules_of("sources", "__init__ knobs")
    always |= modules_of("flash") | modules_of("_parts")
    always |= modules_of("gauge", "__init__ curve")
    always -= {"_parts/gauge", "_parts/led"}
    scanning = modules_of("radio", "__init__ adapter led makes survey")
    reading = modules_of("packs") | modules_of("tracking") | modules_of("flash")
    wired = reading | modules_of("sources", "bridge pack")
    linked = reading | modules_of("radio") | modules_of("sources", "bridge radio_pack")
    gauging = modules_of("gauge") | modules_of("flash") | {"_parts/gauge"}
    behind = {"sources/_bms_gauge"}
    for board, text, modules in (
        ("pico", typed("jbd"), wired),
        ("pico-w", "", scanning),
        ("esp32", typed("jbd"), scanning | wired),
        ("pico2-w", LINK, linked),
        ("pico", typed("gauge"), gauging | {"sources/gauge"}),
        ("pico", typed("jbd") + "\nsource.charge = 'gauge'", wired | gauging | behind),
    ):
        files = build.board_files(resolved(text, board), text, is_compiled=False)
        led = {"_parts/led"} if resolved(text, board)["led"] else set()
        expected = {f"lib/soco_bms/{name}.py" for name in always | modules | led}
        assert {name for name in files if name.startswith("lib/")} == expected
