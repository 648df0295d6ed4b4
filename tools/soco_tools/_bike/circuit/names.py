"""What the pins and the plug's wires are called, in the steps and in a doctor's verdict."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..._basics.resources import board_names
from ..config.load import load_profile

# Known only for the TC Max, from stprograms/SuperSoco485Monitor.
PLUG_PIN_INTERLOCK = 1
PLUG_PIN_B = 2
PLUG_PIN_A = 3
PLUG_PIN_GROUND = 4
GROUND_POINT = "the bike's ground beside the 12 V tap"


class BusNames(NamedTuple):
    tx: str
    rx: str
    # None if the transceiver switches direction by itself.
    de: str | None
    is_built_in: bool
    a: str = f"pin {PLUG_PIN_A} of the Y lead"
    b: str = f"pin {PLUG_PIN_B} of the Y lead"
    ground: str = GROUND_POINT


def gpio_name(port: object, pin: int) -> str:
    return f"GP{pin}" if port == "rp2" else f"GPIO{pin}"


def bus_names(resolved: Mapping[str, Any] | None) -> BusNames:
    """`resolved` may come from a board, so nothing in it is taken on trust."""
    known = resolved or {}
    bus = known["bus"] if isinstance(known.get("bus"), dict) else {}

    def name(key: str) -> str:
        pin = bus.get(key)
        return gpio_name(known.get("port"), pin) if type(pin) is int else f"the {key.upper()} pin"

    board = known.get("board")
    is_built_in = board in board_names() and load_profile(str(board)).kit.has_transceiver
    has_de = bus.get("de", "unknown") is not None
    return BusNames(name("tx"), name("rx"), name("de") if has_de else None, is_built_in)
