"""The `source` part of the firmware's configuration: what needs no board, then the pins."""

from typing import TYPE_CHECKING

from soco_bms import fields, packs

from ..._basics.errors import UserError
from .bluetooth import how_to_find_address, protocols_by_radio
from .curves import charged_v, empty_mv, estimator_settings
from .pins import PinPlan, overlay
from .schema import Config, Link, Pack, Profile

if TYPE_CHECKING:
    from soco_bms.shapes.config import (
        GaugeConfig,
        KnobConfig,
        LinkConfig,
        NtcConfig,
        PackConfig,
        SourceConfig,
    )

DEFAULT_SOC_PCT = 50
DEFAULT_TEMP_C = 25
# Empty and full. The stock 17S pack cuts off near 52 V and is full at 71.4 V.
_CELL_SPAN_MV = {"nmc": (3060, 4200), "lfp": (2800, 3450)}


def kind_of(source_type: str) -> str:
    return "pack" if source_type in ("auto", *packs.ALL_NAMES) else source_type


def protocols_at(source_type: str, address: int) -> list[str]:
    """Returns the protocols to try. Raises ValueError if none of them has this address."""
    names = packs.NAMES if source_type == "auto" else (source_type,)
    ranges = {name: packs.load(name).addresses for name in names}
    if fitting := [name for name in names if address in ranges[name]]:
        return fitting
    lowest, highest = min(r[0] for r in ranges.values()), max(r[-1] for r in ranges.values())
    span = f"from {lowest} to {highest}" if highest > lowest else f"only {lowest}"
    raise ValueError(f"{source_type} takes an address {span}, not {address}")


def _voltage_span_v(pack: Pack) -> list[int]:
    curve_mv = pack.rest_curve_mv or _CELL_SPAN_MV[pack.chemistry]
    return [round(pack.cells * cell_mv / 1000) for cell_mv in (curve_mv[0], curve_mv[-1])]


def source_config(config: Config) -> "SourceConfig":
    source = config.source
    kinds = [kind_of(source.type), *([source.fallback] if source.fallback else [])]
    if source.fallback and (kinds[0] not in ("pack", "gauge", "own") or kinds[0] == kinds[1]):
        raise UserError(
            f'source.fallback: "{source.type}" cannot fall back on "{source.fallback}"'
        )
    if source.fallback == "fixed" and "soc" not in config.values:
        raise UserError('source.fallback: "fixed" needs the charge to show, as soc under [values]')
    if source.charge == "gauge" and kinds[0] not in ("pack", "gauge"):
        raise UserError(
            'source.charge: "gauge" takes its readings from a BMS, and the type is '
            f'"{source.type}". Name your BMS as the type, or for a divider write type = "gauge"'
        )
    empty_v, full_v = _voltage_span_v(config.pack)
    soc_pct = config.values.get("soc", DEFAULT_SOC_PCT)
    defaults = {
        "voltage": round(empty_v + (full_v - empty_v) * soc_pct / 100),
        "soc": DEFAULT_SOC_PCT,
        "temp": DEFAULT_TEMP_C,
    }
    resolved: SourceConfig = {
        "kinds": kinds,
        "hold_ms": round(source.hold_s * 1000),
        "keeps_holding": source.keep_holding,
        "charge_ma": round(config.charging.min_current_a * 1000),
        "is_charge_ma_set": "min_current_a" in config.charging.model_fields_set,
        "charge_after_ms": round(config.charging.after_s * 1000),
        "values": config.values,
        "defaults": dict.fromkeys(fields.NAMES, 0) | defaults,
    }
    if "pack" in kinds:
        resolved["link"] = _link(source.type, config.link)
        if config.link.ignore_probes:
            resolved["link"]["ignored_probes"] = config.link.ignore_probes
        if source.charge == "gauge":
            resolved["link"]["gauge"] = _pack(config.pack)
    return resolved


