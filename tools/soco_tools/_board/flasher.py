"""Writes an image to an ESP32 through esptool, which is an optional package."""

import importlib
import importlib.metadata
from contextlib import suppress
from typing import Any

from .._basics.errors import UserError
from .._firmware.esp_image import EspImage, misfit

# With no < or >, which a shell would take for its own.
REQUIREMENT = "esptool==5.*"
_MAJOR_VERSION = "5"
# The second is the ROM's own, for a cable or a driver that cannot keep up.
_BAUD_RATES = (460_800, 115_200)


class NoLoaderError(UserError):
    """The chip's ROM did not answer, so nothing has changed."""


def is_installed() -> bool:
    """Without importing it, so that a newer one can still take an old one's place."""
    importlib.invalidate_caches()
    try:
        return importlib.metadata.version("esptool").partition(".")[0] == _MAJOR_VERSION
    except importlib.metadata.PackageNotFoundError:
        return False


def flash(image: EspImage, port_name: str) -> None:
    """Erases the whole chip, writes, verifies and resets."""
    import esptool

    # It prints to standard output, and advises options of a command that nobody typed.
    esptool.logger.log.set_verbosity("silent")
    is_erased, problem = False, ""
    for baud_rate in _BAUD_RATES:
        try:
            rom = esptool.cmds.detect_chip(port_name)
        except (esptool.FatalError, OSError) as error:
            if is_erased:
                break
            raise NoLoaderError(_first_line(error)) from None
        try:
            with rom:
                loader = _prepared(rom, image, baud_rate)
                is_erased = True
                esptool.cmds.erase_flash(loader)
                esptool.cmds.write_flash(loader, [(image.offset, image.data)], compress=True)
                _reset(loader)
                return
        except (esptool.FatalError, OSError, StopIteration) as error:
            problem = _first_line(error)
    state = "The board is left without a program, but is not harmed"
    raise UserError(
        f"flashing failed ({problem}). {state if is_erased else 'Nothing was erased'}. "
        "Try again, with a shorter cable and no USB hub"
    )


def _prepared(rom: Any, image: EspImage, baud_rate: int) -> Any:
    """Refuses before the erase, and lets the board go back to its own program."""
    from esptool import cmds, util

    if problem := misfit(image, rom.CHIP_NAME):
        _reset(rom)
        raise UserError(problem)
    loader = cmds.run_stub(rom)
    if baud_rate != rom.ESP_ROM_BAUD:
        loader.change_baud(baud_rate)
    cmds.attach_flash(loader)
    size = cmds.detect_flash_size(loader)
    if size and (problem := misfit(image, rom.CHIP_NAME, util.flash_size_bytes(size))):
        _reset(loader)
        raise UserError(problem)
    return loader


def _reset(loader: Any) -> None:
    from esptool import FatalError, cmds

    # An ESP32-S3's port goes away at the reset.
    with suppress(FatalError, OSError):
        cmds.reset_chip(loader)


def _first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0] or "the board stopped answering"
