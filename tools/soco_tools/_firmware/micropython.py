"""Which MicroPython releases the firmware runs on, and which it runs best on."""

import re

from .._basics.errors import UserError

# Before 1.24, flush() on rp2 returned early, and dropping DE then cut the last byte.
_MIN_VERSION = (1, 24)
_RECOMMENDED_VERSION = "1.28"
# The port, the release that mends the fault, and the fault.
_FAULTS = (
    # pico-sdk's issue 1953.
    ("rp2", (1, 25, 0), "its timer can stop after a write to the flash"),
    # shared/tinyusb/mp_usbd_cdc.c had no limit on the wait.
    ("rp2", (1, 26, 1), "it can hang for good if USB is pulled while it prints"),
    # MicroPython's pull request 18948.
    ("esp32", (1, 28, 0), "it crashes if Bluetooth fails to start"),
)


def _numbers(version: str) -> tuple[int, ...]:
    found = re.match(r"v?(\d+)\.(\d+)(?:\.(\d+))?", version)
    return tuple(int(number or 0) for number in found.groups()) if found else ()


def check_version(version: str, whose: str) -> None:
    if _numbers(version) < _MIN_VERSION:
        oldest = ".".join(map(str, _MIN_VERSION))
        raise UserError(
            f"{whose} has MicroPython {version}, and needs {oldest} or newer: "
            f"get {_RECOMMENDED_VERSION} or newer from micropython.org"
        )


def _update_advice(version: str, port: str) -> str | None:
    """For a release that will do. `port` is MicroPython's `sys.platform`."""
    faults = [what for on, mended, what in _FAULTS if on == port and _numbers(version) < mended]
    if not faults:
        return None
    return (
        f"MicroPython {version} will do, but {_RECOMMENDED_VERSION} or newer is better. "
        f"In {version}, {', and '.join(faults)}."
    )
