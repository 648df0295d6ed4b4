"""`soco-bms pack serve`: plays a pack, so that a board can be tried with no battery."""

from collections.abc import Callable
from dataclasses import dataclass

from soco_bms import packs
from soco_bms.codes import FAULTS
from soco_bms.frames import FRAME
from soco_bms.packs.protocol import PackParser

from .._basics.port import AnyPort
from ._players import DalyPlayer, Eg4Player, FoxessPlayer, PlayedPack, Player

# A pack can report more current than the bike's frame can hold.
WIDER_LIMITS = {"current": (-300, 300)}
_CELL_MV = 3300
# A Modbus master sends no line end, so only silence shows that its request is whole.
_QUIET_READS = 3


@dataclass(frozen=True)
class _Role:
    new_player: Callable[[PlayedPack, int], Player]
    most_cells: int
    most_v: int
    coldest_c: int
    # For each of the bike's faults, the byte and the bit of the alarm that leads to it.
    alarms: dict[str, tuple[int, int]]


ROLES = {
    "daly": _Role(
        DalyPlayer,
        48,
        255,
        -40,
        {
            "charge_stopped": (0, 0x02),
            "charge_overcurrent": (2, 0x02),
            "discharge_overcurrent": (2, 0x08),
        },
    ),
    "eg4": _Role(
        Eg4Player, 48, 255, -50, {"charge_stopped": (3, 0x10), "discharge_overcurrent": (3, 0x08)}
    ),
    "foxess": _Role(FoxessPlayer, 18, 131, -128, {}),
}


def played_pack(name: str, values: dict[str, float], cell_count: int | None) -> PlayedPack:
    """Raises ValueError for what this protocol cannot say."""
    role = ROLES[name]
    voltage_mv = round(1000 * values.get("voltage", (cell_count or 16) * _CELL_MV / 1000))
    cell_count = cell_count or 16
    if cell_count > role.most_cells or voltage_mv > min(1000 * role.most_v, 16_000 * cell_count):
        raise ValueError(
            f"{name} has room for {role.most_cells} cells and {role.most_v} V, at 16 V a cell"
        )
    if values.get("temp", 0) < role.coldest_c:
        raise ValueError(f"{name} cannot report less than {role.coldest_c} C")
    if values.get("discharge_cycles"):
        raise ValueError(f"{name} has only one counter, cycles")
    faults = int(values.get("faults", 0))
    alarm_bytes = bytearray(4)
    for fault, (index, mask) in role.alarms.items():
        if faults & FAULTS[fault][0]:
            faults &= ~FAULTS[fault][0]
            alarm_bytes[index] |= mask
    if faults:
        raise ValueError(
            f"the faults that {name} can report are: {', '.join(role.alarms) or 'none'}"
        )
    current_ma = round(1000 * values.get("current", 5 * values.get("charging", 0)))
    pack = PlayedPack(
        voltage_mv=voltage_mv,
        current_ma=current_ma,
        soc_permille=round(10 * values.get("soc", 50)),
        cells_mv=[(voltage_mv + index) // cell_count for index in range(cell_count)],
        temps_dc=[round(10 * values.get("temp", 25))],
        cycles=int(values.get("cycles", 0)),
        state="charging" if current_ma > 0 else "discharging" if current_ma < 0 else "idle",
        alarm_bytes=bytes(alarm_bytes),
    )
    pack.remaining_mah = pack.capacity_mah * pack.soc_permille // 1000
    return pack


def serve(name: str, player: Player, port: AnyPort) -> None:
    """Runs until Ctrl-C."""
    parser = PackParser(packs.load(name)())
    quiet_reads = 0
    while True:
        data = port.read()
        quiet_reads = 0 if data else quiet_reads + 1
        is_whole = (name == "foxess" and quiet_reads >= _QUIET_READS) or quiet_reads > 100
        for kind, frame in parser.finish() if is_whole else parser.feed(data):
            if kind == FRAME and (reply := player.answer(frame)):
                port.write(reply)
