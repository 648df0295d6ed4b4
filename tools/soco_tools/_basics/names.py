"""Names as owners write them: in any letter case, with any separators, or by another name."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from soco_bms.codes import FAULTS

# Only what can mean nothing else. "Lithium", "Modbus" and "JK RS485" each fit two of ours.
_OTHER_NAMES = {
    "nmc": ("Li-ion", "lithium-ion", "NCM", "Li-NMC", "Li-NCM", "Li-ion NMC", "LiNiMnCoO2"),
    "lfp": ("LiFePO4", "LiFePO", "LiFe", "lithium iron phosphate"),
    "gauge": ("fuel gauge",),
    "auto": ("automatic", "autodetect"),
    "neopixel": ("WS2812", "WS2812B", "SK6812"),
    "soco": ("Super Soco",),
    "jk": ("Jikong",),
    "jk-modbus": ("Jikong Modbus", "JK PB"),
    "jbd": ("Jiabaida", "Xiaoxiang", "Overkill", "Overkill Solar", "LLT", "LLT Power"),
    "eg4": ("EG4 LifePower", "EG4 LifePower4", "LifePower", "LifePower4"),
    "foxess": ("Fox",),
    "pico": ("Raspberry Pi Pico", "RPi Pico", "Pi Pico"),
    "lilygo-t-can485": ("T-CAN485",),
    "m5-atom-rs485": ("M5Stack Atom RS485",),
    "waveshare-pico-2ch-rs485": ("Pico-2CH-RS485",),
    "waveshare-esp32-s3-rs485-can": ("ESP32-S3-RS485-CAN",),
}
_SEPARATORS = re.compile(r"[\s_\-\u2010-\u2015]")


def _folded(word: str) -> str:
    return _SEPARATORS.sub("", unicodedata.normalize("NFKC", word).casefold())


@cache
def _names_by_spelling(known: tuple[str, ...]) -> dict[str, str]:
    return {
        _folded(spelling): name
        for name in known
        for spelling in (name, *_OTHER_NAMES.get(name, ()))
    }


def plain_name(word: str, known: Iterable[str]) -> str:
    """Our spelling of `word`. If it means none of `known`, it comes back as it is."""
    ours = _names_by_spelling(tuple(known))
    folded = _folded(word)
    # Makers are often named with it, as in "JK-BMS".
    return ours.get(folded) or ours.get(re.sub("(smart)?bms", "", folded, count=1), word)


def plain_faults(value: object) -> object:
    """Fault names, alone or in lists, in our spelling. Anything else stays as it is."""
    if isinstance(value, list):
        return [plain_faults(item) for item in value]
    return plain_name(value, FAULTS) if isinstance(value, str) else value
