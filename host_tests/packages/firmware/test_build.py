import ast
import json
import re

import pytest

from soco_tools import remote
from soco_tools._basics.errors import UserError
from soco_tools._firmware.build import write_folder
from soco_tools._firmware.micropython import check_version
from soco_tools._firmware.slim import slimmed, with_absolute_imports
from soco_tools.bootfile import name_to_keep
from support.commands import one_line_failure, soco
from support.paths import ROOT

pytestmark = pytest.mark.slow


def build(out, *words):
    return soco("build", "--board", "pico", "--out", out, *words)


def test_the_folder_holds_boot_the_compiled_package_and_the_configuration(tmp_path):
    assert build(tmp_path).returncode == 0
    assert "bms = start()" in (tmp_path / "boot.py").read_text()
    assert (tmp_path / "lib/soco_bms/__init__.mpy").read_bytes()[:2] == b"M\x06"
    assert json.loads((tmp_path / "soco_config.json").read_text())["format"] == 1


def test_building_again_drops_stale_modules_and_keeps_other_files(tmp_path):
    build(tmp_path)
    stale, settings = tmp_path / "lib/soco_bms/app.py", tmp_path / "soco_settings.json"
    stale.touch()
    settings.touch()
    assert build(tmp_path).returncode == 0
    assert settings.exists() and not stale.exists()


def test_somebody_elses_boot_file_is_not_overwritten(tmp_path):
    (tmp_path / "boot.py").write_text("mine")
    assert "not from an earlier build" in one_line_failure(build(tmp_path))
    assert "is a file" in one_line_failure(build(tmp_path / "boot.py"))
    assert (tmp_path / "boot.py").read_text() == "mine"


def test_a_changed_boot_file_in_an_earlier_build_is_kept(tmp_path):
    ours, boot = (ROOT / "firmware/boot.py").read_bytes(), tmp_path / "boot.py"
    files = {"boot.py": ours, "soco_config.json": b"{}"}
    assert [write_folder(files, tmp_path) for _ in range(2)] == [None, None]
    boot.write_bytes(ours + b"import webrepl\n")
    assert write_folder(files, tmp_path) == "boot.py.bak"
    boot.write_bytes(b"import soco_bms\n")
    assert "kept as " + str(tmp_path / "boot.py.bak.bak") in build(tmp_path).stderr
    assert [path.read_bytes() for path in sorted(tmp_path.glob("boot.py*"))] == [
        ours,
        ours + b"import webrepl\n",
        b"import soco_bms\n",
    ]


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_todays_boot_file_is_known_as_ours(line_end, tmp_path):
    ours = (ROOT / "firmware/boot.py").read_bytes()
    (tmp_path / "boot.py").write_bytes(ours.replace(b"\n", line_end))
    assert name_to_keep(str(tmp_path)) is None, "add its SHA-256 to bootfile.py"


def test_build_says_what_the_board_will_do(tmp_path):
    config = tmp_path / "bike.toml"
    config.write_text((ROOT / "examples/gauge-17s.toml").read_text() + "[[knob]]\nsoc = [0, 9]\n")
    result = build(tmp_path / "out", "--config", config)
    summary, *notes = result.stderr.splitlines()
    assert "17S NMC" in summary and "GP26" in summary
    assert any(note.startswith("Note: ") and "knob" in note for note in notes)
    assert result.stdout == f"Wrote {tmp_path / 'out'}\n"


def test_a_uf2_needs_a_base_and_a_pico(tmp_path):
    assert build(tmp_path / "soco.uf2").returncode == 2
    result = soco("build", "--board", "esp32", "--base", "x.uf2", "--out", tmp_path / "soco.uf2")
    assert result.returncode == 2 and "install" in result.stderr


def test_finding_the_port_never_guesses(monkeypatch):
    adapter, pico, bridge = ("COM3", 0x1A86), ("COM4", 0x2E8A), ("COM5", 0x10C4)
    for ports, found in (([adapter, pico], "COM4"), ([bridge], "COM5")):
        monkeypatch.setattr(remote, "usb_ports", ports.copy)
        assert remote.find_port() == found
    for ports, words in (([], "no board found"), ([adapter, bridge], "COM3, COM5")):
        monkeypatch.setattr(remote, "usb_ports", ports.copy)
        with pytest.raises(UserError, match=words):
            remote.find_port()


def test_install_names_a_missing_port(tmp_path):
    result = soco("install", "--board", "pico", "--port", tmp_path / "tty")
    assert "not found" in one_line_failure(result)


def test_versions_are_compared_as_numbers():
    for version in ("v1.24.0", "1.100.0", "v2.0.0-preview"):
        check_version(version, "it")
    for version in ("1.23.0", "v1.9.4", "unknown"):
        with pytest.raises(UserError, match=r"1\.24 or newer"):
            check_version(version, "it")


def test_slimming_keeps_what_a_const_would_break():
    source = (
        "TYPE_CHECKING = False\nif TYPE_CHECKING:\n    import typing\n"
        "_A = -1\nB = 'b'\n__version__ = '1'\n_LIST = [1]\n"
        "def early(): return _LATE\n_LATE = 2\n_TWICE = 3\n_TWICE = 4"
    )
    assert slimmed(source).split("\n") == [
        *[""] * 3,
        "_A = const(-1)",
        *source.split("\n")[4:],
    ]


def test_imports_become_absolute_and_keep_their_lines():
    source = (
        "import os.path\nfrom .. import clock\ndef f():\n    from .gatt import (\n        Port)"
    )
    assert with_absolute_imports(source, "soco_bms.radio") == (
        "import os.path\nfrom soco_bms import clock\n"
        "def f():\n    from soco_bms.radio.gatt import (\n        Port)"
    )


def test_no_module_imports_a_constant_that_slimming_takes_away():
    trees = [ast.parse(path.read_text()) for path in (ROOT / "firmware").rglob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    names = [node.name for node in nodes if isinstance(node, ast.alias)]
    names += [node.attr for node in nodes if isinstance(node, ast.Attribute)]
    assert "BYTE_US" in names and not [name for name in names if re.match("_[A-Z]", name)]
