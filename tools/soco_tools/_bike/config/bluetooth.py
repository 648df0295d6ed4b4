"""The Bluetooth keys of [link]: their forms, and the protocols to try."""

import re

from ..._basics.advice import command
from ..._basics.errors import UserError

_DALY = ("daly-modbus", "daly")
PROTOCOLS_BY_TYPE = {
    **dict.fromkeys(("jk", "jk-ble", "jk-modbus"), ("jk-ble",)),
    "jbd": ("jbd",),
    "ant": ("ant",),
    **dict.fromkeys(_DALY, _DALY),
    "auto": ("jk-ble", "ant", "jbd", *_DALY),
}
_ADDRESS = re.compile(r"[0-9A-F]{2}([:-]?)[0-9A-F]{2}(\1[0-9A-F]{2}){4}")
_UUID = re.compile(r"[0-9A-F]{8}(-?[0-9A-F]{4}){3}-?[0-9A-F]{12}")
_PASSWORD_CHARS = 6
PASSWORD_FORM = f"{_PASSWORD_CHARS} ASCII characters in straight quotes"


def checked_address(value: object) -> str:
    text = value.strip().upper() if isinstance(value, str) else ""
    if _ADDRESS.fullmatch(text):
        return bytes.fromhex(re.sub("[:-]", "", text)).hex(":").upper()
    problem = 'should be the BMS\'s address in quotes, such as "C8:47:8C:00:00:01"'
    if _UUID.fullmatch(text):
        problem += ", not the UUID that an iPhone or a Mac shows in its place"
    raise ValueError(f"{problem}\n{how_to_find_address()}")


def how_to_find_address() -> str:
    return f"This lists the addresses in range of the board:\n  {command('board', 'scan')}"


def checked_password(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"should be {PASSWORD_FORM}, even if they are all digits")
    if not (len(value) == _PASSWORD_CHARS and value.isascii() and value.isprintable()):
        raise ValueError(f"must be exactly {_PASSWORD_CHARS} printable ASCII characters")
    return value


def protocols_by_radio(source_type: str) -> list[str]:
    if source_type not in PROTOCOLS_BY_TYPE:
        raise UserError(
            f'link.bluetooth: "{source_type}" is only read over a wire; '
            "Bluetooth is for a JK, JBD, Daly or ANT"
        )
    return list(PROTOCOLS_BY_TYPE[source_type])
