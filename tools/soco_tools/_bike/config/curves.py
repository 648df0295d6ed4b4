"""A cell's rest voltage in mV at 0, 5, ... 100 %."""

from soco_bms.gauge.curve import EMPTY_MV, chemistry_of

from ..._basics.errors import UserError
from .schema import Pack

_LEAST_EMPTY_MV = 1500
_CHARGER_MV = {"nmc": 4200, "lfp": 3600}

# From slow discharges at 25 C. NMC is the mean of a Panasonic 18650PF and an LG HG2, both measured
# by P. Kollmeyer and others; LFP is an A123 cell from G. Plett's ESC toolbox.
REST_CURVES_MV = {
    "nmc": [
        2650, 3186, 3303, 3400, 3465, 3506, 3555, 3592, 3622, 3655, 3694,
        3740, 3794, 3847, 3889, 3932, 3981, 4030, 4066, 4098, 4180,
    ],
    "lfp": [
        2000, 3013, 3163, 3198, 3222, 3237, 3251, 3264, 3283, 3289, 3291,
        3294, 3298, 3303, 3311, 3325, 3332, 3335, 3340, 3353, 3580,
    ],
}  # fmt: skip


def estimator_settings(pack: Pack) -> tuple[int, int, list[int]]:
    """Cells, capacity in mAh and rest curve, as the estimator takes them."""
    curve_mv = pack.rest_curve_mv or REST_CURVES_MV[pack.chemistry]
    return pack.cells, round(pack.capacity_ah * 1000), curve_mv


def charged_v(pack: Pack) -> float:
    """The most that the divider has to read."""
    cell_mv = pack.rest_curve_mv[-1] if pack.rest_curve_mv else _CHARGER_MV[pack.chemistry]
    return pack.cells * cell_mv / 1000


def empty_mv(pack: Pack) -> int:
    """The whole pack's. An owner's curve tells the chemistry, unless that is given."""
    if pack.empty_v is not None:
        cells, _, curve_mv = estimator_settings(pack)
        least_v, most_v = (
            cells * _LEAST_EMPTY_MV / 1000,
            cells * curve_mv[len(curve_mv) // 2] / 1000,
        )
        if not least_v <= pack.empty_v < most_v:
            raise UserError(
                f"pack.empty_v: {cells} cells cannot be empty at {pack.empty_v:g} V; give the "
                f"whole pack's cut-off, from {least_v:.0f} to under {most_v:.0f} V, or check cells"
            )
        return round(pack.empty_v * 1000)
    is_told = pack.rest_curve_mv and "chemistry" not in pack.model_fields_set
    chemistry = chemistry_of(pack.rest_curve_mv or []) if is_told else pack.chemistry
    return pack.cells * EMPTY_MV[chemistry]
