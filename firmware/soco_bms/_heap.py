"""Shares an ESP32's RAM between Python and the system, in whose part the radio lives.

Python's heap grows by doubling, and takes the system's largest block if that is smaller. NimBLE
then crashes the board. So the radio starts first, and the heap is grown once, to our own size.
"""

import io

from . import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .battery import Battery
    from .radio.adapter import Radio
    from .radio.reader import Reader
    from .scheduler import Pause
    from .shapes.config import LinkConfig, SourceConfig

# What NimBLE takes as it starts, and what the system keeps beside it. A connection takes some
# kilobytes of that, so none is tried with less than the third.
_RADIO_BYTES = 32_768
_RESERVE_BYTES = 12_288
_CONNECTION_BYTES = 8192
# The bus's UART, the timer and the watchdog come after the heap has grown. They take 3.4 KB, and
# the system rounds the new area up by as much again.
_DRIVER_BYTES = 7168
# Under the first, MicroPython would double the heap instead. We have no use for over the second.
_LEAST_AREA_BYTES = 65_536
_MOST_AREA_BYTES = 163_840
# Of all the chip's heaps. A classic ESP32 without PSRAM has 234 KB.
_WITH_GAUGE_BYTES = 286_720
# ESP-IDF's capabilities: RAM for data, and that which is in the chip and so serves the radio.
_DATA = 0x004
_INTERNAL_DATA = 0x804
_TOTAL = 0
_FREE = 1
_LARGEST = 2
_CHECK_MS = 500
# A computer that watches the board asks it several times a second.
_UNWATCHED_MS = 3000

# The system gets back an area that is empty, or has only its first 16 bytes in use.
_ANCHOR_BYTES = 64
_anchors: "list[bytes]" = []


def sizes(capabilities: int, column: int) -> "Iterator[int]":
    return (heap[column] for heap in __import__("esp32").idf_heap_info(capabilities))


def fits_beside_radio(source: "SourceConfig | LinkConfig") -> bool:
    return "gauge" not in source or sum(sizes(_DATA, _TOTAL)) >= _WITH_GAUGE_BYTES


def has_room_for_radio(is_on: bool) -> bool:
    """Whether the system has the RAM to start the radio, or if that is on, to connect."""
    needed_bytes = _CONNECTION_BYTES if is_on else _RADIO_BYTES + _RESERVE_BYTES
    return sum(sizes(_INTERNAL_DATA, _FREE)) >= needed_bytes


async def restart_if_short(reader: "Reader", battery: "Battery", pause: "Pause") -> None:
    """Reset the board if a lost link cannot be made again, since Python has the radio's RAM.

    Nothing else gives that back. It is only done if this start has had a link, and so the next
    may, and not under the eyes of a computer.
    """
    while True:
        now_ms = await pause(_CHECK_MS)
        is_stuck = reader.failure == ("no_memory", "connection") and not has_room_for_radio(True)
        is_watched = clock.is_within(battery.renewed_ms, now_ms, _UNWATCHED_MS)
        if is_stuck and reader.connection_count and not is_watched:
            __import__("machine").reset()


def share(may_start_radio: bool) -> "Radio":
    """Start the radio and grow the heap, before that grows by itself as the core loads."""
    from .radio.adapter import Radio

    radio = Radio(lambda: True, has_room_for_radio)
    if may_start_radio:
        radio.start()
    _grow(radio.ble is not None)
    return radio


def _grow(is_radio_on: bool) -> None:
    kept_bytes = _RESERVE_BYTES + _DRIVER_BYTES + (0 if is_radio_on else _RADIO_BYTES)
    spare_bytes = sum(sizes(_INTERNAL_DATA, _FREE)) - kept_bytes
    area_bytes = min(spare_bytes, max(sizes(_DATA, _LARGEST)), _MOST_AREA_BYTES)
    if area_bytes >= _LEAST_AREA_BYTES and not _anchors:
        _add_area(area_bytes)


def _add_area(size_bytes: int) -> None:
    """A buffer that is larger than the heap gets an area of its own size, and 13/512 more.

    `read` makes one, and then cuts it down where it is to what there was to read.
    """
    _anchors.append(io.BytesIO(bytes(_ANCHOR_BYTES)).read(size_bytes * 512 // 525))
