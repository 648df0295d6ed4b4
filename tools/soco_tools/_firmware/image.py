"""One UF2 file that holds MicroPython, the firmware and the configuration."""

import json
import struct
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from littlefs import LittleFS
from uf2utils.file import UF2File
from uf2utils.header import UF2DecodeError

from soco_bms.storage import CONFIG_FILE

from .._basics.advice import command
from .._basics.errors import UserError
from .._basics.outputs import replacing, spare_inputs
from .._bike.config.load import load_profile
from .build import Files
from .micropython import check_version

FLASH_START = 0x10000000
SECTOR_BYTES = 4096
_PAGE_BYTES = 256
_FLASH_LIMIT_BYTES = 16 * 1024 * 1024
_UF2_BLOCK_BYTES = 512
_UF2_MAGIC = b"UF2\nWQ]\x9e"
_UF2_NOT_FOR_FLASH, _UF2_HAS_FAMILY = 0x0001, 0x2000
_RP2040_FAMILY = 0xE48BFF56
_ABSOLUTE_FAMILY = 0xE48BFF57
# Arm secure, RISC-V and Arm non-secure.
_RP2350_FAMILIES = range(0xE48BFF59, 0xE48BFF5C)
# A method's name, which only an image with a Bluetooth client holds.
_BLUETOOTH_MARK = b"gattc_write\0"

# The Pico SDK's "binary info", which picotool reads too.
_INFO_MARKER_START = struct.pack("<I", 0x7188EBF2)
_INFO_MARKER_END = 0xE71AA390
_INFO_SEARCH_BYTES = 4096
_TYPE_STRING, _TYPE_BLOCK_DEVICE = 6, 7
_ID_PROGRAM_VERSION = 0x11A9BC3A
_TAG_MICROPYTHON = int.from_bytes(b"MP", "little")
_WRITABLE = 0x02


@dataclass(frozen=True)
class BaseImage:
    """An official MicroPython image. `pages` maps flash addresses to 256 bytes each."""

    family: int
    pages: dict[int, bytes]
    version: str
    filesystem_start: int
    filesystem_bytes: int
    # An RP2350's image starts with a block of its own for erratum RP2350-E10.
    lead_block: bytes = b""


def read_base(path: Path, chip: str = "rp2040") -> BaseImage:
    family, pages, lead_block = _read_pages(path, chip)
    try:
        version, devices = _read_binary_info(pages)
    except (KeyError, ValueError, struct.error):
        version, devices = "", []
    if len(devices) != 1 or not version:
        raise UserError(
            f"{path} does not say where MicroPython keeps its files: "
            "use the image for your board from micropython.org"
        )
    check_version(version, str(path))
    start, size = devices[0]
    if start % SECTOR_BYTES or size % SECTOR_BYTES or not _is_in_flash(start, size):
        raise UserError(f"{path} names an impossible place for its files: download it again")
    if max(pages) >= start:
        raise UserError(f"{path} already holds files: use a plain image from micropython.org")
    return BaseImage(family, pages, version, start, size, lead_block)


def _is_in_flash(start: int, size: int) -> bool:
    return FLASH_START <= start < start + size <= FLASH_START + _FLASH_LIMIT_BYTES


def _read_pages(path: Path, chip: str) -> tuple[int, dict[int, bytes], bytes]:
    size = path.stat().st_size
    with path.open("rb") as file:
        first_block = file.read(_UF2_BLOCK_BYTES)
    if not first_block.startswith(_UF2_MAGIC) or size > 2 * _FLASH_LIMIT_BYTES:
        raise UserError(f"{path} is not a Pico's UF2 image: download one from micropython.org")
    damaged = UserError(f"{path} is damaged or cut short: download it again")
    if size % _UF2_BLOCK_BYTES:
        raise damaged
    try:
        blocks = UF2File.readBlocks(str(path))
    except (UF2DecodeError, ValueError, struct.error):
        raise damaged from None
    family = blocks[-1].header.board_family
    _check_family(path, family, chip)
    has_lead = chip == "rp2350" and blocks[0].header.board_family == _ABSOLUTE_FAMILY
    blocks = blocks[1:] if has_lead else blocks
    # The boot ROM skips any other block, and would wait for ever for the rest of such a file.
    pages = {
        block.header.address: bytes(block.payload)
        for block in blocks
        if block.header.flags & (_UF2_NOT_FOR_FLASH | _UF2_HAS_FAMILY) == _UF2_HAS_FAMILY
        and block.header.board_family == family
    }
    if len(pages) != blocks[0].header.total_blocks or not all(
        len(page) == _PAGE_BYTES and address % _PAGE_BYTES == 0 and _is_in_flash(address, 1)
        for address, page in pages.items()
    ):
        raise damaged
    return family, pages, first_block if has_lead else b""


