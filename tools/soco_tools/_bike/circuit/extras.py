"""What hangs on the board's 3.3 V: an NTC, knobs, a display, and a regulator if it has none."""

from collections.abc import Iterator
from math import ceil, exp, floor

from . import parts
from .model import USB_IN, USB_OUT, Join, Say, Step, step, volts
from .plan import Plan

_RAIL_V = 3.3
_ROOM_C = (35, 10)
_ZERO_C_K = 273.15


def build_regulator(plan: Plan) -> Step:
    ground = plan.ground("supply")
    return step(
        "Wire the 3.3 V regulator",
        "regulator",
        Join(ground, "U9.gnd"),
        Join(plan.rail_5v(), "U9.in"),
        USB_IN,
        volts(
            "U9.out",
            ground,
            (3.1, 3.4),
            "Check U9's pins, and that it is the 3.3 V kind. 5 V would damage the board's inputs.",
            *("U9 set high", "U9.in loose"),
        ),
        USB_OUT,
    )


def build_extras(plan: Plan) -> Iterator[Step]:
    if "gauge" in plan.source and (ntc := plan.source["gauge"]["ntc"]):
        yield _ntc(plan, plan.gpio("ntc", ntc["pin"]))
    for number, knob in enumerate(plan.source.get("knobs", ()), 1):
        ref = plan.take(parts.knob(number))
        yield step(
            f"Wire the knob {ref}",
            f"knob {number}",
            Join(plan.ground("analog"), f"{ref}.low"),
            Join(plan.rail_3v3(), f"{ref}.high"),
            Join(plan.gpio(f"knob{number}", knob["pin"]), f"{ref}.wiper"),
        )
    # Every board looks for a display, so only a [display] table says that there is one.
    if (display := plan.resolved["display"]) and "display" in plan.config.model_fields_set:
        plan.take(parts.DISPLAY)
        yield step(
            "Wire the display",
            "display",
            Join(plan.ground("display"), "U5.gnd"),
            Join(plan.rail_3v3(), "U5.vcc"),
            Join(plan.gpio("sda", display["sda"]), "U5.sda"),
            Join(plan.gpio("scl", display["scl"]), "U5.scl"),
        )


def _ntc(plan: Plan, pin: str) -> Step:
    gauge = plan.config.gauge
    ground = plan.ground("analog")

    def pin_v(temp_c: float) -> float:
        inverse_k = 1 / (temp_c + _ZERO_C_K) - 1 / (25 + _ZERO_C_K)
        kohm = gauge.ntc_kohm * exp(gauge.ntc_beta * inverse_k)
        return _RAIL_V * kohm / (kohm + gauge.ntc_series_kohm)

    warm_v, cool_v = map(pin_v, _ROOM_C)
    series = parts.resistor("R8", 1000 * gauge.ntc_series_kohm, "1 % metal film, 0.25 W")
    return step(
        "Wire the temperature sensor",
        "ntc",
        Join(plan.rail_3v3(), pin, (plan.take(series),)),
        Join(pin, ground, (plan.take(parts.ntc(gauge.ntc_kohm, gauge.ntc_beta)),)),
        Say("RT1 will lie on the pack. Sleeve its leads, so that no metal can touch a cell."),
        USB_IN,
        volts(
            pin,
            ground,
            (floor(100 * warm_v) / 100, ceil(100 * cool_v) / 100),
            "Near 0 V, check R8. Near 3.3 V, check RT1. Otherwise check both values.",
            *("R8 open", "RT1 open", "RT1 shorted"),
            remark="in a room",
        ),
        USB_OUT,
    )
