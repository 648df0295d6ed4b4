"""Checks that a file is a whole MicroPython for this ESP32, before anything is erased for it.

The layout is from esptool's "Firmware Image Format" and ESP-IDF's "Partition Tables".
"""

import hashlib
import re
import struct
from dataclasses import dataclass, field

from .._basics.errors import UserError
from .micropython import check_version

_MEGABYTE = 1024 * 1024
MAX_IMAGE_BYTES = 16 * _MEGABYTE
CHIP_TITLES = {"esp32": "ESP32", "esp32s3": "ESP32-S3"}
# Where each chip's ROM looks for the bootloader, with which a downloaded file begins.
_OFFSETS = {"esp32": 0x1000, "esp32s3": 0}
_TITLES_BY_ID = {0: "ESP32", 2: "ESP32-S2", 5: "ESP32-C3", 9: "ESP32-S3", 13: "ESP32-C6"}
_MAGIC = 0xE9
# The magic byte, the number of segments, the chip, and whether a hash follows.
_HEADER = struct.Struct("<BB10xH9xB")
_SEGMENT = struct.Struct("<4xI")
_PARTITIONS_AT = 0x8000
# Its magic bytes, its type, its offset and its size.
_PARTITION = struct.Struct("<2sBxII20x")
_PARTITION_MAGIC, _APP_TYPE = b"\xaa\x50", 0
_VERSION = re.compile(rb"MicroPython v(\d{1,3}\.\d{1,3}(?:\.\d{1,3})?)")


@dataclass(frozen=True)
class EspImage:
    chip: str
    version: str
    offset: int
    # Up to the end of its last partition.
    flash_bytes: int
    data: bytes = field(repr=False)


def misfit(image: EspImage, chip_title: str, flash_bytes: int | None = None) -> str | None:
    """Why it must not go onto the chip that the board's loader has named."""
    if chip_title != CHIP_TITLES[image.chip]:
        return (
            f"this board has an {chip_title}, and the image is for an "
            f"{CHIP_TITLES[image.chip]}. Nothing was erased"
        )
    if flash_bytes and flash_bytes < image.flash_bytes:
        size = f"{flash_bytes / _MEGABYTE:g}MB"
        return f"this board's {size} of flash cannot hold the image. Nothing was erased"
    return None


def read_image(data: bytes, chip: str, name: str) -> EspImage:
    """Raises UserError, with what to download instead."""
    if data.startswith(b"UF2\n"):
        raise UserError(f"{name} is a .uf2 file, and an ESP32 takes the .bin")
    if not _HEADER.size <= len(data) <= MAX_IMAGE_BYTES or data[0] != _MAGIC:
        raise UserError(f"{name} is no image for an ESP32: download the .bin file itself")
    title = _TITLES_BY_ID.get(_HEADER.unpack_from(data)[2], "ESP32 of another series")
    if title != CHIP_TITLES[chip]:
        raise UserError(f"{name} is for an {title}, and this board has an {CHIP_TITLES[chip]}")
    offset = _OFFSETS[chip]
    partitions = _partitions(data, _PARTITIONS_AT - offset)
    app_at = next((start for kind, start, _ in partitions if kind == _APP_TYPE), None)
    if app_at is None:
        raise UserError(f"{name} is only a part of an image: download the .bin, not the .app-bin")
    if not (_is_whole(data, 0) and _is_whole(data, app_at - offset)):
        raise UserError(f"{name} is cut short or damaged: download it again")
    version = _VERSION.search(data)
    if not version:
        raise UserError(f"{name} is a program for an ESP32, but not MicroPython")
    check_version(version[1].decode(), name)
    flash_bytes = max(start + size for _, start, size in partitions)
    return EspImage(chip, version[1].decode(), offset, flash_bytes, data)


def _partitions(data: bytes, at: int) -> list[tuple[int, int, int]]:
    partitions = []
    while data[at : at + 2] == _PARTITION_MAGIC and at + _PARTITION.size <= len(data):
        partitions.append(_PARTITION.unpack_from(data, at)[1:])
        at += _PARTITION.size
    return partitions


def _is_whole(data: bytes, start: int) -> bool:
    """Whether the program at `start` has all its segments, and the hash that it states."""
    try:
        magic, segment_count, _, has_hash = _HEADER.unpack_from(data, start)
        length = _HEADER.size
        for _ in range(segment_count):
            length += _SEGMENT.size + _SEGMENT.unpack_from(data, start + length)[0]
    except struct.error:
        return False
    # A checksum byte follows, padded to a multiple of 16.
    end = start + (length + 16) // 16 * 16
    digest = hashlib.sha256(data[start:end]).digest() if has_hash else b""
    return magic == _MAGIC and end <= len(data) and data[end : end + len(digest)] == digest
