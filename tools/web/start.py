"""The first Python that runs in the page's worker. It joins soco_tools to the browser."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from pyodide.ffi import run_sync, to_js

from soco_tools._basics.errors import UserError
from soco_tools._basics.progress import BeginItem
from soco_tools._firmware.compiler import from_folder

_READ_WAIT_MS = 20
_FAILURES = {
    "gone": "the board is unplugged. Plug it in again, and try once more",
    "in_use": (
        "the port cannot be opened, most likely because it is in use. Close any other program "
        "or browser tab that talks to the board, such as Thonny or the Arduino IDE, and try "
        "again. On Linux, your user also has to be in the group dialout"
    ),
}


class _BrowserPort:
    """A `UsbPort` that waits for the page's promises. `host` is in worker.ts."""

    name = "USB"

    def __init__(self, host: Any) -> None:
        self._host = host

    def read(self) -> bytes:
        data = run_sync(self._host.receive(_READ_WAIT_MS))
        if data is None:
            raise UserError(_FAILURES["gone"])
        return bytes(data.to_bytes())

    # Bytes only arrive while Python waits.
    read_waiting = read

    def write(self, data: bytes) -> None:
        self._work("write", to_js(data))

    def drain(self) -> None:
        """A write only returns once the browser has taken all of it."""

    def open(self) -> None:
        self._work("open")

    def close(self) -> None:
        self._work("close")

    def _work(self, *job: object) -> None:
        if failure := run_sync(self._host.work(*job)):
            raise UserError(_FAILURES[failure])


def _do_without_a_terminal() -> None:
    """mpremote imports these at its start, but our transport has its own port."""
    for name in ("serial", "serial.tools", "serial.tools.list_ports", "mpremote.console"):
        sys.modules[name] = ModuleType(name)
    vars(sys.modules["mpremote.console"])["VT_ENABLED"] = False


def calls_for(host: Any) -> Callable[[str, str, Any], str]:
    _do_without_a_terminal()
    from soco_tools._page.page import Page

    @contextmanager
    def stage(title: str, item_count: int) -> Iterator[BeginItem]:
        begun = iter(range(sys.maxsize))
        host.progress(title, 0, item_count, "")
        try:
            yield lambda item: host.progress(title, next(begun), item_count, item)
        finally:
            host.progress("", 0, 0, "")

    page = Page(_BrowserPort(host), stage, from_folder(Path(__file__).with_name("compiled")))
    return lambda name, arguments_json, data: page.call(
        name, arguments_json, None if data is None else data.to_bytes()
    )
