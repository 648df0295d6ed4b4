"""What a profile leaves to the owner, and what holds when [wiring] does not say."""

from typing import Literal

from ..config.schema import Config, Profile

_RS485_ONLY = ("jk-modbus", "eg4", "foxess")


def transceivers_for(profile: Profile) -> dict[str, str]:
    """Labels by the values of `[wiring] transceiver`. None for a board that has its own."""
    if profile.kit.has_transceiver:
        return {}
    if profile.chip == "rp2350":
        return {"3.3v": "A 3.3 V module (MAX3485 or SP3485). A Pico 2 cannot use a 5 V MAX485"}
    return {
        "3.3v": "A 3.3 V module (MAX3485 or SP3485), which is the one to buy",
        "5v": "A 5 V module (MAX485), which needs three more resistors",
    }


def may_be_genuine_pico(profile: Profile) -> bool:
    return profile.chip in ("rp2040", "rp2350")


def socket_of(config: Config) -> Literal["uart", "rs485"]:
    """Returns the kind of a wired BMS's socket. Only an RS485 module has a direction pin."""
    is_rs485 = config.source.type in _RS485_ONLY or isinstance(config.link.de, int)
    return config.wiring.socket or ("rs485" if is_rs485 else "uart")
