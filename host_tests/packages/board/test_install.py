"""`install` against stand-ins for the board. chip/test_flashing.py has an emulated Pico."""

import math
import random
import re
import shlex

import pytest
from soco_tools.remote import NoAnswerError, Remote

from soco_tools._basics.errors import UserError
from soco_tools._board import install
from soco_tools._board.repl import BoardError
from soco_tools._firmware import transfer
from soco_tools.cli._views.progress import shown
from support import manual
from support.flash import FILESYSTEMS, Board, Flash
from support.paths import ROOT

pytestmark = pytest.mark.slow

OURS = (ROOT / "firmware/boot.py").read_bytes()


@pytest.mark.parametrize("filesystem", FILESYSTEMS)
def test_an_install_over_another_replaces_ours_and_keeps_the_owners(
    filesystem, install_on, tmp_path
):
    board, changed = Board(Flash(tmp_path, filesystem)), OURS + b"import webrepl\n"
    owners = {"boot.py.bak": b"1", "main.py": b"2", "lib/x.py": b"3", "soco_settings.json": b"4"}
    old = {"lib/soco_bms/gone/x.py": b"", "soco_config.json": b"{}", "soco_staging/old/x": b""}
    board.flash.write(owners | old | {"boot.py": changed})
    install_on(board, config=ROOT / "examples/gauge-17s.toml")
    files = board.flash.files()
    assert files.items() >= (owners | {"boot.py": OURS, "boot.py.bak.bak": changed}).items()
    assert old.keys() & files.keys() == {"soco_config.json"}
    assert b'"gauge"' in files["soco_config.json"] and "lib/soco_bms/__init__.py" in files
    assert "kept as /boot.py.bak.bak" in board.said[-1]
    board.said.clear()
    install_on(board)
    assert board.flash.files() == files
    assert any("17S NMC" in line for line in board.said)


@pytest.mark.parametrize("boot", [b"import soco_bms\n", OURS + b"x = 1\n", OURS], ids=len)
def test_the_manuals_mip_steps_keep_an_owners_boot_file(boot, tmp_path):
    (line,) = [line for line in manual.commands("mpremote") if ":boot.py" in line]
    _, verb, script, *rest = shlex.split(line)
    assert (verb, rest) == ("run", ["+", "cp", "firmware/boot.py", ":boot.py"])
    flash = Flash(tmp_path)
    flash.write({"boot.py": boot})
    flash.run((ROOT / script).read_text())
    assert flash.files() == {"boot.py" if boot == OURS else "boot.py.bak": boot}


# From mpconfigboard.h and the variants of MicroPython's boards, 1.24 to 1.29.
MACHINES = {
    "Generic ESP32 module with ESP32": "esp32",
    "Generic ESP32 module with SPIRAM with ESP32": "esp32",
    "Generic ESP32 module with ESP32-D2WD": "esp32",
    "Generic ESP32 module with ESP32-UNICORE": "esp32",
    "M5Stack ATOM with ESP32-PICO-D4": "esp32",
    "Generic ESP32S3 module with Octal-SPIRAM with ESP32S3": "waveshare-esp32-s3-rs485-can",
    "Arduino Nano ESP32 with ESP32S3": "waveshare-esp32-s3-rs485-can",
    "OMGS3 with ESP32-S3-PICO-1-N8R2": "waveshare-esp32-s3-rs485-can",
    "Raspberry Pi Pico with RP2040": "pico",
    "Raspberry Pi Pico2 with RP2350": "pico",
    "Raspberry Pi Pico2 with RP2350-RISCV": "pico",
    "ESP32C2 module with ESP32C2": None,
    "ESP32C3 module with ESP32C3": None,
    "LOLIN_C3_MINI with ESP32-C3FH4": None,
    "ESP32C5 module with ESP32C5": None,
    "M5Stack NanoC6 with ESP32C6": None,
    "Generic ESP32S2 module with ESP32S2": None,
    "LOLIN_S2_MINI with ESP32-S2FN4R2": None,
    "Generic ESP32P4 module with WIFI module of external ESP32C6 with ESP32P4": None,
}


@pytest.mark.parametrize(
    ("image", "charge", "is_warned"),
    [("", "gauge", True), ("", "bms", False), (" with Octal-SPIRAM", "gauge", False)],
)
def test_a_waveshare_s3_is_told_when_its_image_leaves_too_little_ram(image, charge, is_warned):
    text = f"source = {{type = 'jk', charge = '{charge}'}}\nlink.bluetooth = 'C8:47:8C:00:00:01'"
    facts = {"version": "1.28.0", "port": "esp32", "has_bluetooth": True, "has_main": False}
    facts |= {"machine": f"Generic ESP32S3 module{image} with ESP32S3", "config_text": None}
    notes = install.plan_install("waveshare-esp32-s3-rs485-can", text, None, facts).notes
    assert any("ESP32_GENERIC_S3-SPIRAM_OCT" in note for note in notes) == is_warned