def _check_family(path: Path, family: int, chip: str) -> None:
    if family in _RP2350_FAMILIES:
        if chip != "rp2350":
            raise UserError(f"{path} is for the RP2350 (Pico 2): use --board pico2 or pico2-w")
    elif family != _RP2040_FAMILY:
        raise UserError(
            f"{path} is not for the RP2040 or the RP2350. Other boards are set up over USB:\n"
            f"  {command('setup')}"
        )
    elif chip != "rp2040":
        raise UserError(f"{path} is for the RP2040 (the first Pico): use --board pico or pico-w")


def _base_for(files: Files, path: Path) -> BaseImage:
    """The base, if it fits the board that `files` were built for."""
    board = json.loads(files.get(CONFIG_FILE, b"{}")).get("board", "pico")
    profile = load_profile(board)
    base = read_base(path, profile.chip)
    program = b"".join(base.pages[address] for address in sorted(base.pages))
    if profile.has_radio and _BLUETOOTH_MARK not in program:
        raise UserError(
            f"{path} has no Bluetooth, so it does not fit --board {board}: "
            "use the W's own image from micropython.org"
        )
    return base


def _read_binary_info(pages: dict[int, bytes]) -> tuple[str, list[tuple[int, int]]]:
    """The version, and the start and size of each writable MicroPython block device."""
    flash = b"".join(
        pages.get(address, b"\xff" * _PAGE_BYTES)
        for address in range(FLASH_START, max(pages) + 1, _PAGE_BYTES)
    )

    def words(layout: str, address: int) -> tuple[int, ...]:
        if address < FLASH_START:
            raise ValueError("not in flash")
        return struct.unpack_from("<" + layout, flash, address - FLASH_START)

    header = FLASH_START + flash.index(_INFO_MARKER_START, 0, _INFO_SEARCH_BYTES)
    _, first, last, _, marker = words("5I", header)
    if marker != _INFO_MARKER_END:
        raise ValueError("no binary info")
    version, devices = "", []
    for pointer in range(first, last, 4):
        (entry,) = words("I", pointer)
        if not _is_in_flash(entry, 1):
            continue
        kind, tag = words("HH", entry)
        if kind == _TYPE_STRING and words("I", entry + 4)[0] == _ID_PROGRAM_VERSION:
            offset = words("I", entry + 8)[0] - FLASH_START
            version = flash[offset : flash.index(0, offset)].decode()
        elif kind == _TYPE_BLOCK_DEVICE and tag == _TAG_MICROPYTHON:
            _, start, size, _, flags = words("IIIIH", entry + 4)
            if flags & _WRITABLE:
                devices.append((start, size))
    return version, devices


def filesystem_image(files: Files, size_bytes: int) -> bytes:
    # The sizes are those of the Pico's own mount, which formats the flash if it fails.
    # Disk version 2.0 mounts on every MicroPython release.
    filesystem = LittleFS(
        block_size=SECTOR_BYTES,
        block_count=size_bytes // SECTOR_BYTES,
        read_size=32,
        prog_size=_PAGE_BYTES,
        cache_size=4 * _PAGE_BYTES,
        name_max=255,
        disk_version=0x00020000,
    )
    for name, data in files.items():
        if "/" in name:
            filesystem.makedirs(str(PurePosixPath(name).parent), exist_ok=True)
        with filesystem.open(name, "wb") as file:
            file.write(data)
    return bytes(filesystem.context.buffer)


def write_image(files: Files, base_path: Path, out: Path) -> None:
    base = _base_for(files, base_path)
    spare_inputs([base_path], [out])
    pages = dict(base.pages)
    filesystem = filesystem_image(files, base.filesystem_bytes)
    # Blank sectors go in too: littlefs must not find a newer directory of an old filesystem there.
    for offset in range(0, len(filesystem), _PAGE_BYTES):
        pages[base.filesystem_start + offset] = filesystem[offset : offset + _PAGE_BYTES]
    image = UF2File(board_family=base.family)
    # Whole sectors only: the boot ROM erases once for every 16 blocks (erratum RP2040-E14).
    for sector in sorted({address - address % SECTOR_BYTES for address in pages}):
        for address in range(sector, sector + SECTOR_BYTES, _PAGE_BYTES):
            image.append_payload(pages.get(address, b"\xff" * _PAGE_BYTES), address, _PAGE_BYTES)
    image.renumber_blocks()
    # On a Pico's own drive there is nothing to rename: it restarts after the last block.
    is_on_a_pico = (out.parent / "INFO_UF2.TXT").exists()
    with out.open("wb") if is_on_a_pico else replacing(out, may_make_folders=True) as file:
        file.write(base.lead_block)
        file.writelines(block.as_bytes for block in image)
