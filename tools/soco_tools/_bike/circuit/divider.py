"""The gauge's divider. It is proved in ohms before it meets the pack, and in volts before the pin.

Only F2, R5 and R6 ever have the pack's voltage on them.
"""

from collections.abc import Iterator
from math import ceil, floor

from ..._basics.phrases import PHRASES
from ..config.curves import charged_v, empty_mv
from . import parts
from .model import BIKE_OFF, BIKE_ON, Join, Measure, Observe, Say, Step, Switch, ohms, step, volts
from .plan import Plan

_POINT = f"{parts.SENSE_POINT.ref}.pin"
# The resistors' 1 %, and a cheap meter's own error.
_TOLERANCE = 0.03
# An RP2350 only resets under 0.87 V: its data sheet, 7.6.3.
_MOST_IDLE_RAIL_V = 0.8
_BREAKER_ON = Switch("breaker", True)
_BREAKER_OFF = Switch("breaker", False)


def _near_ohm(kohm: float) -> tuple[float, float]:
    least, most = (float(f"{1000 * kohm * (1 + sign * _TOLERANCE):.3g}") for sign in (-1, 1))
    return least, most


def _pack_span_v(plan: Plan) -> tuple[float, float]:
    pack = plan.config.pack
    return empty_mv(pack) / 1000 * (1 - _TOLERANCE), charged_v(pack) * (1 + _TOLERANCE)


def _pin(plan: Plan) -> str:
    return plan.gpio("sense", plan.source["gauge"]["pin"])


def build_divider(plan: Plan) -> Iterator[Step]:
    gauge = plan.config.gauge
    full_v = charged_v(plan.config.pack)
    ground = plan.ground("analog")
    # Twice what one takes if the other is shorted.
    least_w = max(0.25, ceil(4 * 2 * full_v**2 / (500 * gauge.top_kohm)) / 4)
    rating = f"1 % metal film, {least_w:g} W, 200 V"
    top = tuple(
        plan.take(parts.resistor(ref, 500 * gauge.top_kohm, rating)) for ref in ("R5", "R6")
    )
    bottom = plan.take(parts.resistor("R7", 1000 * gauge.bottom_kohm, "1 % metal film, 0.25 W"))
    plan.take(parts.SENSE_POINT)
    plan.take(parts.PACK_WIRE)
    yield step(
        "Build the divider",
        "divider",
        Say("Put the solder pin TP1 beside the board. It gets no wire to the board's pin yet."),
        Join(_POINT, ground, (bottom,)),
        Join(_POINT, ground, (plan.take(parts.FILTER),)),
        Join(_pin(plan), plan.rail_3v3(), (plan.take(parts.CLAMP),)),
        Say(
            "R5 and R6 go right at F2's holder, under a sleeve. The long wire runs from R6 to "
            "TP1, so that it can never carry more than a trickle."
        ),
        Join(f"{plan.take(parts.pack_fuse(full_v))}.b", _POINT, top),
    )
    yield step(
        "Test the divider, before it meets the pack",
        "divider",
        Switch("F2", True),
        ohms(
            "F2.a",
            _POINT,
            _near_ohm(gauge.top_kohm),
            "Keep your fingers off the probes. Then check F2, and the values of R5 and R6.",
            *("F2 open", "R5 shorted", "R6 shorted", "R5 open", "R6 tenfold"),
        ),
        ohms(
            _POINT,
            ground,
            _near_ohm(gauge.bottom_kohm),
            "Check R7 and its joints. Without R7, TP1 would rise to the pack's voltage.",
            *("R7 open", "R7 tenfold", "C1 shorted"),
        ),
        Switch("F2", False),
    )


def _pack_is_dead() -> Measure:
    return volts(
        "bike.pack",
        "bike.gnd",
        (None, 5),
        "If it is falling, wait: the controller holds a charge. If it stays, this terminal is "
        "before the breaker and always live. Do not touch it, and find another.",
        "pack tap before the breaker",
    )


