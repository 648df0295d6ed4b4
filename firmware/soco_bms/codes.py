"""The battery's fault bits and the dashboard's error codes, by name."""

# Name: mask in the battery's fault byte, and the code that the dashboard shows for it.
FAULTS = {
    "charge_stopped": (0x01, 92),
    "charge_overcurrent": (0x02, 93),
    "discharge_overcurrent": (0x04, 90),
    "bit_5": (0x20, 89),
    "bit_7": (0x80, 88),
}

CONTROLLER_SILENT = 99
BATTERY_SILENT = 94
BATTERY_HOT = 91
BATTERY_HOT_FROM_C = 59

ERROR_NAMES = {
    CONTROLLER_SILENT: "controller silent",
    98: "controller fault",
    97: "controller fault",
    96: "controller fault",
    95: "controller fault",
    BATTERY_SILENT: "battery silent",
    93: "charge over-current",
    92: "charge stopped",
    BATTERY_HOT: "battery too hot",
    90: "discharge over-current",
    89: "battery fault bit 5",
    88: "battery fault bit 7",
}


def fault_names(faults: int) -> "list[str]":
    """The set bits of a fault byte, lowest first. Those without a name are called `bit_N`."""
    names = {mask: name for name, (mask, _) in FAULTS.items()}
    return [names.get(1 << bit, f"bit_{bit}") for bit in range(8) if faults >> bit & 1]


def fault_codes(faults: int) -> "list[int]":
    """The codes that the dashboard shows for a fault byte, highest first."""
    return sorted((code for mask, code in FAULTS.values() if faults & mask), reverse=True)


def error_mask(code: int) -> int:
    """A code's bit in `DashboardRequest.errors`, which is bytes 6 and 7 read big-endian."""
    if code not in ERROR_NAMES:
        raise ValueError("the dashboard's codes are 88 to 99")
    return 0x100 << (99 - code) if code >= 92 else 1 << (91 - code)


def error_codes(errors: int) -> "list[int]":
    """The codes in `DashboardRequest.errors`, highest first."""
    return [code for code in range(99, 87, -1) if errors & error_mask(code)]
