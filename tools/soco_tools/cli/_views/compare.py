"""`soco-bms compare`: the bytes that differ, as text or as JSON."""

import json
from collections.abc import Callable

from ...capture._compare import Difference, Tally, differences
from ...capture._describe import Kind, spaced_hex

_LISTED_VALUES = 8


def show(
    first: dict[Kind, Tally], second: dict[Kind, Tally], form: str, say: Callable[[str], None]
) -> None:
    """Prints the differences, with the known quantities last."""
    found = sorted(differences(first, second), key=lambda each: bool(each.quantity))
    for difference in found:
        print(_text(difference) if form == "text" else _json(difference))
    tell = print if form == "text" else say
    if not first.keys() & second.keys():
        tell("The recordings have no kind of frame in common")
    elif not found:
        tell("No payload byte differs")
    for side, kinds in ("first", first.keys() - second), ("second", second.keys() - first):
        for kind in sorted(kinds):
            tell(f"Only in the {side} recording: {_title(kind)}")


def _title(kind: Kind) -> str:
    return f"{kind.name} [{spaced_hex(kind.envelope)}]" if kind.envelope else kind.name


def _text(difference: Difference) -> str:
    kind, byte, quantity, first, second, bits = difference
    heading = f"{_title(kind)} byte {byte}"
    if quantity:
        heading += f" ({quantity})"
    if bits:
        heading += ", bit " if len(bits) == 1 else ", bits "
        heading += " ".join(map(str, bits))
    return f"{heading}\n  first:  {_values(first)}\n  second: {_values(second)}"


def _values(histogram: dict[int, int]) -> str:
    if len(histogram) > _LISTED_VALUES:
        return f"{len(histogram)} values from {min(histogram):02X} to {max(histogram):02X}"
    return ", ".join(f"{value:02X} ({count}x)" for value, count in histogram.items())


def _json(difference: Difference) -> str:
    kind, byte, quantity, first, second, bits = difference
    row = {"kind": kind.name, "byte": byte, "first": [*first], "second": [*second], "bits": bits}
    if quantity:
        row["quantity"] = quantity
    if kind.envelope:
        row["envelope"] = kind.envelope.hex()
    return json.dumps(row, separators=(",", ":"))
