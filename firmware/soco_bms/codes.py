"""The battery's fault bits and the dashboard's error codes, by name."""

from ._modules import moved_to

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

# A ride has no use for these.
__getattr__ = moved_to("_code_names", "ERROR_NAMES", "fault_names", "error_mask", "error_codes")


def fault_codes(faults: int) -> "list[int]":
    """The codes that the dashboard shows for a fault byte, highest first."""
    return sorted((code for mask, code in FAULTS.values() if faults & mask), reverse=True)
