"""Runs on the emulated Pico W as its module `bluetooth`, with the BMS at the far end of UART 1.

It is small, since it takes its RAM from the heap that is being measured. Its events are handed
over whenever the firmware renews its handler.
"""

from machine import UART

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The bench puts the BMS's service here, with its characteristics for replies and for requests.
_UUIDS = (0, 0, 0)
_uart = UART(1, 19200, rxbuf=400, txbuf=32)
_events: "list[tuple[int, Any]]" = []

UUID = hash


class BLE:
    def active(self, *values: object, **keys: object) -> bool:
        return True

    config = gap_disconnect = active

    def irq(self, handler: "Any") -> None:
        while _events:
            handler(*_events.pop(0))
        if _uart.any():
            handler(18, (64, 3, _uart.read(_uart.any())))

    def gap_scan(self, *values: object) -> None:
        _events.append((5, (0, b"\xc8\x47\x8c\x00\x00\x01", 0, -60, b"")))

    def gap_connect(self, *values: object) -> None:
        _events.append((7, (64,)))

    def gattc_exchange_mtu(self, handle: int) -> None:
        _events.append((21, (64, 247)))

    def gattc_discover_services(self, handle: int, uuid: int) -> None:
        if uuid == _UUIDS[0]:
            _events.append((9, (64, 1, 9, uuid)))
        _events.append((10, (64, 0)))

    def gattc_discover_characteristics(self, *values: object) -> None:
        _events.extend(((11, (64, 3, 3, 16, _UUIDS[1])), (11, (64, 6, 6, 4, _UUIDS[2]))))
        _events.append((12, (64, 0)))

    def gattc_write(self, handle: int, value: int, data: bytes, mode: int) -> None:
        _uart.write(data)
