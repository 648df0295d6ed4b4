"""The module paths of earlier releases. test_released.py has the names in them."""

import importlib
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

import soco_tools
from soco_tools._old_paths import HOMES

MODULES = sorted(
    {
        name
        for path in Path(__file__).with_name("released").glob("*/modules.txt")
        for name in path.read_text().split()
    }
    - {"soco_tools.__main__"}
)


def test_every_module_imports_in_a_new_interpreter():
    code = "".join(f"import {name}; {name}\n" for name in reversed(MODULES))
    subprocess.run([sys.executable, "-W", "error", "-c", code], check=True)


@pytest.mark.parametrize("name", ["soco_tools.gone", "soco_tools.workbench.gone"])
def test_a_path_that_never_was_is_not_found(name):
    with pytest.raises(ModuleNotFoundError, match=name):
        importlib.import_module(name)


@pytest.mark.parametrize("old", [old for old, homes in HOMES.items() if homes])
def test_an_old_path_gives_the_very_objects(old):
    module = importlib.import_module(f"soco_tools.{old}")
    homes = [importlib.import_module(f"soco_tools.{home}") for home in HOMES[old]]
    if len(homes) == 1:
        assert module is homes[0]
    for home in homes:
        own = [n for n, it in vars(home).items() if getattr(it, "__module__", 0) == home.__name__]
        assert all(getattr(module, name) is getattr(home, name) for name in own)


def test_a_patch_through_an_old_path_takes_effect():
    from soco_tools._board.usb import find_port

    with mock.patch("soco_tools.remote.usb_ports", lambda: [("COM7", 0x2E8A)]):
        assert find_port() == "COM7"
    with mock.patch("soco_tools.ports.list_ports.comports", list):
        assert importlib.import_module("soco_tools._board.usb").usb_ports() == []


def test_a_patch_reaches_each_part_of_a_parted_module_and_is_undone():
    from soco_tools._board import facts, install

    before_s = install.BOOT_S
    with mock.patch("soco_tools.install.BOOT_S", 0):
        assert (facts.BOOT_S, install.BOOT_S) == (0, 0)
    assert facts.BOOT_S == install.BOOT_S == before_s > 0


@pytest.mark.parametrize("name", ["soco_tools.build", "soco_tools.workbench.plot"])
def test_python_m_takes_an_old_path(name):
    subprocess.run([sys.executable, "-W", "error", "-m", name], check=True)


def test_the_caches_that_git_leaves_in_an_old_folder_hide_nothing(tmp_path):
    (tmp_path / "config/__pycache__").mkdir(parents=True)
    code = (
        f"import soco_tools; soco_tools.__path__.insert(0, {str(tmp_path)!r})\n"
        "import soco_tools.config; print(soco_tools.config.__file__)"
    )
    found = subprocess.check_output([sys.executable, "-c", code], text=True).strip()
    assert Path(found) == Path(soco_tools.__file__).parent / "_bike/config/__init__.py"
