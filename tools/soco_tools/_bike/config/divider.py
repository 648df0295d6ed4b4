"""Notes on what the gauge takes for granted, and on resistors that make no sense."""

from collections.abc import Iterator

from .curves import charged_v
from .resistors import BOTTOM_KOHM, top_resistor_kohm
from .schema import Config, Gauge, Pack

# The table in gauge.md: top and bottom in kOhm, and the cells of NMC that they are for.
_CELLS_OF_DIVIDER = {(300.0, 10.0): 17, (360.0, 10.0): 20}
# An error of 1 % is 4 points of charge, and below this the ADC's own errors come to that.
_LEAST_PIN_V = 1.2
# A microampere of leakage, in the pin or its diode, then shifts the reading by 2 %.
_MOST_SOURCE_KOHM = 50
_MOST_DRAIN_MA = 1
_MOST_NTC_MISMATCH = 4


def gauge_notes(config: Config) -> Iterator[str]:
    yield from _assumed_pack(config.pack)
    gauge = config.gauge
    if missing := [k for k in ("top_kohm", "bottom_kohm") if k not in gauge.model_fields_set]:
        divider = f"{gauge.top_kohm:g} and {gauge.bottom_kohm:g} kOhm"
        yield f"[gauge] has no {' or '.join(missing)}, so the divider is taken to be {divider}"
    yield from _senseless_divider(gauge, config.pack)
    mismatch = gauge.ntc_kohm / gauge.ntc_series_kohm
    if gauge.ntc_pin is not None and max(mismatch, 1 / mismatch) > _MOST_NTC_MISMATCH:
        yield (
            f"an NTC of {gauge.ntc_kohm:g} kOhm behind {gauge.ntc_series_kohm:g} kOhm keeps its "
            "pin near one end of the range; make ntc_series_kohm about equal to ntc_kohm"
        )


def _assumed_pack(pack: Pack) -> Iterator[str]:
    assumed = {"cells": f"{pack.cells}S"}
    if not pack.rest_curve_mv:
        assumed["chemistry"] = pack.chemistry.upper()
    assumed["capacity_ah"] = f"{pack.capacity_ah:g} Ah"
    if missing := [key for key in assumed if key not in pack.model_fields_set]:
        guess = ", ".join(assumed[key] for key in missing).replace("S, NMC", "S NMC")
        yield (
            f"[pack] has no {' or '.join(missing)}, so the gauge assumes {guess}; "
            "for any other pack it will show the wrong charge"
        )


def _senseless_divider(gauge: Gauge, pack: Pack) -> Iterator[str]:
    top_kohm, bottom_kohm = gauge.top_kohm, gauge.bottom_kohm
    cells = pack.cells
    full_v = charged_v(pack)
    drain_ma = full_v / (top_kohm + bottom_kohm)
    pin_v = drain_ma * bottom_kohm
    divider = f"the divider of {top_kohm:g} and {bottom_kohm:g} kOhm"
    # The ESP32 has the narrowest range, so its divider suits every board.
    fitting_kohm = 2 * top_resistor_kohm(full_v, "esp32")
    advice = f"top_kohm = {fitting_kohm} and bottom_kohm = {BOTTOM_KOHM} suit this pack"
    made_for = _CELLS_OF_DIVIDER.get((top_kohm, bottom_kohm), cells)
    if pin_v < _LEAST_PIN_V:
        yield (
            f"{divider} puts only {pin_v:.2f} V on the pin at a full {full_v:.1f} V, "
            f"too little to read well; {advice}"
        )
    elif made_for != cells and cells in _CELLS_OF_DIVIDER.values() and pack.chemistry == "nmc":
        yield (
            f"{divider} is the one for {made_for}S, but the pack is taken to be {cells}S; "
            "check cells under [pack], and top_kohm"
        )
    source_kohm = top_kohm * bottom_kohm / (top_kohm + bottom_kohm)
    if source_kohm > _MOST_SOURCE_KOHM:
        yield (
            f"{divider} has an impedance of {source_kohm:.0f} kOhm, too high for the ADC to "
            f"read true; {advice}"
        )
    if drain_ma > _MOST_DRAIN_MA:
        yield f"{divider} draws {drain_ma:.1f} mA from the pack all the time; {advice}"
