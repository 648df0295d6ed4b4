"""The values that an owner can set: their names, their limits, and what they do to the bike."""

from .codes import BATTERY_HOT, BATTERY_HOT_FROM_C, FAULTS, fault_codes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

# In the order of BatteryStatus.
NAMES = ("voltage", "soc", "temp", "current", "cycles", "discharge_cycles", "faults", "charging")
# The field in each byte of the status. The two counters have two bytes each.
NAMES_BY_BYTE = NAMES[:5] + NAMES[4:6] + NAMES[5:]
LIMITS = {
    "voltage": (0, 255, " V"),
    "soc": (0, 100, " %"),
    "temp": (-128, 127, " C"),
    "current": (-128, 127, " A"),
    "cycles": (0, 65535, ""),
    "discharge_cycles": (0, 65535, ""),
    "faults": (0, 255, ""),
    "charging": (0, 1, ""),
}


def check_name(name: object) -> None:
    if name not in NAMES:
        raise ValueError(f"unknown name {name!r}; the names are " + ", ".join(NAMES))


def allowed(name: str) -> str:
    if name == "charging":
        return "True or False"
    low, high, unit = LIMITS[name]
    if name == "faults":
        return f"{low} to {high}, or any of " + ", ".join(sorted(FAULTS))
    return f"{low} to {high}{unit}"


def check_value(name: str, value: object) -> int:
    """The whole number that goes on the wire, or a ValueError that says what is allowed."""
    check_name(name)
    low, high, _ = LIMITS[name]
    if name == "faults" and isinstance(value, (str, list, tuple)):
        names = (value,) if isinstance(value, str) else value
        if all(isinstance(fault, str) and fault in FAULTS for fault in names):
            return sum(FAULTS[fault][0] for fault in set(names))
    elif isinstance(value, bool):
        if name == "charging":
            return int(value)
    elif isinstance(value, (int, float)) and low <= value <= high:
        if isinstance(value, int):
            return value
        if name in ("voltage", "soc", "temp", "current"):
            return int(value + (0.5 if value >= 0 else -0.5))
    raise ValueError(f"{name} must be {allowed(name)}, not {value!r}")


def check_values(values: "Mapping[str, object]") -> "dict[str, int]":
    return {name: check_value(name, value) for name, value in values.items()}


def check_reading(values: "Mapping[str, object]") -> "dict[str, int]":
    """As `check_values`, and refuse values with no charge among them, which has no default."""
    checked = check_values(values)
    if "soc" not in checked:
        raise ValueError("a reading needs the charge, as in feed(soc=61, voltage=66)")
    return checked


def consequences(values: "Mapping[str, int]") -> "list[str]":
    """What the bike will do about these values, where that may surprise."""
    notes = []
    if values.get("charging"):
        notes.append("charging is on: the bike will not start its motor")
    if values.get("temp", 0) >= BATTERY_HOT_FROM_C:
        notes.append(
            f"temp is {BATTERY_HOT_FROM_C} C or more: the dashboard will show error {BATTERY_HOT}"
        )
    codes = fault_codes(values.get("faults", 0))
    if codes:
        notes.append("faults are set: the dashboard will show error " + ", ".join(map(str, codes)))
    return notes
