"""Draws the pictures in this folder: pip install schemdraw, then python docs/diagrams/draw.py."""

import io
import re
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

import schemdraw
import schemdraw.elements as elm
from rich.console import Console

from soco_tools.demo.picture import draw
from soco_tools.demo.scene import Scene

HERE = Path(__file__).parent
Point = tuple[float, float]
# Names by their height, which may be a whole number.
Pins = dict[Any, str]


class Sheet:
    """Boxes whose pins are placed by their height, so that wires run straight."""

    def __init__(self) -> None:
        self.drawing = schemdraw.Drawing(canvas="svg", show=False, bgcolor="white", margin=0.5)
        self.drawing.config(fontsize=12, lw=1.5)

    def text(self, at: Point, words: str, align: str = "center", colour: str = "black") -> None:
        self.drawing.add(
            elm.Label().at(at).label(words, halign=align, valign="center", color=colour, ofst=0)
        )

    def wire(self, *points: Point, colour: str = "black", style: str = "-") -> None:
        for start, end in pairwise(points):
            self.drawing.add(elm.Line(color=colour, ls=style).at(start).to(end))

    def box(self, title: str, xs: Point, ys: Point, left: Pins, right: Pins) -> None:
        (x0, x1), (y0, y1) = xs, ys
        self.wire((x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0), colour="steelblue")
        self.text(((x0 + x1) / 2, y1 + 0.45), title, colour="steelblue")
        for y, name in left.items():
            self.text((x0 + 0.15, y), name, "left")
        for y, name in right.items():
            self.text((x1 - 0.15, y), name, "right")

    def across(self, xs: Point, *ys: float) -> None:
        for y in ys:
            self.wire((xs[0], y), (xs[1], y))

    def part(self, element: elm.Element2Term, start: Point, end: Point) -> None:
        self.drawing.add(element.at(start).to(end))

    def dots(self, *points: Point) -> None:
        for point in points:
            self.drawing.add(elm.Dot().at(point))

    def save(self, name: str) -> None:
        self.drawing.save(str(HERE / f"{name}.svg"), transparent=False)


def _pico_and_transceiver(sheet: Sheet, left: Pins) -> None:
    right = {7: "3V3 (36)", 6: "GP0 (1)", 5: "GP1 (2)", 4: "GP2 (4)", 1: "GND (3)"}
    sheet.box("Pico (pin numbers)", (0, 5), (0.3, 7.7), left, right)
    inputs = {7: "VCC", 6: "DI", 5: "RO", 4: "DE and /RE", 1: "GND"}
    sheet.box("MAX3485 module", (8, 12), (0.3, 7.7), inputs, {6: "A", 5: "B", 1: "GND"})
    sheet.across((5, 8), 7, 6, 5, 4, 1)
    sheet.part(elm.Resistor(), (6.2, 4), (6.2, 1))
    sheet.text((6.6, 2.5), "10 k", "left")
    sheet.dots((6.2, 4), (6.2, 1))
    sheet.across((12, 14), 6, 5, 1)


def bench() -> None:
    sheet = Sheet()
    _pico_and_transceiver(
        sheet, {7: "3V3 (36)", 6: "GP26 (31)", 5: "GND (33)", 2.6: "GP8 (11)", 1.8: "GP9 (12)"}
    )
    sheet.box("USB-RS485 adapter", (14, 17), (0.3, 7.7), {6: "A", 5: "B", 1: "GND"}, {})
    sheet.box("10 k knob", (-5, -2), (4.4, 7.7), {}, {7: "one end", 6: "wiper", 5: "other end"})
    sheet.box("3.3 V LCD, optional", (-5, -2), (0.3, 3.1), {}, {2.6: "SDA", 1.8: "SCL"})
    sheet.text((-3.5, 0.8), "3V3 and GND")
    sheet.across((-2, 0), 7, 6, 5, 2.6, 1.8)
    sheet.save("bench")


def bike() -> None:
    sheet = Sheet()
    _pico_and_transceiver(sheet, {6: "VSYS (39)", 1: "GND (38)"})
    plug = {7: "pin 1: leave as it is", 6: "pin 3: A", 5: "pin 2: B", 1: "pin 4: ground"}
    sheet.box("Plug under the seat", (14, 18.5), (0.3, 7.7), plug, {})
    sheet.box("12 V to 5 V buck", (-6, -3), (0.3, 7.7), {6: "IN+", 1: "IN-"}, {6: "5 V", 1: "GND"})
    sheet.part(elm.Schottky().label("1N5819"), (-3, 6), (0, 6))
    sheet.part(elm.Fuse().label("1 A"), (-9, 6), (-6, 6))
    sheet.across((-3, 0), 1)
    sheet.across((-9, -6), 1)
    sheet.text((-9.2, 6), "switched 12 V", "right")
    sheet.text((-9.2, 1), "bike's ground", "right")
    sheet.save("bike")