@pytest.mark.parametrize("machine", MACHINES)
def test_only_the_right_chip_gets_a_copy(machine, install_on):
    class CopyBeganError(Exception):
        pass

    def copy(*_):
        raise CopyBeganError

    def answer(*_):
        port = "rp2" if "Pico" in machine else "esp32"
        return {"version": "1.28.0", "port": port, "machine": machine, "mpy": 6} | dict.fromkeys(
            ("has_main", "config_text")
        )

    board = Board(None)
    board.evaluate, board.run = answer, copy
    for name in ("pico", "esp32", "waveshare-esp32-s3-rs485-can"):
        fits = name == MACHINES[machine]
        with pytest.raises(CopyBeganError) if fits else pytest.raises(UserError, match="not fit"):
            install_on(board, name)


@pytest.mark.parametrize(
    ("machine", "has_bluetooth", "name", "words"),
    [
        ("Pico with RP2040", False, "pico-w", "refused: .*no Bluetooth.*--board pico$"),
        ("Pico with RP2040", False, "pico2", "refused: .*--board pico$"),
        ("Pico W with RP2040", True, "pico", "Note: .*--board pico-w uses"),
        ("Pico W with RP2040", True, "pico-w", "^Found.*\nSource.*\nCopying"),
        ("Pico2 with RP2350", False, "pico2", "^Found.*\nSource.*\nCopying"),
        ("Pico 2 W with RP2350", True, "pico-w", "refused: .*--board pico2-w$"),
        ("Pico 2 W with RP2350", True, "pico2-w", "^Found.*\nSource.*\nCopying"),
    ],
)
def test_the_picos_are_told_apart(machine, has_bluetooth, name, words, install_on, tmp_path):
    board = Board(Flash(tmp_path), f"Raspberry Pi {machine}")
    board._identity += "class Radio: BLE = 1\nsys.modules['bluetooth'] = Radio\n" * has_bluetooth
    try:
        install_on(board, name)
    except UserError as error:
        board.said.append(f"refused: {error}")
    assert re.search(words, "\n".join(board.said))


def test_a_bluetooth_link_needs_an_image_with_bluetooth(install_on, tmp_path):
    board = Board(Flash(tmp_path, "esp32"), "Generic ESP32 module with ESP32")
    with pytest.raises(UserError, match="no bluetooth module"):
        install_on(board, "esp32", ROOT / "examples/bluetooth.toml")


def test_a_board_that_is_still_booting_is_asked_again(install_on, tmp_path):
    board = Board(Flash(tmp_path, "esp32"), "Generic ESP32 module with ESP32", missed_count=2)
    install_on(board, "esp32")
    assert board.flash.files()["boot.py"] == OURS
    board.missed_count = 100
    with pytest.raises(UserError, match=r"no MicroPython prompt.*stopped answering"):
        install_on(board, "esp32")
    assert board.missed_count == 97


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("uname", "^the board is out of memory: .*\n.*board restart --without-emulator"),
        ("a2b_base64", "^the board is out of memory: .*\n.*board restart --without-emulator"),
        ("bms.report", "^installed, but the board is out of memory: .*make"),
    ],
)
def test_out_of_memory_at_any_step_is_said(step, words, install_on, monkeypatch, tmp_path):
    def run(code, timeout_s=None):
        if step in code:
            raise BoardError("MemoryError: memory allocation failed, allocating 1024 bytes")
        return Board.run(board, code)

    board = Board(Flash(tmp_path))
    board.run = run
    monkeypatch.setattr(install, "_RESTART_S", 0.05)
    with pytest.raises(UserError, match=words):
        install_on(board)


def short_of_memory(board, problem_afterwards=None):
    """No file can be copied until the board has started without Soco BMS."""

    def run(code, timeout_s=None):
        if "_file = open" in code and not getattr(board, "has_soft_reset_while_off", False):
            raise BoardError("MemoryError: memory allocation failed, allocating 1148 bytes")
        if "_file = open" in code and problem_afterwards:
            raise BoardError(problem_afterwards)
        return Board.run(board, code)

    board.run = run
    return board


def test_a_board_that_is_short_of_memory_is_installed_without_its_firmware(install_on, tmp_path):
    board = short_of_memory(Board(Flash(tmp_path)))
    install_on(board)
    assert board.flash.files()["boot.py"] == OURS and "soco_off" not in board.flash.files()
    assert any("the old firmware is stopped" in line for line in board.said)


