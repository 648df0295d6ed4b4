"""The module paths of earlier releases. test_released.py has the names in them."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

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
