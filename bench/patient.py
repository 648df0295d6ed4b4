"""The real mpremote, with its timeouts stretched to the pace of the emulated Pico."""

import sys
import time

from mpremote.main import main

_SLOWDOWN = 20

if __name__ == "__main__":
    _monotonic = time.monotonic
    time.monotonic = lambda: _monotonic() / _SLOWDOWN
    sys.exit(main())
