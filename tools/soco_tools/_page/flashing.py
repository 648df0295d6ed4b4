"""How each board gets its MicroPython, and the checks before an ESP32 is erased for it."""

import hashlib

from .._basics.errors import UserError, printable
from .._bike.config.load import load_profile
from .._bike.form.form import all_boards
from .._firmware import downloads
from .._firmware.esp_image import EspImage, misfit, read_image
from .words import View

_FLASH_LABEL = "Choose the file"
# The loader takes whole words, and fills the last one as erased flash reads.
_WORD_BYTES = 4
_ERASED = b"\xff"


def boards_view() -> list[View]:
    profiles = {name: load_profile(name) for name in all_boards()}
    return [
        {
            "name": name,
            "title": profile.title,
            "is_esp32": downloads.is_esp32(profile),
            "steps": [
                step.partition(" ")[2] for step in downloads.flashing_steps(profile, _FLASH_LABEL)
            ],
        }
        for name, profile in profiles.items()
    ]


class Flashing:
    def __init__(self) -> None:
        self._image: EspImage | None = None

    def check_image(self, board: str, name: str, data: bytes) -> View:
        self._image = image = read_image(data, load_profile(board).chip, printable(name))
        padded = data + _ERASED * (-len(data) % _WORD_BYTES)
        digest = hashlib.md5(padded, usedforsecurity=False).hexdigest()
        return {"version": image.version, "offset": image.offset, "md5": digest}

    def check_chip(self, chip_title: str, flash_bytes: int | None) -> None:
        if not self._image:
            raise UserError("choose the file first")
        if problem := misfit(self._image, chip_title, flash_bytes):
            raise UserError(problem)
