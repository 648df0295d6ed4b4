"""A cell's rest voltage in mV at 0, 5, ... 100 %."""

from ..config.schema import Pack

# From PyBaMM's parameter sets: the LG M50 (Chen2020), and an A123 cell (Prada2013).
REST_CURVES_MV = {
    "nmc": [
        2500, 3109, 3296, 3434, 3485, 3529, 3581, 3629, 3667, 3705, 3751,
        3798, 3841, 3890, 3948, 3994, 4042, 4081, 4097, 4124, 4200,
    ],
    "lfp": [
        2000, 2785, 2978, 3108, 3168, 3186, 3206, 3232, 3252, 3262, 3266,
        3268, 3269, 3270, 3274, 3293, 3310, 3313, 3314, 3316, 3600,
    ],
}  # fmt: skip


def estimator_settings(pack: Pack) -> tuple[int, int, list[int]]:
    """Cells, capacity in mAh and rest curve, as the estimator takes them."""
    curve_mv = pack.rest_curve_mv or REST_CURVES_MV[pack.chemistry]
    return pack.cells, round(pack.capacity_ah * 1000), curve_mv
