"""A module that the boot unloads leaves the RAM only if nothing lasting holds any of its code."""

import gc
from types import FunctionType, ModuleType

import pytest

from soco_tools._basics.resources import board_names
from soco_tools._bike.config.load import load_profile
from support.configs import make_flash
from support.radio_packs import jbd
from support.rig import Rig

BY_RADIO = "source.type = 'jbd'\nlink.bluetooth = 'C8:47:8C:00:00:01'\n"
GAUGE = "source.fallback = 'gauge'\nsource.charge = 'gauge'\n"
UNLOADED = ("soco_bms._boot", "soco_bms.hardware", "soco_bms._parts.")


def code_held_by(root):
    """The firmware's functions and classes that it leads to, by their modules and names."""
    seen, waiting, held = set(), [root], set()
    while waiting:
        each = waiting.pop()
        kind = each if isinstance(each, FunctionType | type) else type(each)
        if id(each) in seen or isinstance(each, ModuleType) or "soco_tools" in kind.__module__:
            continue
        seen.add(id(each))
        held.add(f"{kind.__module__}:{kind.__qualname__}")
        if isinstance(each, FunctionType):
            waiting += each.__closure__ or ()
        elif not isinstance(each, type):
            waiting += gc.get_referents(each)
    return held


@pytest.mark.parametrize(
    "board, more",
    [(name, "") for name in board_names() if load_profile(name).has_radio] + [("pico-w", GAUGE)],
)
def test_a_ride_over_bluetooth_holds_no_code_of_the_boot(board, more, tmp_path):
    rig = Rig(make_flash(tmp_path, BY_RADIO + more, board), in_range=[jbd()])
    rig.ride()
    assert rig.told(3000)
    held = code_held_by(rig.bms)
    assert "soco_bms.radio.reader:Reader" in held
    assert not [name for name in held if name.startswith(UNLOADED)]
