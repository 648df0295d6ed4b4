"""What a gauge tells of its estimator, whether a divider feeds that or a BMS."""

from .._words import say

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..gauge.estimator import Estimator


def input_fault_in_words(fault: str, has_divider: bool) -> str:
    if fault != "above_full":
        return say((fault,)) + "; so the gauge goes by the voltage alone, which is less exact"
    return say((fault,)) + ("; calibrate the divider" if has_divider else "; check the charger")


def floor_in_words(cell_v: float, cells: int) -> str:
    return f"the BMS cuts off early, near {cell_v:.2f} V a cell ({cell_v * cells:.1f} V)"


def lines_of(estimator: "Estimator", gain: "float | None") -> "list[str]":
    """For `bms.status()`. `gain` is the divider's calibration, if there is a divider."""
    lines = []
    if estimator.is_started:
        origin = "as stored" if estimator.is_remembered else "from the voltage"
        lines.append(f"  {estimator.stored_pct:.0f} % is in the cells; it started {origin}")
        lines.append(f"  a full ride gives {estimator.usable_ah:.1f} Ah")
    ohm = estimator.resistance_ohm
    learned = "not yet learned" if ohm is None else f"{ohm * 1000:.0f} mOhm"
    lines.append(f"  resistance {learned}" + (f", calibration {gain:.4f}" if gain else ""))
    if estimator.suspicion:
        lines.append(
            "  the charge may be wrong; check {} under [pack]: {}".format(*estimator.suspicion)
        )
    if estimator.input_fault:
        lines.append("  " + input_fault_in_words(estimator.input_fault, gain is not None))
    if estimator.early_cut_off.likely_v:
        lines.append("  " + floor_in_words(estimator.early_cut_off.likely_v, estimator.pack[0]))
    return lines
