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
_FULL_PERMILLE = 990
# JK's default limits, and a voltage that lies between a full cell of each kind.
_LFP_LIMIT_MV = 3600
_LEAST_NMC_MV = 4000
_NMC_LIMIT_MV = 4200


def name_alarms(
    values: "PackValues", highest_mv: int, limit_mv: int, table: str = _ALARMS
) -> None:
    """Adds `alarms`. The highest cell and the unit's limit for it are 0 while they are unknown.

    A JK ends a charge by its cell protection, and leaves that bit set while the cells settle.
    """
    alarms = values["alarms"] = alarm_names(values["alarm_bits"], table)
    if "cell high" in alarms and values.get("soc_permille", 0) >= _FULL_PERMILLE:
        usual_mv = _LFP_LIMIT_MV if highest_mv < _LEAST_NMC_MV else _NMC_LIMIT_MV
        if highest_mv <= (limit_mv or usual_mv):
            alarms[alarms.index("cell high")] += " warning"
