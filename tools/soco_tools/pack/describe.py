"""A pack's frames and readings as flat values in everyday units, and in words."""

import re
from typing import Any

from soco_bms.packs.protocol import PackProtocol
from soco_bms.packs.reading import real_temps

from ..describe import Values, ascii_text

COLUMNS = (
    *(
        "voltage_v",
        "current_a",
        "soc_pct",
        "temp_c",
        "cycles",
        "charge_mosfet",
        "discharge_mosfet",
    ),
    *("alarms", "text", *(f"cell_{number}_v" for number in range(1, 33))),
)
# The firmware's unit: ours, and how many of the first make one.
_UNITS = {
    "mv": ("v", 1000),
    "ma": ("a", 1000),
    "mah": ("ah", 1000),
    "dc": ("c", 10),
    "permille": ("pct", 10),
}
_LISTS = {"cells_mv": "cell", "temps_dc": "temp", "other_temps_dc": "other_temp"}
_FIRSTS = {"cells_mv": "first_cell", "temps_dc": "first_probe"}
_HEADLINE = {"voltage_v": "V", "current_a": "A", "soc_pct": "%", "temp_c": "C", "cycles": "cycles"}
_LISTED = re.compile(r"(cell|temp|other_temp)_\d+_[vc]")


def flatten(decoded: dict[str, Any]) -> Values:
    values: Values = {}
    for name, value in decoded.items():
        stem, _, unit = name.rpartition("_")
        our_unit, divisor = _UNITS.get(unit, ("", 1))
        if value is None or name in _FIRSTS.values():
            continue
        if name in _LISTS:
            for number, item in enumerate(value, decoded.get(_FIRSTS.get(name, ""), 1)):
                if item is not None:
                    values[f"{_LISTS[name]}_{number}_{our_unit}"] = item / divisor
        elif our_unit:
            values[f"{stem}_{our_unit}"] = value / divisor
        elif isinstance(value, list | tuple):
            values[name] = ", ".join(map(str, dict.fromkeys(value)))
        else:
            values[name] = ascii_text(value) if isinstance(value, bytes) else value
    probes_dc = real_temps([*decoded.get("temps_dc", ()), decoded.get("temp_max_dc")])
    if probes_dc:
        values.setdefault("temp_c", max(probes_dc) / 10)
    return values


def in_words(values: Values) -> str:
    words = [f"{values[name]:g} {unit}" for name, unit in _HEADLINE.items() if name in values]
    cells_v = [values[name] for name in values if _LISTED.fullmatch(name) and name[0] == "c"]
    if cells_v:
        words.append(f"{len(cells_v)} cells at {min(cells_v):.3f} to {max(cells_v):.3f} V")
    for name, value in values.items():
        is_noteworthy = value not in ("", 0) and not name.startswith("alarm_")
        if name.endswith("_mosfet"):
            words.append(f"{name.removesuffix('_mosfet')} {'on' if value else 'off'}")
        elif name not in _HEADLINE and not _LISTED.fullmatch(name) and is_noteworthy:
            words.append(f"{name} {value}")
    return ", ".join(words) or "nothing to report"


class PackDescriber:
    def __init__(self, protocol: PackProtocol) -> None:
        self._protocol = protocol

    def __call__(self, frame: bytes) -> tuple[str, Values, str]:
        kind, decoded = self._protocol.decode(frame)
        values = flatten(decoded)
        return kind, values, in_words(values)
