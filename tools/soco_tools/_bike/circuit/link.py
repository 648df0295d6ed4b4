"""The isolated link to a BMS on a wire. Its socket is live whatever the breaker does."""

from collections.abc import Iterator

from . import parts
from .choices import socket_of
from .model import (
    OPEN_OHM,
    USB_IN,
    USB_OUT,
    Action,
    Join,
    JoinAll,
    Measure,
    Remove,
    Say,
    Step,
    Switch,
    step,
    volts,
)
from .plan import Plan

# A 5 V port, with its tolerance.
_MOST_SIGNAL_V = 5.5
_SOCKET_HINTS = {
    "jk": "A JK's GPS or UART socket has GND, RX, TX and the pack's full voltage.",
    "jbd": "A JBD's UART socket has GND, RX, TX and a fourth pin that is not used.",
    "ant": "An ANT's Comm socket has VCC, GND, RX and TX. It is silent until VCC gets 3.3 V.",
}


def _is_rs485(plan: Plan) -> bool:
    return socket_of(plan.config) == "rs485"


def _wires(plan: Plan) -> dict[str, str]:
    """Returns the wires of the BMS's plug that are used, with their labels."""
    if _is_rs485(plan):
        return {"gnd": "GND", "a": "A", "b": "B"}
    is_ant = plan.source["link"]["protocols"] == ["ant"]
    return {"gnd": "GND", "rx": "RX", "tx": "TX"} | ({"vcc": "VCC"} if is_ant else {})


def measure_socket(plan: Plan) -> Iterator[Step]:
    for part in parts.bms_lead(_wires(plan)):
        plan.take(part)
    wires = _wires(plan)
    spare = ("J3.other", "X1.other")
    *first, last = wires.values()
    hint = None if _is_rs485(plan) else _SOCKET_HINTS.get(plan.config.source.type)
    yield step(
        "Make the BMS's lead safe to measure",
        "socket",
        Say("One pin of the socket may carry the pack's full voltage, even with the breaker off."),
        JoinAll(
            "With J3 not plugged in, screw each of its wires into a terminal of its own on X1. "
            "No bare wire may show.",
            (*((f"J3.{job}", f"X1.{job}") for job in wires), spare),
        ),
        Say(
            f"Find {', '.join(first)} and {last} by the BMS's print or its manual, and label them "
            "on X1. Their order varies between models, and a wire's colour means nothing."
        ),
        Say(hint) if hint else None,
        Say("If the socket has no GND, measure against B, and leave out each wire to that GND.")
        if _is_rs485(plan)
        else None,
    )
    signals = [job for job in wires if job != "gnd"]
    yield step(
        "Measure the BMS's socket",
        "socket",
        Switch("bms_plug", True),
        *(
            volts(
                f"X1.{job}",
                "X1.gnd",
                (-_MOST_SIGNAL_V if _is_rs485(plan) else -0.5, _MOST_SIGNAL_V),
                "A label is wrong. Unplug J3, label the wires again, and repeat this step.",
                *(f"pack on the BMS's {job}", "pack on the BMS's gnd"),
                remark="over 4 V needs the other U8 of the parts list"
                if job == "tx" and "vcc" not in wires
                else "",
            )
            for job in signals
        ),
        Say("If TX shows 0 V, the BMS may be asleep. Wake it by charging, and measure again.")
        if "tx" in wires and "vcc" not in wires
        else None,
        Switch("bms_plug", False),
        Remove("Pull every wire that has no label out of J3's housing, and out of X1.", (spare,)),
    )


def build_link(plan: Plan) -> Iterator[Step]:
    if _is_rs485(plan):
        yield step("Wire the isolated RS485 module", "link", *_rs485_wires(plan))
    else:
        yield from _build_uart(plan)
    yield step(
        "Test the isolation",
        "link",
        Measure(
            "Ω",
            tuple((f"X1.{job}", plan.ground("link")) for job in _wires(plan)),
            *OPEN_OHM,
            "Do not plug J3 in. Something joins the two sides, and would carry the pack's "
            "current when the BMS switches off. Look for a shared ground wire, or a module that "
            "is not isolated.",
            ("U10 not isolated",) if _is_rs485(plan) else ("U7 not isolated", "U8 not isolated"),
            where="from each labelled terminal of X1 to the board's GND",
        ),
    )


def _rs485_wires(plan: Plan) -> Iterator[Action]:
    link = plan.source["link"]
    plan.take(parts.isolated_transceiver(link["de"] is not None))
    yield Say(parts.DATA_PINS_REMARK)
    yield Join(plan.ground("link"), "U10.gnd")
    yield Join(plan.rail_3v3(), "U10.vcc")
    yield Join(plan.gpio("link_tx", link["tx"]), "U10.di")
    yield Join(plan.gpio("link_rx", link["rx"]), "U10.ro")
    if link["de"] is not None:
        yield Say("If it has /RE as well as DE, join those two.")
        yield Join(plan.gpio("link_de", link["de"]), "U10.de")
        yield Join("U10.de", "U10.gnd", (plan.take(parts.de_pull_down("R13")),))
    yield from (Join("U10.a", "X1.a"), Join("U10.b", "X1.b"), Join("U10.gnd2", "X1.gnd"))
    yield Say("That bus ground is the BMS's own. It must never meet the board's GND.")


def _build_uart(plan: Plan) -> Iterator[Step]:
    link = plan.source["link"]
    is_fed_5v = bool(plan.kit.pin_5v)
    plan.take(parts.ISOLATOR)
    plan.take(parts.isolated_converter(is_fed_5v))
    # From the board and not from U3, so that the link also works on USB with F1 out.
    feed = plan.rail_5v() if is_fed_5v else plan.rail_3v3()
    yield step(
        "Wire the isolated converter",
        "link",
        Say("Take U8's legs from its data sheet. Most have GND, +Vin, 0V and +Vo, from the dot."),
        Join(plan.ground("supply"), "U8.in-"),
        Join(feed, "U8.in+"),
        Join("U8.out-", "U8.out+", (plan.take(parts.CONVERTER_LOAD),)),
        USB_IN,
        volts(
            "U8.out+",
            "U8.out-",
            (2.9, 4),
            "With less, check U8's legs and its supply. With more, check R9.",
            "U8.in+ loose",
            remark="or 4.5 to 5.5 V from the 5 V kind",
        ),
        USB_OUT,
    )
    yield step(
        "Wire the isolator",
        "link",
        Say("Side 1 of U7 is the board's, and side 2 the BMS's. VI is an input, VO an output."),
        Join(plan.ground("link"), "U7.gnd1"),
        Join(plan.rail_3v3(), "U7.vdd1"),
        Join(plan.gpio("link_tx", link["tx"]), "U7.in1"),
        Join(plan.gpio("link_rx", link["rx"]), "U7.out1"),
        Join("U8.out-", "U7.gnd2"),
        Join("U8.out+", "U7.vdd2"),
        Join("U7.out2", "X1.rx"),
        Join("U7.in2", "X1.tx"),
        Join("U8.out+", "X1.vcc") if "vcc" in _wires(plan) else None,
        Join("U7.gnd2", "X1.gnd"),
        Say("That ground is the BMS's own. It must never meet the board's GND."),
        Say("If the BMS is an ANT, it also needs U8 +Vo on its VCC pin.")
        if plan.config.source.type == "auto"
        else None,
    )


def connect_link() -> Step:
    return step("Plug into the BMS", "link", Switch("bms_plug", True))