def test_a_firmware_that_was_stopped_in_vain_is_started_again(install_on, tmp_path):
    board = short_of_memory(Board(Flash(tmp_path)), "OSError: the flash is full")
    with pytest.raises(UserError, match="flash is full"):
        install_on(board)
    assert board.reset_count == 1 and "soco_off" not in board.flash.files()


def test_a_firmware_that_does_not_fit_says_what_to_leave_out(install_on, tmp_path):
    board = Board(Flash(tmp_path))
    board._identity += "bms.report = lambda: dict(running=False, reason='MemoryError: ')\n"
    with pytest.raises(UserError, match=r"out of memory: .*leave out"):
        install_on(board)


def test_an_install_on_a_board_that_is_switched_off_says_how_to_start_it(install_on, tmp_path):
    board = Board(Flash(tmp_path))
    reason = "remove the file soco_off and reset to start it"
    board._identity += f"bms.report = lambda: dict(running=False, reason={reason!r})\n"
    with pytest.raises(UserError, match=r"^installed, .*switched off.*board restart --port COM3"):
        install_on(board)


def test_progress_names_each_stage_and_file_in_plain_lines(install_on, tmp_path):
    board = Board(Flash(tmp_path))
    install_on(board, stage=shown(board.said.append))
    assert board.said[0].startswith("Looking for") and board.said[-1] == "Restarting the board"
    counted = [line.split(maxsplit=1) for line in board.said if line.startswith("  ")]
    total = sum(max(1, math.ceil(len(data) / 1536)) for data in board.flash.files().values())
    assert [count for count, _ in counted] == [f"{n + 1}/{total}" for n in range(total)]
    assert {name.partition(", part ")[0] for _, name in counted} == board.flash.files().keys()


@pytest.mark.parametrize("filesystem", FILESYSTEMS)
def test_files_of_any_size_arrive_whole_or_fail(filesystem, tmp_path):
    sizes = (0, 1, 1535, 1536, 1537, 3072, 20_000)
    files = {f"a/b {size}/it's": random.Random(size).randbytes(size) for size in sizes}
    flash = Flash(tmp_path, filesystem)
    flash.run("".join(script.code for script in transfer.scripts(files, "/new")))
    assert flash.files() == {f"new/{name}": content for name, content in files.items()}
    first, *middle, _ = transfer.scripts({"big": bytes(5000)}, "/more")
    with pytest.raises(AssertionError, match="OSError"):
        flash.run(f"{first.code}for _ in range(400): exec({middle[0].code!r})")


def test_mpremote_is_followed_line_by_line_and_ended_if_it_hangs(tmp_path):
    (tmp_path / "mpremote.py").write_text("import time\nprint('cp a :a')\ntime.sleep(600)")

    class SeenError(Exception):
        pass

    def see(line):
        raise SeenError(line)

    with pytest.raises(SeenError, match=r"^cp a :a$"):
        Remote("COM3").run("cp", timeout_s=60, folder=tmp_path, on_line=see)
    with pytest.raises(NoAnswerError, match="no answer on COM3"):
        Remote("COM3").run("cp", timeout_s=0.1, folder=tmp_path)


def test_a_memory_error_in_any_script_comes_with_advice(tmp_path):
    (tmp_path / "mpremote.py").write_text("raise SystemExit('MemoryError: allocating 9 bytes')")
    with pytest.raises(NoAnswerError, match=r"^the board is out of memory: restart"):
        Remote("COM3").run("exec", timeout_s=60, folder=tmp_path)


@pytest.mark.parametrize("version", ["1.24.1", "1.28.0"])
def test_an_old_micropython_is_installed_on_with_the_advice_to_update(
    version, install_on, tmp_path
):
    board = Board(Flash(tmp_path))
    board._identity += f"""
class Sys:
    platform = 'rp2'
    class implementation:
        version = {tuple(map(int, version.split(".")))}
sys.modules['sys'] = Sys
"""
    install_on(board)
    advice = re.search(r"1\.28 or newer is better.*\n.* setup --port COM3", "\n".join(board.said))
    assert bool(advice) == (version == "1.24.1") and "boot.py" in board.flash.files()


def test_a_board_that_missed_its_reset_is_asked_again(install_on, tmp_path, monkeypatch, capsys):
    class Deaf(Board):
        def run(self, code, timeout_s=None):
            return super().run("_kept = None\n" * (self.reset_count == 1) + code)

    monkeypatch.setattr(install, "_RESTART_S", 10)
    board = Deaf(Flash(tmp_path))
    install_on(board)
    assert board.reset_count == 2 and "is running on COM3" in capsys.readouterr().out
