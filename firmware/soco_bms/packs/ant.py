"""ANT, both generations: a 140-byte block after `AA 55 AA FF`, or `7E A1 ... CRC AA 55`."""

from .modbus import crc16, with_crc
from .protocol import ACKNOWLEDGEMENT, REQUEST, UNKNOWN, PackProtocol, Request, alarm_names, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..shapes.values import PackValues
    from .protocol import Decoded, RadioDialect

_OLD_START = b"\xaa\x55\xaa\xff"
_OLD_BYTES = 140
_OLD_REQUEST = b"\x5a\x5a\x00\x00\x01\x01"
_OLD_RADIO_REQUEST = b"\xdb\xdb\x00\x00\x00\x00"
# Read, read over Bluetooth, and write: each is sent twice, before a register, a value and a sum.
_OLD_FUNCTIONS = b"\x5a\xdb\xa5"
_OLD_REQUEST_BYTES = 6
_NEW_START = b"\x7e\xa1"
_NEW_END = b"\xaa\x55"
# The BMS, its front-end chip, and one more that ANT's app takes for the BMS.
_NEW_ADDRESSES = b"\xa1\xa0\xc1"
_NEW_EMPTY_BYTES = 10
_SECOND_BLOCKS = b"\xfe\xff"
_READ_STATUS = 0x01
_STATUS = 0x11
_SETTINGS = 0x12
_VERSION_REGISTER = b"\x6c\x02"
_MOSFET_ON = 1
# 3 is standby. syssi's component swaps 3 and 4, but the recordings have current only with 4.
_STATES = {1: "idle", 2: "charging", 3: "idle", 4: "discharging", 5: "fault"}

# Why a MOSFET is off, by its code. Off, on, full, waiting and switched by hand are no alarms.
_CHARGE_CODES = (
    "-,-,cell high,charge over-current,-,pack high,charge too hot,charge MOSFET hot,"
    "current sensor,sense wire,board hot,,charge MOSFET open,charge MOSFET open,-,-,cell high,"
    "charge too cold,cell spread,,self-test"
)
_DISCHARGE_CODES = (
    "-,-,cell low,discharge over-current,discharge over-current,pack low,discharge too hot,"
    "discharge MOSFET hot,current sensor,sense wire,board hot,-,short circuit,"
    "discharge MOSFET open,discharge MOSFET open,-,cell low,discharge too cold,cell spread,"
    "self-test"
)
# Bits 17 to 24 are MOSFETs that were switched off on command, and 36 is the spark guard at work.
_PROTECTIONS = (
    "cell type,cell high,cell high,pack high,cell low,cell low,pack low,cell spread,"
    "charge too hot,discharge too hot,MOSFET hot,charge too cold,discharge too cold,"
    "charge over-current,discharge over-current,discharge over-current,short circuit,"
    "-,-,-,-,-,-,-,-,sense wire,current sensor,discharge MOSFET open,charge MOSFET open,"
    "internal link,precharge,starting,self-test,self-test,charger link,GPS link,-,self-test,"
    "firmware,precharge,relay stuck,discharge fuse,charge fuse,internal link,time expired,"
    "precharge,precharge,short circuit,front-end chip,,front-end chip"
)
_WARNINGS = (
    "cell high,pack high,cell low,pack low,cell spread,charge too hot,discharge too hot,"
    "charge too cold,discharge too cold,MOSFET hot,charge over-current,discharge over-current,"
    "charge low,charge low,cell sensor,voltage sensor,precharge"
)
_WARNING_BITS = (1 << 17) - 1
# The bits above those tell what the unit is doing, except for these.
_LATER_WARNINGS = (
    (1 << 30, "balancer hot"),
    (1 << 33, "system error"),
    (1 << 43, "clock"),
    (1 << 49, "shutting down"),
    (1 << 53, "internal link"),
)


