"""What a pack's frame decodes to. A frame has only some of these.

`dc` is tenths of a degree Celsius. Current is positive while charging. In a list, None is a slot
with nothing in it.
"""

from collections.abc import Sequence
from typing import Literal, TypeAlias, TypedDict

class PackValues(TypedDict, total=False):
    # What packs/reading.py makes the reading from.
    voltage_mv: int
    current_ma: int
    soc_permille: int
    cycles: int | None
    cells_mv: Sequence[int | None]
    temps_dc: Sequence[int | None]
    more_temps_dc: Sequence[int | None]
    temp_max_dc: int
    temp_min_dc: int
    hottest_probe: int
    coldest_probe: int
    charge_mosfet: bool
    discharge_mosfet: bool
    alarms: list[str]
    # The most that a full cell of LFP and of NMC may have, if not the usual. The host hides it.
    cell_limits_mv: tuple[int, int]
    # Set by a Daly with no charge and no current. The host hides this too.
    may_be_balancer: bool
    # How many are fitted; and, of a list that comes in parts, where this part begins, from 1.
    cell_count: int
    probe_count: int
    first_cell: int
    first_probe: int
    # The direction that the pack states: "charging", "discharging", or anything else.
    state: str
    # Why this unit can give no reading.
    problem: str

    # Only the host shows the rest.
    capacity_mah: int | None
    remaining_mah: int
    remaining_wh: int
    health_permille: int
    balancing: list[int]
    cell_max_mv: int
    cell_min_mv: int
    cell_max_number: int
    cell_min_number: int
    cell_high_limit_mv: int
    cell_low_limit_mv: int
    mosfet_temp_dc: int
    board_temp_dc: int
    balancer_temp_dc: int
    other_temps_dc: list[int]
    alarm_bits: int
    warning_bits: int
    alarm_bytes: str
    state_code: int
    charge_code: int
    discharge_code: int
    flags: int
    text: bytes
    model: str | int
    hardware: str
    software: str
    firmware: str
    # Of a FoxESS stack.
    pack_id: int
    pack_count: int
    tag: int
    stack_current_ma: int
    stack_cycles: int
    stack_cell_max_mv: int
    stack_cell_min_mv: int
    stack_temp_max_dc: int
    stack_temp_min_dc: int
    # Of requests, and of replies that hold no values.
    command: str
    first_register: int
    register_count: int
    result: int
    error_code: int

# Those that a decoder reads from a table.
NumberKey: TypeAlias = Literal[
    "voltage_mv",
    "current_ma",
    "soc_permille",
    "cycles",
    "cell_count",
    "probe_count",
    "capacity_mah",
    "remaining_mah",
    "mosfet_temp_dc",
    "board_temp_dc",
    "alarm_bits",
    "cell_high_limit_mv",
    "cell_low_limit_mv",
]