def find_pack(plan: Plan) -> Step:
    least_v, most_v = _pack_span_v(plan)
    return step(
        "Find the pack's plus, after the breaker",
        "divider",
        Say(
            "Look for a terminal on the thick plus lead, between the main breaker and the "
            "controller. Let no probe or tool touch two terminals at once."
        ),
        _BREAKER_ON,
        volts(
            "bike.pack",
            "bike.gnd",
            (floor(least_v), ceil(most_v)),
            "With 0 V, this is not the plus lead. With another voltage, the pack is not the one "
            f"at the top of these steps: {PHRASES.get().correct_answers}, since the resistors "
            "depend on it.",
            "pack larger",
        ),
        _BREAKER_OFF,
        _pack_is_dead(),
    )


def connect_divider(plan: Plan) -> Iterator[Step]:
    yield step(
        "Join the divider to the pack",
        "divider",
        _pack_is_dead(),
        ohms(
            _POINT,
            "bike.p-",
            _near_ohm(plan.config.gauge.bottom_kohm),
            "R7 or the ground wire has come off. Mend that first.",
            *("R7 open", "bike.gnd loose"),
        ),
        Say("See that F2 is out of its holder. Unplug the pack for this joint, if it has a plug."),
        Join("bike.pack", "F2.a"),
        Say("Cover the joint, and tie F2's holder down right beside it. Plug the pack in again."),
    )
    yield from _prove_and_join(plan)
    yield _test_with_ignition_off(plan)


def _prove_and_join(plan: Plan) -> Iterator[Step]:
    ground = plan.ground("analog")
    ratio = plan.source["gauge"]["ratio"]
    least_v, most_v = _pack_span_v(plan)
    span_v = floor(100 * least_v / ratio) / 100, ceil(100 * most_v / ratio) / 100
    remark = f"{charged_v(plan.config.pack) / ratio:.2f} V from a full pack"
    yield step(
        "Test the divider, before it meets the pin",
        "divider",
        Switch("F2", True),
        _BREAKER_ON,
        volts(
            _POINT,
            ground,
            span_v,
            "Do not touch TP1. Switch the breaker off, take F2 out, and do not fit W1. With more, "
            "check R5, R6 and R7. With 0 V, check F2 and the joint at the pack.",
            *("R7 open", "R5 shorted", "F2 open", "bike.pack loose"),
            remark=remark,
        ),
        _BREAKER_OFF,
        Switch("F2", False),
    )
    yield step(
        "Join the divider to the pin",
        "divider",
        Join(_POINT, _pin(plan), (plan.take(parts.SENSE_LINK),)),
        *BIKE_ON,
        volts(
            _pin(plan),
            ground,
            (None, 0.2),
            "With about 2.7 V, D2 is the wrong way round.",
            "D2 reversed",
            remark="since F2 is still out",
        ),
        *BIKE_OFF,
    )
    yield step(
        "Test the divider at the pin",
        "divider",
        Switch("F2", True),
        *BIKE_ON,
        volts(_pin(plan), ground, span_v, "Check W1 and F2.", "W1 open", remark="as on TP1"),
        *BIKE_OFF,
    )


def _test_with_ignition_off(plan: Plan) -> Step:
    plan.take(parts.BLEEDER)
    return step(
        "Test it with the ignition off",
        "divider",
        Say(
            "The divider stays live and leaks into the board, which may then fail to start. "
            "This test is best made with a full pack."
        ),
        *BIKE_ON,
        Say("Give the board 10 s to start."),
        Switch("ignition", False),
        Say("Wait 10 s."),
        volts(
            plan.rail_3v3(),
            plan.ground("supply"),
            (None, _MOST_IDLE_RAIL_V),
            "Switch the breaker off. If it was under 2.3 V, fit R10 (1 kΩ) between these two "
            "points and do this step again: it must then be under 0.3 V. If it was more, the "
            "12 V is not switched, or R7 has come off.",
            *("rail has no load", "tap not switched"),
        ),
        Observe(
            "Switch the ignition on and off five times, for 10 s each.",
            "The dashboard shows a charge each time",
            "If it does only sometimes, fit R10 as above. If it never does, go on: the last "
            "check will say why.",
        ),
        _BREAKER_OFF,
    )
