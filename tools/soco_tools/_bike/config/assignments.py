"""`--set NAME=VALUE`, with the names and units of `bms.set()`."""

from soco_bms import fields

from ..._basics.names import plain_faults, plain_name

Limits = dict[str, tuple[int, int]]

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def parse_assignments(assignments: list[str], wider: Limits) -> dict[str, float]:
    """Checked, but not rounded. Raises ValueError with what is allowed."""
    values = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise ValueError(f"{assignment!r} should be NAME=VALUE, such as soc=80")
        name = plain_name(name, (*fields.NAMES, *wider))
        value = _parse_value(name, text)
        if name in wider:
            low, high = wider[name]
            if (
                isinstance(value, bool)
                or not isinstance(value, int | float)
                or not low <= value <= high
            ):
                raise ValueError(f"{name} must be {low} to {high}, not {text!r}")
            values[name] = value
            continue
        whole = fields.check_value(name, value)
        values[name] = value if isinstance(value, float) else whole
    return values


def _parse_value(name: str, text: str) -> object:
    if text.lower() in _TRUTH:
        return _TRUTH[text.lower()]
    try:
        return int(text, 16 if text.lower().startswith("0x") else 10)
    except ValueError:
        pass
    try:
        return float(text)
    except ValueError:
        return plain_faults(text.split(",")) if name == "faults" else text
