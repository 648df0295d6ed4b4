"""Runs the portable tests under CPython and under the real MicroPython unix port."""

import importlib
import importlib.util
import pkgutil

import pytest

import portable
from bench.unix_port import run_micropython
from helpers import make_flash
from soco_tools.resources import board_names

CASES = [
    f"{module.name}.{name}"
    for module in pkgutil.iter_modules(portable.__path__)
    for name in vars(importlib.import_module(f"portable.{module.name}"))
    if name.startswith("test_")
]


def need_unix_port():
    if not importlib.util.find_spec("micropython_unix"):
        pytest.skip("the MicroPython unix port is only packaged for Linux")


def on_cpython(case, flash):
    module, name = case.split(".")
    getattr(importlib.import_module(f"portable.{module}"), name)(flash)


def on_micropython(case, flash):
    need_unix_port()
    module, name = case.split(".")
    code = (
        f"import sys; from portable.{module} import {name}; {name}({flash!r}); "
        "print('passed on', sys.implementation.name)"
    )
    output = run_micropython(code)
    assert output.endswith("passed on micropython\n"), output


RUNTIMES = pytest.mark.parametrize("run", [on_cpython, on_micropython])


@RUNTIMES
@pytest.mark.parametrize("case", CASES)
def test_case(run, case, tmp_path):
    run(case, make_flash(tmp_path))


@RUNTIMES
@pytest.mark.parametrize("board", board_names())
def test_board_profile(run, board, tmp_path):
    run("profiles.check_board", make_flash(tmp_path, "[watchdog]\nenabled = true", board))


def test_a_long_ride_leaks_nothing(tmp_path):
    """`make bench` makes it a million polls."""
    need_unix_port()
    output = run_micropython(
        f"from portable.soak import soak; print(*soak({make_flash(tmp_path)!r}, 20_000))"
    )
    replies, used_before, used_after = map(int, output.split())
    assert replies == 20_000
    assert used_after <= used_before + 1024
