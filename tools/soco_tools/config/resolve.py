"""Fills in every default, so that the firmware has none of its own to drift apart."""

from typing import Any

from soco_bms import fields
from soco_bms.messages import SERIAL_LENGTH
from soco_bms.storage import CONFIG_FORMAT

from .load import load_profile
from .pins import PinPlan, overlay
from .schema import Config
from .sources import DEFAULT_SOC_PCT, add_pins, kind_of, source_config


def emulator_config(config: Config) -> dict[str, Any]:
    """The part that needs no board."""
    return {"serial": config.pack.serial.ljust(SERIAL_LENGTH), "source": source_config(config)}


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
    add_pins(resolved["source"], config, profile, plan)
    return resolved


def cautions(config: Config) -> list[str]:
    """What is allowed, but may not be meant."""
    notes = fields.consequences(config.values)
    kinds = (kind_of(config.source.type), config.source.fallback)
    for table, kind in (("knob", "knobs"), ("link", "pack"), ("gauge", "gauge")):
        if table in config.model_fields_set and kind not in kinds:
            notes.append(
                f'[{table}] is not used, since the source\'s type is "{config.source.type}"'
            )
    for number, knob in enumerate(config.knob if "knobs" in kinds else (), 1):
        highest = {name: max(ends) for name, ends in knob.ranges.items()}
        notes += [f"at one end of knob {number}, {note}" for note in fields.consequences(highest)]
    if kinds[0] == "fixed" and "soc" not in config.values:
        notes.append(f"[values] has no soc, so the gauge will stand at {DEFAULT_SOC_PCT} %")
    if "gauge" in kinds and "top_kohm" not in config.gauge.model_fields_set:
        divider = f"{config.gauge.top_kohm:g} and {config.gauge.bottom_kohm:g} kOhm"
        notes.append(f"[gauge] has no top_kohm, so the divider is taken to be {divider}")
    return notes
