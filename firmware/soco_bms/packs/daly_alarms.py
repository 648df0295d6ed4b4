"""Daly's fault bits, which all its protocols share."""

from .._modules import moved_to
from .protocol import byte_alarms

STATES = ("idle", "charging", "discharging")

# The first four bytes hold pairs of bits: a warning, then the alarm.
_PAIR_BYTES = 4
_WARNING_MASKS = b"\x55\x55\x55\x05"
_ALARMS = (
    ",cell high,,cell low,,pack high,,pack low",
    ",charge too hot,,charge too cold,,discharge too hot,,discharge too cold",
    ",charge over-current,,discharge over-current,,charge high,,charge low",
    ",cell spread,,temperature spread",
    "charge MOSFET hot,discharge MOSFET hot,MOSFET probe,MOSFET probe,"
    "charge MOSFET stuck,discharge MOSFET stuck,charge MOSFET open,discharge MOSFET open",
    "front-end chip,sense wire,cell probe,EEPROM,clock,precharge,external link,internal link",
    "current sensor,voltage sensor,short circuit,too low to charge",
)

__getattr__ = moved_to("packs.daly_modbus", "graded_alarms_of")


def alarms_of(data: bytes) -> "list[str]":
    """Name the alarms in the eight bytes of command 98. The last is a number, not bits."""
    if not any(data):
        return []
    bits = bytearray(data[:7])
    warning_bits = bytearray(_PAIR_BYTES)
    for index in range(_PAIR_BYTES):
        warning_bits[index] = (bits[index] & _WARNING_MASKS[index]) << 1
        bits[index] &= ~_WARNING_MASKS[index]
    alarms = named_alarms(bits, warning_bits, _ALARMS)
    if data[7]:
        alarms.append(f"fault code {data[7]}")
    return alarms


def named_alarms(
    bits: bytearray, warning_bits: bytearray, tables: "tuple[str, ...]"
) -> "list[str]":
    warnings = [name + " warning" for name in byte_alarms(bytes(warning_bits), tables)]
    return warnings + byte_alarms(bytes(bits), tables)


def state_name(state: int) -> str:
    return STATES[state] if state < len(STATES) else f"state {state}"
