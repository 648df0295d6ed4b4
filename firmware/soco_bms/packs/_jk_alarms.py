"""A JK's alarm word over Modbus and Bluetooth, as in its document "RS485 Modbus V1.1"."""

from .protocol import alarm_names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..shapes.values import PackValues

# Bit 19 only asks for a new password. Those from 24 up are from syssi/esphome-jk-bms.
_ALARMS = (
    "wire resistance,MOSFET hot,cell count,current sensor,cell high,pack high,"
    "charge over-current,charge short circuit,charge too hot,charge too cold,internal link,"
    "cell low,pack low,discharge over-current,short circuit,discharge too hot,"
    "charge MOSFET open,discharge MOSFET open,GPS link,-,discharge MOSFET open,battery hot,"
    "cell probe,parallel module,short circuit,discharge over-current,discharge over-current,"
    "discharge too cold,locked"
)
# JK's default limits, which are lower than other makers'.
_LFP_LIMIT_MV = 3600
_NMC_LIMIT_MV = 4200


def name_alarms(values: "PackValues", limit_mv: int, table: str = _ALARMS) -> None:
    """Add `alarms`, and the limits to judge them by. The unit's own is 0 while it is unknown."""
    values["alarms"] = alarm_names(values["alarm_bits"], table)
    if values["alarms"]:
        values["cell_limits_mv"] = limit_mv or _LFP_LIMIT_MV, limit_mv or _NMC_LIMIT_MV
