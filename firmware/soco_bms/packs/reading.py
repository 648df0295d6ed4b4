"""The one battery reading, and how the values of several replies add up to it."""

from collections import namedtuple

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..shapes.values import PackValues

# `dc` is tenths of a degree Celsius, and `temp_dc` the hottest cell probe. Current is positive
# while charging. What a source does not know is None, or an empty tuple.
Reading = namedtuple(
    "Reading",
    "voltage_mv current_ma soc_permille temp_dc temps_dc cycles cells_mv"
    " charge_mosfet discharge_mosfet alarms",
)

# From `implausibility`, and an alarm where only the decoder can tell.
NO_CELLS = "no cells"
# The same for Daly's active balancer, which speaks as a BMS but measures no current or charge.
BALANCER = "balancer"

# An absent probe reads -40 C, or has all bits set.
_COLDEST_DC = -399
_HOTTEST_DC = 1999
_MAX_CELLS = 48
# An input with nothing on it floats a little above 0.
_OPEN_MV = 500
_LEAST_MV = 5000
_MOST_MV = 255_499
# Some packs overshoot a little when full.
_MOST_PERMILLE = 1050
_MOST_MA = 1_500_000
_EMPTY_CELL_MV = 3000
_FULL_PERMILLE = 990
# Where most makers' cell protection trips, for LFP and for NMC; and a mean between the two kinds.
_CELL_LIMITS_MV = (3650, 4250)
_LEAST_NMC_MV = 3800


class _ProbedReading(Reading):
    """`probes_dc` keeps the places of absent probes, so that each has a stable number."""

    probes_dc: "Sequence[int | None]"
    # As the BMS gives them, with those that have no known meaning.
    warning_bits: "int | None"


class PackState:
    def __init__(self) -> None:
        self._by_kind: dict[str, PackValues] = {}

    def has(self, kind: str) -> bool:
        return kind in self._by_kind

    def forget(self, kind: str) -> None:
        """Drop a kind's values, except for alarms, which stand until the pack takes them back."""
        alarms = self._by_kind.pop(kind, {}).get("alarms")
        if alarms:
            self._by_kind[kind] = {"alarms": alarms}

    def add(self, kind: str, values: "PackValues") -> None:
        """Take a reply's values. Lists that come in parts are put together by position."""
        if "first_cell" in values:
            values = values.copy()
            cells_mv = self._by_kind.get(kind, {}).get("cells_mv", ())
            values["cells_mv"] = _joined(cells_mv, values["cells_mv"], values["first_cell"])
        if "first_probe" in values:
            values = values.copy()
            temps_dc = self._by_kind.get(kind, {}).get("temps_dc", ())
            values["temps_dc"] = _joined(temps_dc, values["temps_dc"], values["first_probe"])
        self._by_kind[kind] = values

    def reading(self, is_current_inverted: bool = False) -> "Reading | None":
        values: PackValues = {}
        for part in self._by_kind.values():
            values.update(part)
        if (
            "voltage_mv" not in values
            or "current_ma" not in values
            or "soc_permille" not in values
        ):
            return None
        # Slots past the count hold zeros, or what looks like a real value.
        cells_mv = list(values.get("cells_mv", ()))[: values.get("cell_count")]
        may_have_spare_slots = "cell_count" not in values and (any(cells_mv) or None in cells_mv)
        while may_have_spare_slots and cells_mv and cells_mv[-1] in (None, 0, 0xFFFF):
            cells_mv.pop()
        probes_dc = list(values.get("temps_dc", ()))[: values.get("probe_count")]
        probes_dc += values.get("more_temps_dc", ())
        temps_dc = real_temps(probes_dc)
        known_dc = temps_dc + real_temps([values.get("temp_max_dc")])
        alarms = values.get("alarms", [])
        if alarms or "may_be_balancer" in values:
            alarms = _judge_alarms(values, alarms, cells_mv)
            if BALANCER in alarms and "cycles" not in values and "charge_mosfet" not in values:
                # The replies that tell are yet to come.
                return None
        reading = _ProbedReading(
            values["voltage_mv"],
            -values["current_ma"] if is_current_inverted else values["current_ma"],
            values["soc_permille"],
            max(known_dc) if known_dc else None,
            temps_dc,
            values["cycles"] if "cycles" in values else None,
            tuple(cells_mv),
            values["charge_mosfet"] if "charge_mosfet" in values else None,
            values["discharge_mosfet"] if "discharge_mosfet" in values else None,
            tuple(alarms),
        )
        # A Daly names its coldest and hottest probe long before it lists them all.
        if not temps_dc and "hottest_probe" in values:
            probes_dc = _joined((), [values["temp_min_dc"]], values["coldest_probe"])
            probes_dc = _joined(probes_dc, [values["temp_max_dc"]], values["hottest_probe"])
        reading.probes_dc = probes_dc
        reading.warning_bits = values.get("warning_bits")
        return reading


