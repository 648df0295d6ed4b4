"""Which MicroPython releases the firmware runs on."""

import re

from .errors import UserError

# Before 1.24, flush() on rp2 returned early, and dropping DE then cut the last byte.
_MIN_VERSION = (1, 24)


def check_version(version: str, whose: str) -> None:
    numbers = re.match(r"v?(\d+)\.(\d+)", version)
    if not numbers or (int(numbers[1]), int(numbers[2])) < _MIN_VERSION:
        oldest = ".".join(map(str, _MIN_VERSION))
        raise UserError(
            f"{whose} has MicroPython {version}: get {oldest} or newer from micropython.org"
        )
