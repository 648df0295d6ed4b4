"""What the gauge's saves do to a Pico's flash, on the littlefs library itself."""

import json
from collections import Counter

from littlefs import LittleFS
from littlefs.context import UserContext

from soco_bms.gauge.estimator import Estimator
from soco_bms.gauge.memory import EARNED_EVERY_S, GAUGE_FILE
from soco_tools._bike.config.curves import estimator_settings
from soco_tools._bike.config.schema import Pack
from soco_tools._firmware.image import SECTOR_BYTES, filesystem_image
from soco_tools.capture._gauge_log.logfile import read_samples
from soco_tools.sim._playback import Playback

from .figures import Figure
from .gauge_chip import GAUGE_CONFIG, RIDES
from .ride import firmware

# The Pico W's, which is the smallest.
_FILESYSTEM_BYTES = 848 * 1024
_RATED_ERASES = 100_000
_YEARS = 20
_HOURS_A_DAY = 4
_MOST_SAVES_AN_HOUR = round(3600 / EARNED_EVERY_S)
# MicroPython writes one in the same commit, which this binding cannot.
_TIME_STAMP_BYTES = 12
_SAVES = 100_000
_SAVES_A_RIDE = 100


class _CountingFlash(UserContext):  # type: ignore[misc]
    def __init__(self, image: bytes) -> None:
        super().__init__(buffer=bytearray(image))
        self.erases: Counter[int] = Counter()

    def erase(self, cfg: object, block: int) -> int:
        self.erases[block] += 1
        return int(super().erase(cfg, block))


def measure_wear() -> list[Figure]:
    playback = Playback(lambda: Estimator(*estimator_settings(Pack())))
    samples = list(read_samples(RIDES / "current-high.csv"))
    for sample in samples:
        playback.play(*sample[1:])
    text = json.dumps(playback.memory.document(), separators=(",", ":")).encode()
    flash = _CountingFlash(filesystem_image(firmware(GAUGE_CONFIG), _FILESYSTEM_BYTES))
    # As MicroPython mounts it.
    sizes = {"read_size": 32, "prog_size": 256, "cache_size": 1024, "lookahead_size": 32}
    count = _FILESYSTEM_BYTES // SECTOR_BYTES
    files = LittleFS(flash, block_size=SECTOR_BYTES, block_count=count, block_cycles=100, **sizes)
    for number in range(_SAVES):
        if number % _SAVES_A_RIDE == 0:
            files.unmount()
            files.mount()
        with files.open(GAUGE_FILE, "wb") as file:
            file.write(text + bytes(_TIME_STAMP_BYTES))
    life_saves = _YEARS * 365 * _HOURS_A_DAY * _MOST_SAVES_AN_HOUR
    life_erases = max(flash.erases.values()) * life_saves // _SAVES
    per_hour = playback.save_count / samples[-1].time_s * 3600
    return [
        Figure("The file, bytes", str(len(text)), "under 512", len(text) < 512),
        Figure("Saves an hour: in town / at most", f"{per_hour:.0f} / {_MOST_SAVES_AN_HOUR}"),
        Figure(f"Erases for {_SAVES} saves", str(flash.erases.total())),
        Figure("Of the most worn sector", str(max(flash.erases.values()))),
        Figure(
            f"The same in {_YEARS} years, {_HOURS_A_DAY} h a day, saving as often as it can",
            str(life_erases),
            str(_RATED_ERASES),
            life_erases <= _RATED_ERASES,
        ),
    ]