def _judge_alarms(
    values: "PackValues", alarms: "list[str]", cells_mv: "list[int | None]"
) -> "list[str]":
    """Return the alarms as all the replies together show them to be."""
    known_mv = list(filter(None, cells_mv))
    if "may_be_balancer" in values and not (
        any(map(values.get, ("charge_mosfet", "discharge_mosfet", "cycles", "remaining_mah")))
        or "low" in str(alarms)
        or (known_mv and min(known_mv) < _EMPTY_CELL_MV)
    ):
        # It shows nothing that only a BMS has, and no sign that 0 % is true.
        values.pop("discharge_mosfet", None)
        return [BALANCER]
    # Without a list of the cells, their mean counts.
    known_mv = known_mv or [values["voltage_mv"] // (values.get("cell_count") or _MAX_CELLS)]
    is_nmc = sum(known_mv) >= _LEAST_NMC_MV * len(known_mv)
    limit_mv = values.get("cell_limits_mv", _CELL_LIMITS_MV)[is_nmc]
    if values["soc_permille"] < _FULL_PERMILLE or max(known_mv) > limit_mv:
        return alarms
    # It is merely full: a protection has ended the charge, and stays set while the cells settle.
    return [name + " warning" if name in ("cell high", "pack high") else name for name in alarms]


def _joined(
    earlier: "Sequence[int | None]", part: "Sequence[int | None]", first_number: int
) -> "list[int | None]":
    whole = list(earlier)
    start = first_number - 1
    if 0 <= start < _MAX_CELLS:
        whole += [None] * (start + len(part) - len(whole))
        whole[start : start + len(part)] = part
    return whole


def real_temps(temps_dc: "Sequence[int | None]") -> "tuple[int, ...]":
    return tuple(dc for dc in temps_dc if dc is not None and _COLDEST_DC <= dc <= _HOTTEST_DC)


def probes_of(reading: Reading) -> "list[tuple[int, int]]":
    """Return each probe's number and temperature."""
    slots = enumerate(getattr(reading, "probes_dc", reading.temps_dc), 1)
    return [(number, dc) for number, dc in slots if real_temps([dc])]


def _sees_no_cells(reading: Reading) -> bool:
    for cell_mv in reading.cells_mv:
        if cell_mv is None or cell_mv >= _OPEN_MV:
            return False
    return bool(reading.cells_mv) or reading.voltage_mv < _OPEN_MV or NO_CELLS in reading.alarms


def implausibility(reading: Reading) -> "str | None":
    """What makes it no reading at all."""
    if _sees_no_cells(reading):
        return NO_CELLS
    if BALANCER in reading.alarms:
        return BALANCER
    if not _LEAST_MV <= reading.voltage_mv <= _MOST_MV:
        return f"{reading.voltage_mv // 1000} V"
    if not 0 <= reading.soc_permille <= _MOST_PERMILLE:
        return f"{reading.soc_permille // 10} %"
    if abs(reading.current_ma) > _MOST_MA:
        return f"{reading.current_ma // 1000} A"
    return None