def _pack(pack: Pack) -> "PackConfig":
    cells, capacity_mah, curve_mv = estimator_settings(pack)
    return {
        "cells": cells,
        "capacity_mah": capacity_mah,
        "rest_curve_mv": curve_mv,
        "empty_mv": empty_mv(pack),
    }


def link_config(
    protocols: list[str], address: int, baud_rate: int | None, is_current_inverted: bool
) -> "LinkConfig":
    """Returns a link's settings, without a board's pins, or a radio's address."""
    return {
        "protocols": protocols,
        "address": address,
        "baud_rate": baud_rate,
        "is_current_inverted": is_current_inverted,
    }


def _link(source_type: str, link: Link) -> "LinkConfig":
    if addresses := link.bluetooth_addresses:
        by_radio = link_config(protocols_by_radio(source_type), 1, None, link.invert_current)
        by_radio["bluetooth"] = addresses[0]
        by_radio["password"] = link.password
        if len(addresses) > 1:
            by_radio["packs"] = addresses
        return by_radio
    if source_type == "jk-ble":
        raise UserError(
            'source.type: "jk-ble" needs the BMS\'s address, as bluetooth under [link]\n'
            + how_to_find_address()
        )
    try:
        protocols = protocols_at(source_type, link.address)
    except ValueError as error:
        raise UserError(f"link.address: {error}") from None
    return link_config(protocols, link.address, link.baud, link.invert_current)


def add_pins(source: "SourceConfig", config: Config, profile: Profile, plan: PinPlan) -> None:
    if "pack" in source["kinds"] and not config.link.bluetooth:
        pins = plan.uart("link", overlay(profile.link, config.link))
        source["link"] = {**source["link"], **pins}
    if "gauge" in source["kinds"]:
        source["gauge"] = _gauge(config, plan)
    if "knobs" in source["kinds"]:
        source["knobs"] = _knobs(config, plan)


def _gauge(config: Config, plan: PinPlan) -> "GaugeConfig":
    gauge = config.gauge
    ratio = (gauge.top_kohm + gauge.bottom_kohm) / gauge.bottom_kohm
    full_v = charged_v(config.pack)
    if full_v / ratio > plan.chip.adc_linear_v:
        least_kohm = gauge.bottom_kohm * (full_v / plan.chip.adc_linear_v - 1)
        raise UserError(
            f"gauge.top_kohm: {full_v:.1f} V would put {full_v / ratio:.2f} V on the pin, and "
            f"this board reads up to {plan.chip.adc_linear_v} V; fit over {least_kohm:.0f} kOhm"
        )
    ntc: NtcConfig | None = None
    if gauge.ntc_pin is not None:
        ntc = {
            "pin": plan.analog("gauge.ntc_pin", gauge.ntc_pin),
            "series_share": gauge.ntc_series_kohm / gauge.ntc_kohm,
            "beta": gauge.ntc_beta,
        }
    return {
        "pin": plan.analog("gauge.pin", gauge.pin, [knob.pin for knob in config.knob]),
        "ratio": ratio,
        "ntc": ntc,
        **_pack(config.pack),
    }


def _knobs(config: Config, plan: PinPlan) -> "list[KnobConfig]":
    wanted = [(knob.pin, knob.ranges) for knob in config.knob]
    if not wanted:
        sweep = {"soc": [0, 100], "voltage": _voltage_span_v(config.pack)}
        wanted = [(None, {name: sweep[name] for name in sweep if name not in config.values})]
    setters = dict.fromkeys(config.values, "[values]")
    knobs: list[KnobConfig] = []
    for number, (pin, ranges) in enumerate(wanted, 1):
        for name in ranges:
            if name in setters:
                raise UserError(f"knob {number}: {name} is already set by {setters[name]}")
            setters[name] = f"knob {number}"
        pin = plan.analog(f"knob {number}.pin", pin, [pin for pin, _ in wanted])
        knobs.append({"pin": pin, "fields": ranges})
    return knobs
