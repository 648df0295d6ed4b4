"""The battery's side of three protocols: a request in, its reply out. No I/O."""

import struct
from dataclasses import dataclass, field
from typing import Protocol

from soco_bms.packs import daly, eg4, foxess, modbus
from soco_bms.packs.daly_alarms import STATES


@dataclass
class PlayedPack:
    voltage_mv: int = 0
    current_ma: int = 0
    soc_permille: int = 0
    cells_mv: list[int] = field(default_factory=lambda: [0])
    temps_dc: list[int] = field(default_factory=lambda: [250])
    cycles: int = 0
    capacity_mah: int = 30_000
    remaining_mah: int = 0
    state: str = "idle"
    # Daly's eight fault bytes or EG4's ten status bytes; missing ones are 0.
    alarm_bytes: bytes = b""


class Player(Protocol):
    def answer(self, request: bytes) -> bytes: ...


@dataclass
class DalyPlayer:
    pack: PlayedPack
    address: int = 1
    life_counter: int = 0
    io_bits: int = 0
    # A real unit has one buffer, so the unused bytes of a reply repeat the one before.
    buffer: bytearray = field(default_factory=lambda: bytearray(8))

    def answer(self, request: bytes) -> bytes:
        hosts = [daly.HOST_ADDRESS + self.address - 1]
        if self.address == 1:
            hosts.append(daly.OLD_HOST_ADDRESS)
        frames = []
        for data in self._data(request[2]) if request[1] in hosts else ():
            self.buffer[: len(data)] = data
            frames.append(daly.encode(self.address, request[2], bytes(self.buffer)))
        return b"".join(frames)

    def _data(self, command: int) -> list[bytes]:
        pack = self.pack
        cells = self.pack.cells_mv
        temps = [round(dc / 10) + daly.TEMP_OFFSET_C for dc in pack.temps_dc]
        match command:
            case 0x90:
                current = daly.CURRENT_OFFSET - round(pack.current_ma / 100)
                return [
                    struct.pack(">4H", round(pack.voltage_mv / 100), 0, current, pack.soc_permille)
                ]
            case 0x91:
                return [struct.pack(">HBHB", *_extremes(cells))]
            case 0x92:
                return [bytes(_extremes(temps))]
            case 0x93:
                count = self.life_counter
                self.life_counter = (self.life_counter + 1) % 256
                return [
                    struct.pack(">4BI", STATES.index(pack.state), 1, 1, count, pack.remaining_mah)
                ]
            case 0x94:
                return [struct.pack(">BB2xBH", len(cells), len(temps), self.io_bits, pack.cycles)]
            case 0x95:
                return [struct.pack(">B3H", *part) for part in _numbered_parts(cells, 3)]
            case 0x96:
                return [bytes(part) for part in _numbered_parts(temps, 7)]
            case 0x97:
                return [bytes(8)]
            case 0x98:
                return [pack.alarm_bytes.ljust(8, b"\0")]
        return []


def _extremes(values: list[int]) -> tuple[int, int, int, int]:
    """The highest and its number, then the lowest and its number."""
    return max(values), values.index(max(values)) + 1, min(values), values.index(min(values)) + 1


def _numbered_parts(values: list[int], size: int) -> list[list[int]]:
    padded = values + [0] * (-len(values) % size)
    return [[at // size + 1, *padded[at : at + size]] for at in range(0, len(padded), size)]


@dataclass
class Eg4Player:
    pack: PlayedPack
    address: int = 1
    version: bytes = b"SOCO-BMS PLAYED PACK"
    # The high bits of each cell's word, and each probe's place.
    cell_flags: dict[int, int] = field(default_factory=dict)
    probe_places: dict[int, int] = field(default_factory=dict)
    # From 0A up; EG4's own units stop at 0A.
    later_groups: dict[int, int] = field(default_factory=lambda: {0x0A: 0})

    def answer(self, request: bytes) -> bytes:
        start, address, command, length = request[:4]
        if address != self.address or length or command not in (eg4.LIVE_DATA, eg4.VERSION):
            return b""
        payload = self._live_data() if command == eg4.LIVE_DATA else self.version
        return eg4.encode(start, address, command, payload)

    def _live_data(self) -> bytes:
        pack = self.pack
        status = bytearray(pack.alarm_bytes.ljust(10, b"\0"))
        status[3] |= STATES.index(pack.state)
        groups = {
            1: [mv | self.cell_flags.get(index, 0) for index, mv in enumerate(pack.cells_mv)],
            2: [eg4.CURRENT_OFFSET - round(pack.current_ma / 10)],
            3: [round(pack.soc_permille * 10)],
            4: [pack.capacity_mah // 10],
            5: [
                self.probe_places.get(index, 0) << 8 | round(dc / 10) + eg4.TEMP_OFFSET_C
                for index, dc in enumerate(pack.temps_dc)
            ],
            6: list(struct.unpack(">5H", status)),
            7: [pack.cycles],
            8: [round(pack.voltage_mv / 10)],
            9: [10_000],
        } | {group: [value] for group, value in self.later_groups.items()}
        return b"".join(
            struct.pack(
                f">BB{len(values)}{'I' if group in eg4.WIDE_GROUPS else 'H'}",
                group,
                len(values),
                *values,
            )
            for group, values in groups.items()
        )


@dataclass
class FoxessPlayer:
    pack: PlayedPack
    address: int = 1
    # Of unknown meaning; 33 and 19 have been seen.
    flags: int = 0x33
    remaining_wh: int | None = None
    serial: bytes = b"SOCO-BMS-PLAYED-01"

    def answer(self, request: bytes) -> bytes:
        request = foxess.without_line_end(request)
        if request[:2] == b"\xff\x10" and request[6] == self.address:
            return self._reply(request[1:5])
        if (
            request[:2] != bytes([self.address, modbus.READ])
            or len(request) != modbus.REQUEST_BYTES
        ):
            return b""
        first, count = struct.unpack_from(">HH", request, 2)
        registers = self._registers()
        if not count or any(first + index not in registers for index in range(count)):
            # Modbus's "illegal data address". What a real pack does is not known.
            return self._reply(bytes([modbus.READ | modbus.ERROR_FLAG, 2]))
        words = [registers[first + index] & 0xFFFF for index in range(count)]
        return self._reply(struct.pack(f">BB{count}H", modbus.READ, 2 * count, *words))

    def _reply(self, body: bytes) -> bytes:
        return modbus.with_crc(bytes([self.address]) + body) + foxess.LINE_END

    def _registers(self) -> dict[int, int]:
        pack = self.pack
        cells = self.pack.cells_mv
        temps = [dc * 10 for dc in pack.temps_dc]
        remaining_wh = self.remaining_wh or pack.remaining_mah * pack.voltage_mv // 1_000_000
        blocks = {
            foxess.STATUS: [
                *(0, pack.voltage_mv // 2, 0xF700 | min(remaining_wh // 10, 255)),
                *(-round(pack.current_ma / 10), max(cells), min(cells), max(temps), min(temps)),
            ],
            foxess.CELLS: cells + [0] * (18 - len(cells)),
            foxess.TEMPS: (temps * 8)[:8],
            # Firmware 2.0, on an HV2600 V1.
            foxess.STATISTICS: [
                0,
                self.address << 8,
                round(pack.soc_permille / 10) << 8 | self.flags,
                pack.cycles,
                0x2082,
            ],
            foxess.SERIAL: list(struct.unpack(">9H", self.serial)),
        }
        return {
            first + at: word for first, words in blocks.items() for at, word in enumerate(words)
        }
