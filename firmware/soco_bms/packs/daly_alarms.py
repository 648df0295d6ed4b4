"""Daly's fault bits, which its own protocol and its Modbus one share."""

from .protocol import byte_alarms

STATES = ("idle", "charging", "discharging")

# The first four bytes hold pairs of bits: a warning, then the alarm.
_PAIRS = (
    "cell high,cell low,pack high,pack low",
    "charge too hot,charge too cold,discharge too hot,discharge too cold",
    "charge over-current,discharge over-current,charge high,charge low",
    "cell spread,temperature spread",
)
_SINGLES = (
    "charge MOSFET hot,discharge MOSFET hot,MOSFET probe,MOSFET probe,"
    "charge MOSFET stuck,discharge MOSFET stuck,charge MOSFET open,discharge MOSFET open",
    "front-end chip,sense wire,cell probe,EEPROM,clock,precharge,external link,internal link",
    "current sensor,voltage sensor,short circuit,too low to charge",
)


def alarms_of(data: bytes) -> "list[str]":
    """From the eight bytes of command 98. The last is a number, not bits."""
    if not any(data):
        return []
    paired = tuple(
        ",".join(f"{name} warning,{name}" for name in names.split(",")) if byte else ""
        for byte, names in zip(data, _PAIRS)
    )
    return byte_alarms(data[:7], paired + _SINGLES) + [f"fault code {data[7]}"] * bool(data[7])


def state_name(state: int) -> str:
    return STATES[state] if state < len(STATES) else f"state {state}"
