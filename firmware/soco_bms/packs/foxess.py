"""FoxESS HV2600 packs: Modbus with `0D 0A` after the CRC, and a few frames of their own."""

from .modbus import READ, WRITE, ModbusProtocol, crc16, read_request, words
from .protocol import REQUEST, UNKNOWN, Request, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .protocol import Decoded

LINE_END = b"\r\n"
STATUS = 0x00
CELLS = 0x08
MORE_CELLS = 0x11
TEMPS = 0x1A
STATISTICS = 0x22
SERIAL = 0xE0

_SUMMARY_BYTES = 10
_SUMMARY_TAGS = b"\x11\x13\x15"
_ROUND = (
    (STATUS, 8, "status"),
    (STATISTICS, 5, "statistics"),
    (CELLS, 9, "cells"),
    (MORE_CELLS, 9, "cells"),
    (TEMPS, 8, "temps"),
)


def _is_summary(frame: bytes) -> bool:
    """Whether it is a summary, which starts like a request but has a CRC without byte 0."""
    return len(frame) == _SUMMARY_BYTES and frame[6] == frame[7] and crc16(frame[1:]) == 0


def without_line_end(frame: bytes) -> bytes:
    # A CRC can itself be 0D 0A.
    return frame[:-2] if frame.endswith(LINE_END) and crc16(frame[:-2]) == 0 else frame


class Protocol(ModbusProtocol):
    baud_rate = 115200
    addresses = range(1, 9)
    headers = (b"\x01\x03",)
    first_bytes = bytes(range(9)) + b"\xff"
    # A broadcast has no function code.
    second_bytes = b""
    essential_count = 2

    def rounds(self) -> "list[list[Request]]":
        return [
            [
                Request(read_request(self.address, first, count) + LINE_END, kind)
                for first, count, kind in _ROUND
            ]
        ]

    def sizes(self, head: bytes) -> "tuple[int, ...]":
        if head[0] == 0:
            return (7,) if head[5:] == LINE_END else ()
        if head[1] == WRITE:
            return (12 if head[0] == 0xFF else 9,)
        # Ordinary Modbus masters leave the line end out.
        sizes: tuple[int, ...] = ()
        for size in super().sizes(head):
            sizes += (size + 2, size)
        # The first 8 bytes of a reply to one of our reads can pass for a request, CRC and all.
        if head[1] == READ and head[2] in b"\x0a\x10\x12":
            sizes = sizes[2:] + sizes[:2]
        return (_SUMMARY_BYTES,) + sizes if head[1] == READ and head[6] in _SUMMARY_TAGS else sizes

    def is_sound(self, frame: bytes) -> bool:
        if frame.endswith(LINE_END) and crc16(frame[:-2]) == 0:
            return True
        # Zeros after a CRC leave it sound, but they belong to a broadcast.
        return _is_summary(frame) or (crc16(frame) == 0 and not frame.endswith(b"\0\0"))

    def interpret(self, frame: bytes) -> "Decoded":
        if _is_summary(frame):
            return _summary(frame)
        frame = without_line_end(frame)
        if frame[0] == 0:
            (word,) = unpack(">H", frame, 1)
            # At start-up there are two others, whose meaning is unknown.
            if word >> 12:
                return "broadcast", {"pack_count": word >> 12, "stack_cell_min_mv": word & 0xFFF}
            return UNKNOWN, {}
        if frame[1] == WRITE:
            return (
                (REQUEST, {"pack_id": frame[6]})
                if frame[0] == 0xFF
                else ("assigned", {"pack_id": frame[0]})
            )
        return super().interpret(frame)

    def registers(self, unit: int, first: "int | None", data: bytes) -> "Decoded":
        if first is None:
            first = _unasked_first(unit, words(data))
        if first == STATUS:
            _, voltage, energy, current, high, low, hot, cold = unpack(">HHHhHHhh", data)
            return "status", {
                "voltage_mv": voltage * 2,
                "current_ma": -current * 10,
                "remaining_wh": (energy & 0xFF) * 10,
                "cell_max_mv": high,
                "cell_min_mv": low,
                "temp_max_dc": hot // 10,
                "temp_min_dc": cold // 10,
            }
        if first == STATISTICS:
            pack_id, _, soc_pct, flags, cycles, firmware, model = unpack(">BBBBHBB", data, 2)
            return "statistics", {
                "pack_id": pack_id,
                "soc_permille": soc_pct * 10,
                "flags": flags,
                "cycles": cycles,
                "firmware": f"{firmware >> 4}.{firmware & 15}",
                "model": model,
            }
        if first is not None and CELLS <= first < TEMPS:
            cells_mv = list(words(data)[: TEMPS - first])
            return "cells", {"first_cell": first - CELLS + 1, "cells_mv": cells_mv}
        if first == TEMPS:
            return "temps", {"temps_dc": [raw // 10 for raw in unpack(">8h", data)]}
        return ("text", {"text": data}) if first == SERIAL else (UNKNOWN, {})


def _unasked_first(unit: int, word: "tuple[int, ...]") -> "int | None":
    """Where a reply with no request begins, if its values show that."""
    if len(word) == 8 and not word[0]:
        # Unlike the temperatures, a status has the voltage of about 16 such cells.
        voltage_mv = 2 * word[1]
        high_mv = word[4]
        low_mv = word[5]
        return STATUS if low_mv <= high_mv and 8 * low_mv < voltage_mv <= 20 * high_mv else None
    is_statistics = len(word) == 5 and not word[0] and word[1] >> 8 == unit and word[2] >> 8 <= 100
    return STATISTICS if is_statistics else None


def _summary(frame: bytes) -> "Decoded":
    """Decode the figures for the whole stack, from its master."""
    first, second, tag = unpack(">hHB", frame, 2)
    if tag == 0x11:
        return "summary", {"tag": tag, "stack_current_ma": -first * 10, "stack_cycles": second}
    if tag == 0x13:
        return "summary", {"tag": tag, "stack_cell_max_mv": first, "stack_cell_min_mv": second}
    return "summary", {
        "tag": tag,
        "stack_temp_max_dc": first - 400,
        "stack_temp_min_dc": second - 400,
    }
