"""A Pico W's RAM while a BMS is read over Bluetooth, on the emulated chip with a stand-in."""

import re
import sys
from pathlib import Path

from host_tests.support import jk_frames, radio_packs
from soco_bms.radio.makes import SERVICES
from soco_tools._firmware.compiler import with_mpy_cross
from soco_tools.sim._players import DalyPlayer
from soco_tools.sim._serve import played_pack
from soco_tools.sim.bike import Poll

from .computer import run_program
from .figures import Figure
from .packs import wire_pack
from .pico import Pico
from .ride import KNOB_PIN, Ride, firmware

# By make: its place in the tests' `every_dialect`, and the pack that its replies describe.
MAKES = {
    "Daly": (7, "cells = 17"),
    "Daly, Modbus": (5, "cells = 16, chemistry = 'lfp'"),
    "JK": (0, "cells = 17"),
    "JBD": (2, "cells = 8, chemistry = 'lfp'"),
    "ANT": (3, "cells = 14"),
}
FALLBACK = "fallback = 'gauge'"
FALLBACK_AND_CHARGE = "fallback = 'gauge', charge = 'gauge'"
# By a row's words: more keys of [source], whether a display is plugged in, and the target in KB.
_SET_UPS = {
    "With the gauge as fallback": (FALLBACK, False, 40),
    'With charge = "gauge" too': (FALLBACK_AND_CHARGE, False, 32),
    "With a display too": (FALLBACK_AND_CHARGE, True, 0),
}
_LEAST_BLOCK_BYTES = 3072
_BYTES_PER_BLOCK = 16
_REPEAT_COUNT = 20
_DIVIDER_RATIO = 31
_BAUD_RATE = 19200
_SETTLED_MS = 4500
_LATEST_MS = 9000
_STAND_IN = Path(__file__).with_name("radio_stand_in.py")
_SOCO_BMS = (sys.executable, "-m", "soco_tools")
_SAVE = "s = bms._app.radio_pack.packs_store; n = s.save_count; s._must_retry = True"


def ride_with_a_bms(
    image: Path, make: str, keys: str, has_display: bool, is_auto: bool = False
) -> Ride:
    """Run until the bike is told the values of the BMS. `keys` are more of [source]."""
    place, pack = MAKES[make]
    source_type, device, told = radio_packs.every_dialect()[place]
    text = (
        f"source = {{type = '{'auto' if is_auto else source_type}', {keys}}}\n"
        "link.bluetooth = 'C8:47:8C:00:00:01'\n"
    )
    text += f"pack = {{{pack}}}" if "gauge" in keys else "values.soc = 50"
    files = dict(firmware(text, "pico-w"))
    service = max(uuid for uuid in SERVICES if source_type in SERVICES[uuid][2])
    uuids = str((service, *SERVICES[service][:2]))
    files["air.mpy"] = with_mpy_cross("air.py", _STAND_IN.read_text().replace("(0, 0, 0)", uuids))
    files["boot.py"] = b"import sys,air;sys.modules['bluetooth']=air\n" + files["boot.py"]
    ride = Ride(image, files)
    ride.lcd.is_plugged = has_display
    ride.pico.turn(KNOB_PIN, told[0] / _DIVIDER_RATIO / 3.3)
    if make == "Daly":
        daly = DalyPlayer(played_pack("daly", {"voltage": told[0], "temp": told[2]}, 17))
        wire_pack(ride.pico, daly.answer, _BAUD_RATE)
    elif make == "JK":
        _play_jk(ride.pico)
    else:
        wire_pack(ride.pico, device.answer, _BAUD_RATE)
    ride.pico.run(_SETTLED_MS)
    is_read = False
    while not is_read and ride.pico.now_ms < _LATEST_MS:
        is_read = _has_temp(ride.next_poll(), told[2])
    has_failed = "True" in _enter(ride.pico, "bool(bms._app.emulator.events.last_error[2])")
    if has_failed or not is_read:
        raise RuntimeError("the start went wrong:\n" + _enter(ride.pico, "print(bms._facts())"))
    return ride


def _has_temp(poll: Poll, temp_c: int) -> bool:
    """Only the BMS knows the temperature, and the fallback does not."""
    return bool(poll.status and poll.status.temp_c == temp_c)


def _play_jk(pico: Pico) -> None:
    def answer(request: bytes) -> bytes:
        if request == radio_packs.JK_IDENTITY:
            return bytes(jk_frames.identity() + jk_frames.ACKNOWLEDGEMENT)
        pico.every(800, lambda: pico.uarts[1].send(jk_frames.status(), _BAUD_RATE))
        return bytes(jk_frames.settings() + jk_frames.ACKNOWLEDGEMENT)

    wire_pack(pico, answer, _BAUD_RATE)


def _enter(pico: Pico, line: str) -> str:
    text = pico.enter(line)
    if "MemoryError" in text:
        raise MemoryError(text)
    return text


def free_and_largest_bytes(pico: Pico) -> tuple[int, int]:
    text = _enter(pico, "import gc; gc.collect(); micropython.mem_info()")
    free_bytes, block_count = re.findall(r"(?:free:|max free sz:) (\d+)", text)
    return int(free_bytes), int(block_count) * _BYTES_PER_BLOCK


def measure_ram(image: Path, make: str) -> list[Figure]:
    figures = []
    for words, (keys, has_display, least_kb) in _SET_UPS.items():
        try:
            ride = ride_with_a_bms(image, make, keys, has_display)
            free_bytes, largest_bytes = free_and_largest_bytes(ride.pico)
        except MemoryError:
            figures.append(Figure(words, "out of memory", "", False))
            continue
        figures.append(
            Figure(
                words,
                f"{free_bytes / 1024:.1f} / {largest_bytes / 1024:.1f}",
                f"{least_kb} / 3" if least_kb else "",
                not least_kb
                or (free_bytes >= 1024 * least_kb and largest_bytes >= _LEAST_BLOCK_BYTES),
            )
        )
    return figures


def measure_fullest(image: Path) -> list[Figure]:
    """Saves, runs of the doctor and an install, with all that a Pico W is offered unwarned."""
    ride = ride_with_a_bms(image, "Daly, Modbus", "fallback = 'fixed'", True, is_auto=True)
    saved_count = judged_count = 0
    for _ in range(_REPEAT_COUNT):
        judged_count += b"All well" in _run(ride, "doctor", "--via-board", "--seconds", "1.5")
        saved_count += _saves(ride)
    free_bytes, largest_bytes = free_and_largest_bytes(ride.pico)
    is_installed = b"is running" in _run(ride, "install", "--board", "pico-w")
    return [
        Figure("Saves", f"{saved_count} of {_REPEAT_COUNT}", "all", saved_count == _REPEAT_COUNT),
        Figure(
            "Runs of the doctor",
            f"{judged_count} of {_REPEAT_COUNT}",
            "all",
            judged_count == _REPEAT_COUNT,
        ),
        Figure("Then free / largest, KB", f"{free_bytes / 1024:.1f} / {largest_bytes / 1024:.1f}"),
        Figure(
            "An install after that", "done" if is_installed else "failed", "done", is_installed
        ),
    ]


def _saves(ride: Ride) -> bool:
    ride.pico.enter(_SAVE)
    ride.next_poll()
    ride.next_poll()
    return bool(ride.pico.evaluate("s.save_count > n and not s.failure"))


def _run(ride: Ride, *words: str) -> bytes:
    return run_program(ride.pico, *_SOCO_BMS, *words, "--port", "{port}").stdout
