"""Finds the tables and keys of a configuration that will have no effect."""

from collections.abc import Iterator

from .bluetooth import PROTOCOLS_BY_TYPE
from .schema import Config, Table
from .sources import kind_of

_CELL_KEYS = ("cells", "chemistry", "rest_curve_mv")
_WIRED_KEYS = ("address", "baud", "uart", "tx", "rx", "de")
_NTC_KEYS = ("ntc_kohm", "ntc_series_kohm", "ntc_beta")
# A BMS and the gauge always give these; the other fields only sometimes.
_MEASURED = {
    "pack": ("voltage", "soc", "current", "faults", "charging"),
    "gauge": ("voltage", "soc", "faults", "charging"),
    "own": ("soc", "charging"),
}
_TABLE_USERS = {
    "knob": {"knobs"},
    "link": {"pack"},
    "gauge": {"gauge"},
    "charging": {"pack", "own"},
}


def _kinds(config: Config) -> list[str]:
    return [kind_of(name) for name in (config.source.type, config.source.fallback) if name]


def used_values(config: Config) -> dict[str, int]:
    """Returns the entries of [values] that can reach the bike."""
    return {
        name: value
        for name, value in config.values.items()
        if any(name not in _MEASURED.get(kind, ()) for kind in _kinds(config))
    }


def unused_notes(config: Config) -> Iterator[str]:
    source = config.source
    kinds = _kinds(config)
    is_named = "type" in source.model_fields_set
    since = f'the source\'s type is "{source.type}"'
    if not is_named:
        since = 'no type under [source] is given, and the default is "knobs"'
    for table, users in _TABLE_USERS.items():
        if table in config.model_fields_set and users.isdisjoint(kinds):
            yield f"[{table}] is not used, since {since}"
    if "pack" in kinds:
        yield from _link_notes(config)
    if not is_named and not config.knob:
        yield from _knob_by_default(config)
    elif "gauge" not in (*kinds, source.charge):
        idle = (
            "capacity_ah",
            "empty_v",
            *(() if _takes_voltage_from_cells(config) else _CELL_KEYS),
        )
        advice = 'only the gauge needs that, as type, charge or fallback = "gauge" under [source]'
        yield from _idle("pack", _given(config.pack, idle), f"{since}; {advice}")
    overridden = [name for name in config.values if name not in used_values(config)]
    yield from _idle("values", overridden, "the source gives its own")
    if "knobs" in kinds and not config.knob and {"soc", "voltage"} <= set(config.values):
        yield 'the knob drives nothing beside [values]; write type = "fixed" under [source]'
    if "gauge" in kinds and config.gauge.ntc_pin is None:
        yield from _idle("gauge", _given(config.gauge, _NTC_KEYS), "there is no ntc_pin")
    if kinds[0] != "pack":
        yield from _idle("source", _given(source, ("charge",)), "there is no BMS")
    if kinds[0] not in _MEASURED:
        keys = _given(source, ("hold_s", "keep_holding"))
        yield from _idle("source", keys, f'"{source.type}" never stops giving values')
    for name, switched in (("display", config.display), ("led", config.led)):
        if not switched.enabled:
            yield from _idle(name, sorted(switched.model_fields_set - {"enabled"}), "it is off")


def _link_notes(config: Config) -> Iterator[str]:
    """Yields notes on the keys of [link] that a BMS source does not use."""
    link = config.link
    if not link.bluetooth:
        if link.password:
            yield "[link] password is not used, since there is no bluetooth address"
        return
    if wired := [key for key in _WIRED_KEYS if key in link.model_fields_set]:
        verb = "is" if len(wired) == 1 else "are"
        yield f"[link] {', '.join(wired)} {verb} not used, since the link is Bluetooth"
    if link.password and "jbd" not in PROTOCOLS_BY_TYPE.get(config.source.type, ()):
        yield "[link] password is not used unless the BMS asks an ESP32 to pair, as it is no JBD"


def _knob_by_default(config: Config) -> Iterator[str]:
    if _given(config.pack, (*_CELL_KEYS, "capacity_ah", "empty_v")):
        yield (
            "[pack] is not measured: with no type under [source], the board reads a knob. "
            'For a divider write type = "gauge" there, or else "knobs" or your BMS'
        )
    elif len({"soc", "voltage"} & set(config.values)) == 1:
        yield (
            "with no type under [source], the board reads a knob beside [values]. "
            'For constant values write type = "fixed" there'
        )


def _takes_voltage_from_cells(config: Config) -> bool:
    kinds = _kinds(config)
    is_set = "voltage" in config.values or (
        "knobs" in kinds and any("voltage" in knob.ranges for knob in config.knob)
    )
    return not is_set and not {"knobs", "fixed", "own"}.isdisjoint(kinds)


def _given(table: Table, keys: tuple[str, ...]) -> list[str]:
    return [key for key in keys if key in table.model_fields_set]


def _idle(table: str, keys: list[str], reason: str) -> Iterator[str]:
    if keys:
        verb = "is" if len(keys) == 1 else "are"
        yield f"[{table}] {', '.join(keys)} {verb} not used, since {reason}"
