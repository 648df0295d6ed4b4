"""Fills in every default, so that the firmware has none of its own to drift apart."""

from typing import Any

from soco_bms import fields
from soco_bms.messages import SERIAL_LENGTH
from soco_bms.storage import CONFIG_FORMAT

from ..errors import UserError
from .load import load_profile
from .pins import PinPlan, overlay
from .schema import Config, Pack, Profile

DEFAULT_SOC_PCT = 50
DEFAULT_TEMP_C = 25
# Empty and full. The stock 17S pack cuts off near 52 V and is full at 71.4 V.
_CELL_SPAN_MV = {"nmc": (3060, 4200), "lfp": (2800, 3450)}


def voltage_span_v(pack: Pack) -> list[int]:
    curve_mv = pack.rest_curve_mv or _CELL_SPAN_MV[pack.chemistry]
    return [round(pack.cells * cell_mv / 1000) for cell_mv in (curve_mv[0], curve_mv[-1])]


def emulator_config(config: Config) -> dict[str, Any]:
    """The part that needs no board."""
    empty_v, full_v = voltage_span_v(config.pack)
    soc_pct = config.values.get("soc", DEFAULT_SOC_PCT)
    defaults = dict.fromkeys(fields.NAMES, 0) | {
        "voltage": round(empty_v + (full_v - empty_v) * soc_pct / 100),
        "soc": DEFAULT_SOC_PCT,
        "temp": DEFAULT_TEMP_C,
    }
    return {
        "serial": config.pack.serial.ljust(SERIAL_LENGTH),
        "source": {
            "type": config.source.type,
            "hold_ms": round(config.source.hold_s * 1000),
            "values": config.values,
            "defaults": defaults,
        },
    }


def board_config(board: str, config: Config) -> dict[str, Any]:
    profile = load_profile(board)
    plan = PinPlan(profile)
    bus = overlay(profile.bus, config.bus)
    resolved: dict[str, Any] = emulator_config(config) | {
        "format": CONFIG_FORMAT,
        "board": board,
        "port": plan.chip.port,
        "hold_high": profile.hold_high,
        "bus": plan.uart("bus", bus) | {"min_delay_us": round(bus.min_delay_ms * 1000)},
        "display": plan.display(overlay(profile.display, config.display)),
        "led": plan.led(overlay(profile.led, config.led)),
        "watchdog": config.watchdog.enabled,
    }
    if config.source.type == "knobs":
        resolved["source"]["knobs"] = _knobs(config, profile, plan)
    return resolved


def _knobs(config: Config, profile: Profile, plan: PinPlan) -> list[dict[str, Any]]:
    wanted = [(knob.pin, knob.ranges) for knob in config.knob]
    if not wanted:
        sweep = {"soc": [0, 100], "voltage": voltage_span_v(config.pack)}
        wanted = [(None, {name: sweep[name] for name in sweep if name not in config.values})]
    free_pins = (pin for pin in profile.knob_pins if pin not in [pin for pin, _ in wanted])
    setters = dict.fromkeys(config.values, "[values]")
    knobs = []
    for number, (pin, ranges) in enumerate(wanted, 1):
        for name in ranges:
            if name in setters:
                raise UserError(f"knob {number}: {name} is already set by {setters[name]}")
            setters[name] = f"knob {number}"
        pin = next(free_pins, None) if pin is None else pin
        knobs.append({"pin": plan.analog(f"knob {number}.pin", pin), "fields": ranges})
    return knobs


def cautions(config: Config) -> list[str]:
    """What is allowed, but may not be meant."""
    notes = fields.consequences(config.values)
    if config.source.type == "knobs":
        for number, knob in enumerate(config.knob, 1):
            highest = {name: max(ends) for name, ends in knob.ranges.items()}
            notes += [f"at one end of knob {number}, {n}" for n in fields.consequences(highest)]
    elif config.knob:
        notes.append(f'[[knob]] is not used, since the source\'s type is "{config.source.type}"')
    if config.source.type == "fixed" and "soc" not in config.values:
        notes.append(f"[values] has no soc, so the gauge will stand at {DEFAULT_SOC_PCT} %")
    return notes