class Protocol(PackProtocol):
    baud_rate = 19200
    headers = (_OLD_START, _NEW_START, b"\x5a\x5a", b"\xdb\xdb", b"\xa5\xa5")
    first_bytes = b"\xaa\x7e" + _OLD_FUNCTIONS

    def rounds(self) -> "list[list[Request]]":
        new = b"\x7e" + with_crc(bytes((0xA1, _READ_STATUS, 0, 0, 0xBE))) + _NEW_END
        return [[Request(new, "status")], [Request(_OLD_REQUEST, "status")]]

    def radio_dialects(self) -> "list[RadioDialect]":
        new, wired = self.rounds()
        old = [Request(_OLD_RADIO_REQUEST, "status")]
        return [(new, (b"\x7e\xa1\x11",)), (old, (_OLD_START,)), (wired, (_OLD_START,))]

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        if head[0] == _NEW_START[0]:
            return (_first_block_size(head),) if head[1] in _NEW_ADDRESSES else ()
        if head[0] in _OLD_FUNCTIONS:
            is_request = head[1] == head[0] and sum(head[2:5]) & 0xFF == head[5]
            return (_OLD_REQUEST_BYTES,) if is_request else ()
        return (_OLD_BYTES,) if head.startswith(_OLD_START) else ()

    def whole_size(self, stream: bytes, start: int, size: int) -> int:
        """A second block, `function register(2) length data CRC`, may come before the AA 55."""
        end = start + size
        if stream[start] != _NEW_START[0] or end > len(stream):
            return size
        if stream[end - 2] not in _SECOND_BLOCKS:
            return size
        return size + 6 + sum(stream[end + 1 : end + 2])

    def is_sound(self, frame: bytes) -> bool:
        if frame[0] == _NEW_START[0]:
            second_at = _first_block_size(frame) - 2
            return (
                frame.endswith(_NEW_END)
                and crc16(frame[1:second_at]) == 0
                and (second_at == len(frame) - 2 or crc16(frame[second_at:-2]) == 0)
            )
        if len(frame) == _OLD_REQUEST_BYTES:
            return True
        return sum(frame[4:-2]) & 0xFFFF == frame[-2] << 8 | frame[-1]

    def interpret(self, frame: bytes) -> "Decoded":
        if frame.startswith(_OLD_START):
            return "status", _old_values(frame)
        function = frame[2]
        if len(frame) == _OLD_REQUEST_BYTES or function == _READ_STATUS:
            return REQUEST, {}
        if function == _STATUS:
            return "status", _new_values(frame)
        if function == _SETTINGS and frame[3:5] == _VERSION_REGISTER:
            parts = frame[6 : 6 + frame[5]].split(b"\0")
            return "text", {"text": b" ".join([part for part in parts if part])}
        # A read is answered with its function plus 10, and the others with plus 10 or 20.
        group = function >> 4
        if group == 1:
            return UNKNOWN, {}
        is_reply = group in (4, 6, 9) or function == 0x80
        return ACKNOWLEDGEMENT if is_reply else REQUEST, {"command": f"{function:02X}"}


def _first_block_size(head: bytes) -> int:
    """Return its size with the AA 55. In a read, the length is that of the data wanted."""
    return _NEW_EMPTY_BYTES + (head[5] if head[2] >= 0x10 else 0)


def _shared_values(
    current_da: int, capacities: "tuple[int, ...]", charge_code: int, discharge_code: int
) -> "PackValues":
    capacity_uah, remaining_uah, cycled_mah = capacities
    capacity_mah = capacity_uah // 1000
    return {
        # Both generations count discharge as positive.
        "current_ma": -current_da * 100,
        "capacity_mah": capacity_mah,
        "remaining_mah": remaining_uah // 1000,
        "cycles": cycled_mah // capacity_mah if capacity_mah else None,
        "charge_mosfet": charge_code == _MOSFET_ON,
        "discharge_mosfet": discharge_code == _MOSFET_ON,
        "charge_code": charge_code,
        "discharge_code": discharge_code,
        "alarms": alarm_names(1 << charge_code, _CHARGE_CODES, "charge MOSFET")
        + alarm_names(1 << discharge_code, _DISCHARGE_CODES, "discharge MOSFET"),
    }


def _old_values(frame: bytes) -> "PackValues":
    values = _shared_values(
        unpack(">i", frame, 70)[0], unpack(">3I", frame, 75), frame[103], frame[104]
    )
    temps_dc = [temp_c * 10 for temp_c in unpack(">6h", frame, 91)]
    values["voltage_mv"] = unpack(">H", frame, 4)[0] * 100
    values["soc_permille"] = frame[74] * 10
    values["cells_mv"] = list(unpack(">32H", frame, 6)[: frame[123]])
    # The MOSFETs' and the balancer's come first.
    values["other_temps_dc"] = temps_dc[:2]
    values["temps_dc"] = temps_dc[2:]
    # Units with only two probes give exactly 0 for the others, which would hide a frost.
    values["probe_count"] = 4 if temps_dc[4] or temps_dc[5] else 2
    return values


def _new_values(frame: bytes) -> "PackValues":
    probe_count = frame[8]
    cell_count = frame[9]
    temps_at = 34 + 2 * cell_count
    rest_at = temps_at + 2 * probe_count
    mosfet_c, balancer_c, voltage, current_da, soc_pct, health_pct = unpack(
        "<hhHhHH", frame, rest_at
    )
    capacities = unpack("<3I", frame, rest_at + 16)
    values = _shared_values(current_da, capacities, frame[rest_at + 13], frame[rest_at + 12])
    protections, warnings = unpack("<QQ", frame, 10)
    values["alarms"] += alarm_names(protections, _PROTECTIONS)
    values["alarms"] += [
        name + " warning" for name in alarm_names(warnings & _WARNING_BITS, _WARNINGS)
    ]
    values["alarms"] += [name for bit, name in _LATER_WARNINGS if warnings & bit]
    values["state"] = _STATES.get(frame[7], "unknown")
    values["balancer_temp_dc"] = balancer_c * 10
    values["alarm_bits"] = protections
    values["warning_bits"] = warnings
    values["state_code"] = frame[7]
    values["voltage_mv"] = voltage * 10
    values["mosfet_temp_dc"] = mosfet_c * 10
    values["soc_permille"] = soc_pct * 10
    values["health_permille"] = health_pct * 10
    values["cells_mv"] = [word & 0x1FFF for word in unpack("<" + "H" * cell_count, frame, 34)]
    values["temps_dc"] = [
        temp_c * 10 for temp_c in unpack("<" + "h" * probe_count, frame, temps_at)
    ]
    return values
