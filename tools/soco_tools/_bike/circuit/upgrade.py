"""What has to change in a circuit that was built by an older release's manual."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..._basics.resources import board_names
from ..config.load import load_profile
from .names import GROUND_POINT, PLUG_PIN_GROUND, bus_names

OUTDATED_RELEASES = ("1.0.0", "1.1.0")
_NO_5V_MODULE = (
    "On a Pico 2, replace a 5 V MAX485 with a 3.3 V module. The chip may not see its zeros."
)


class Rewiring(NamedTuple):
    text: str
    # The bike is not safe to ride without it.
    is_urgent: bool = False


def rewirings(
    old_version: str | None,
    resolved: Mapping[str, Any] | None = None,
    chip: str | None = None,
    transceiver: str | None = None,
) -> list[Rewiring]:
    """What is not given may be anything. `chip` is the real one: a Pico 2 can run as `pico`."""
    if chip == "rp2350" and transceiver == "5v":
        urgent = Rewiring(_NO_5V_MODULE, is_urgent=True)
        return [urgent, *rewirings(old_version, resolved, chip, "3.3v")]
    if old_version not in OUTDATED_RELEASES:
        return []
    board = (resolved or {}).get("board")
    profile = load_profile(str(board)) if board in board_names() else None
    source = (resolved or {}).get("source")
    has_divider = not isinstance(source, dict) or "gauge" in source
    link = source.get("link", {}) if isinstance(source, dict) else None
    has_wired_bms = not isinstance(link, dict) or "uart" in link
    names = bus_names(resolved)
    is_first = old_version == "1.0.0"
    has_module = not names.is_built_in
    may_be_5v = has_module and transceiver != "3.3v"
    # Release 1.0.0 ran a Pico 2 with the Pico's profile.
    pico_2_profiles = ("rp2040", "rp2350") if is_first else ("rp2350",)
    may_be_pico_2 = chip == "rp2350" if chip else not profile or profile.chip in pico_2_profiles
    on_pin = f" ({names.de})" if resolved and names.de else ""
    candidates = {
        Rewiring(
            f"Replace the 10 kOhm from the transceiver's DE{on_pin} to ground with 680 Ohm. "
            "With 10 kOhm, the module can jam the dashboard and the controller at each start.",
            is_urgent=True,
        ): is_first and has_module and names.de is not None,
        Rewiring(
            "Replace the single plug under the seat with a Y lead that carries all four wires, "
            "and try the interlock. Without it, the bike can drive off with the charger in.",
            is_urgent=True,
        ): is_first,
        Rewiring(
            f"Keep one ground wire, to {GROUND_POINT}. Remove the board's wire to the plug's "
            f"pin {PLUG_PIN_GROUND}, and check that the supply's fuse is rated for 32 V DC."
        ): is_first,
        Rewiring(
            "Take the divider's fuse out, and check that it is rated for 125 V DC. Move the "
            "divider's 10 kOhm from P- to the board's ground, at the board. Test the divider "
            "before it meets the pin again, as in the wiring steps, and calibrate."
        ): is_first and has_divider,
        Rewiring(
            "On an M5 Atom, take the knob or the isolator off the Grove socket's 5 V, and feed "
            "it from a 3.3 V regulator."
        ): is_first and (profile is None or not profile.kit.has_3v3),
        Rewiring("If the transceiver is a 5 V MAX485, add R4: 10 kOhm from its DI to ground."): (
            is_first and may_be_5v and chip != "rp2350"
        ),
        Rewiring(
            "If the BMS link has an unregulated isolated converter, add R9: 100 Ohm, 0.5 W, "
            "across its output."
        ): is_first and has_wired_bms,
        Rewiring(_NO_5V_MODULE): may_be_pico_2 and may_be_5v,
        Rewiring(
            "Test the divider with the ignition off and USB unplugged: the board's 3.3 V pin "
            "must fall under 0.8 V, or the board may not start. If not, fit 1 kOhm from it to GND."
        ): has_divider,
    }
    return [rewiring for rewiring, applies in candidates.items() if applies]
