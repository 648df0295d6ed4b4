"""Which picture goes with which step, and the two that show real things: a Pico and the plug."""

from collections.abc import Collection

from . import svg
from .drawing import Drawing, draw
from .model import Circuit, Join, JoinAll
from .names import PLUG_PIN_GROUND, PLUG_PIN_INTERLOCK
from .parts import PLUG_JOBS
from .plan import PICO_LEGS

_LEG_PITCH_PX = 19


def drawings_by_step(circuit: Circuit) -> dict[int, Drawing]:
    """Each part of the circuit is drawn at the first step that wires it. Steps count from 1."""
    first_steps: dict[str, int] = {}
    for number, step in enumerate(circuit.steps, 1):
        if step.topic == "plug" or any(isinstance(each, Join | JoinAll) for each in step.actions):
            first_steps.setdefault(step.topic, number)
    return {
        number: drawing
        for topic, number in first_steps.items()
        if (drawing := plug_face() if topic == "plug" else draw(circuit, topic))
    }


def pico_legs(used: Collection[int]) -> Drawing:
    left, right, top, per_side = 100, 230, 26, len(PICO_LEGS) // 2
    height = _LEG_PITCH_PX * per_side + 16
    middle = (left + right) / 2
    shapes = [
        svg.box((left, top), (right - left, height), "#2f7a43", "#e9f5ec", rx=6),
        svg.box((middle - 22, top - 14), (44, 34), svg.GIVEN, svg.GIVEN_FILL, rx=3),
        svg.text((middle, top + 3), "USB", fill=svg.GIVEN),
    ]
    for leg, name in enumerate(PICO_LEGS, 1):
        is_left = leg <= per_side
        y = top + 18 + _LEG_PITCH_PX * (leg - 1 if is_left else len(PICO_LEGS) - leg)
        x, inward, outer, inner = (
            (left, 1, "end", "start") if is_left else (right, -1, "start", "end")
        )
        ink, fill, weight = (
            (svg.PART, svg.PART, "bold") if leg in used else (svg.GIVEN, "white", None)
        )
        shapes += [
            svg.tag("circle", cx=x, cy=y, r=6, stroke=ink, fill=fill),
            svg.text((x - 12 * inward, y), name, outer, ink, font_weight=weight),
            svg.text((x + 12 * inward, y), str(leg), inner, ink, font_weight=weight),
        ]
    caption = "Seen from the side with the chip. The filled legs are the ones that you use."
    return Drawing("The Pico's legs", caption, (330, top + height + 12), shapes)


def plug_face() -> Drawing:
    shapes, pins = [], sorted(PLUG_JOBS)
    for top, side, row in ((0, "right", pins), (160, "left", pins[::-1])):
        shapes += [
            svg.text((150, top + 18), f"If the meter finds ground on the {side}"),
            svg.box((120, top + 38), (60, 22), svg.GIVEN, "white"),
            svg.text((150, top + 48), "latch", fill=svg.GIVEN),
            svg.box((20, top + 60), (260, 56), svg.GIVEN, svg.GIVEN_FILL, rx=4),
        ]
        for place, pin in enumerate(row):
            x = 60 + 60 * place
            ink = svg.GIVEN if pin in (PLUG_PIN_INTERLOCK, PLUG_PIN_GROUND) else svg.PART
            shapes += [
                svg.box((x - 15, top + 73), (30, 30), ink, "white"),
                svg.text((x, top + 88), str(pin), fill=ink, font_weight="bold"),
                svg.text((x, top + 132), PLUG_JOBS[pin], fill=ink),
            ]
    caption = "Only known for the TC Max. Nobody has published which end is pin 1."
    return Drawing("The plug under the seat", caption, (300, 310), shapes)