def pack_link() -> None:
    sheet = Sheet()
    sheet.box(
        "Pico", (0, 3), (0.3, 5.7), {}, {5: "3V3 (36)", 4: "GP4 (6)", 3: "GP5 (7)", 1: "GND (8)"}
    )
    near, far = (
        {5: "VDD1", 4: "in", 3: "out", 1: "GND1"},
        {5: "VDD2", 4: "out", 3: "in", 1: "GND2"},
    )
    sheet.box("Digital isolator, one channel each way", (5, 11), (0.3, 5.7), near, far)
    sheet.box(
        "BMS, TTL port",
        (14, 18.5),
        (0.3, 5.7),
        {5: "V+ (leave open)", 4: "RX", 3: "TX", 1: "GND (B-)"},
        {},
    )
    sheet.box(
        "", (5, 11), (-3.2, -0.8), {-1.5: "VDD1", -2.5: "GND1"}, {-1.5: "VDD2", -2.5: "GND2"}
    )
    sheet.text(
        (8, -3.7), "Isolated 3.3 V converter: join the pins of the same name", colour="steelblue"
    )
    sheet.across((3, 5), 5, 4, 3, 1)
    sheet.across((11, 14), 4, 3, 1)
    sheet.wire((8, 5.7), (8, -3.2), colour="red", style="--")
    sheet.text((1.5, -2), "bike's ground (P-)", colour="red")
    sheet.text((15.5, -2), "pack's ground (B-)", colour="red")
    sheet.save("pack-link")


def divider() -> None:
    sheet = Sheet()
    pins = {7: "3V3 (36)", 4: "GP26 (31)", 1: "AGND (33)"}
    sheet.box(
        "Pico", (13.5, 19), (0.3, 7.7), pins, {7: "3V3 (36)", 4: "GP27 (32)", 1: "AGND (33)"}
    )
    sheet.text((-3.2, 4), "pack +, after\nthe breaker", "right")
    sheet.text((-3.2, 1), "bike's ground (P-)", "right")
    sheet.part(elm.Fuse().label("100 mA"), (-3, 4), (0, 4))
    sheet.part(elm.Resistor().label("150 k"), (0, 4), (2.5, 4))
    sheet.part(elm.Resistor().label("150 k"), (2.5, 4), (5, 4))
    sheet.text((2.5, 3.1), "20S: 180 k each")
    sheet.wire((5, 4), (13.5, 4))
    sheet.wire((-3, 1), (13.5, 1))
    for element, x, y0, y1, words in (
        (elm.Resistor(), 6, 4, 1, "10 k"),
        (elm.Capacitor(), 8.5, 4, 1, "100 nF"),
        (elm.Diode(), 11, 4, 7, "BAV199"),
        (elm.Resistor(), 20.5, 7, 4, "10 k"),
        (elm.Thermistor(), 20.5, 4, 1, "10 k NTC,\noptional"),
    ):
        sheet.part(element, (x, y0), (x, y1))
        sheet.text((x + 0.55, (y0 + y1) / 2), words, "left")
    sheet.wire((11, 7), (13.5, 7))
    sheet.across((19, 20.5), 7, 4, 1)
    sheet.dots((6, 4), (6, 1), (8.5, 4), (8.5, 1), (11, 4), (20.5, 4))
    sheet.save("divider")


def demo() -> None:
    with tempfile.TemporaryDirectory() as flash:
        scene = Scene(Path(flash))
        scene.board.run(2000)
        scene.toggle_override("temp", 60)
        scene.board.run(900)
        console = Console(record=True, width=78, file=io.StringIO(), force_terminal=True)
        console.print(draw(scene))
        scene.bms.stop()
    # Without its web fonts, the picture loads nothing from elsewhere.
    picture = re.sub(r"@font-face \{.*?\}", "", console.export_svg(title="make demo"), flags=re.S)
    (HERE / "demo.svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    for picture in (bench, bike, pack_link, divider, demo):
        picture()
