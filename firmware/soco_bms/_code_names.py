"""The names of the fault bits and the error codes, which `codes.py` loads when they are used."""

from .codes import BATTERY_HOT, BATTERY_SILENT, CONTROLLER_SILENT, FAULTS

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


def error_mask(code: int) -> int:
    """A code's bit in `DashboardRequest.errors`, which is bytes 6 and 7 read big-endian."""
    if code not in ERROR_NAMES:
        raise ValueError("the dashboard's codes are 88 to 99")
    return 0x100 << (99 - code) if code >= 92 else 1 << (91 - code)


def error_codes(errors: int) -> "list[int]":
    """The codes in `DashboardRequest.errors`, highest first."""
    return [code for code in range(99, 87, -1) if errors & error_mask(code)]
