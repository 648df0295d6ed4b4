"""Draws the scene in a terminal."""

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from soco_bms.emulator import FRESHNESS
from soco_bms.messages import encode
from soco_bms.tracking import feeds

from ...sim._scenes.pack import DRAIN_SPEED_UP
from ...sim._scenes.ride import RideScene
from ...sim._scenes.scene import Scene

_WIDTH = 78
_GAUGE_CELLS = 30
# Every cell gets both of its colours, since a terminal's own palette may be anything.
_PAGE = "#eeeeee on #1c1c1c"
_LCD = "#000000 on #afe65f"
_GREEN = "#87d787"
_YELLOW = "#ffd75f"
_RED = "#ff9c9c"
_CYAN = "#87d7ff"
_GREY = "#b2b2b2"
_SOURCE_COLOURS = {feeds.FRESH: _GREEN, feeds.HELD: _YELLOW, feeds.NONE: _RED}
_KNOB_KEYS = "b  Bluetooth pack    arrows or +/-  knob"
_RIDE_KEYS = "b  back to the knob    r  pack out of range, or back"
_KEYS = "u  unplug    c  charging    h  hot    q  quit"


def draw(scene: Scene, caption: str = "") -> RenderableType:
    top = Table.grid()
    top.add_row(_dashboard(scene), _board(scene))
    source, keys = (
        ([_link(scene)], _RIDE_KEYS) if isinstance(scene, RideScene) else ([], _KNOB_KEYS)
    )
    page = Table.grid()
    page.add_column(width=_WIDTH)
    rows = Group(top, *source, _bus(scene, caption), Text(f" {keys}\n {_KEYS}", _GREY))
    page.add_row(Padding(rows, 0, style=_PAGE))
    return page


def _dashboard(scene: Scene) -> Panel:
    shown = scene.bike.dashboard()
    filled = round(shown.soc_pct * _GAUGE_CELLS / 100)
    colour = _GREEN if shown.soc_pct > 30 else _YELLOW if shown.soc_pct > 15 else _RED
    gauge = Text.assemble(
        ("█" * filled, colour),
        ("░" * (_GAUGE_CELLS - filled), _GREY),
        (f" {shown.soc_pct:3d} %", "bold"),
    )
    warnings = [Text(warning, style=f"bold {_RED}") for warning in scene.warnings()]
    rows = Group(gauge, Text(f"range {shown.range_km} km"), Text(), *warnings)
    return Panel(rows, title="Simulated bike", width=44, height=7)


def _board(scene: Scene) -> Panel:
    screen = [Text.assemble((f" {line:16} ", _LCD)) for line in scene.lcd.lines()]
    plug = "plugged in" if scene.bike.is_battery_plugged else "UNPLUGGED"
    if isinstance(scene, RideScene):
        name = "Pico W"
        source = "simulated pack " + ("in range" if scene.pack.is_in_range else "OUT OF RANGE")
    else:
        name = "Pico"
        source = f"simulated knob at {scene.knob_pct} %"
    rows = Group(*screen, Text(), Text(source), Text(plug))
    return Panel(rows, title=f"Firmware on a virtual {name}", width=_WIDTH - 44, height=7)


def _link(scene: RideScene) -> Panel:
    report = scene.bms.report()
    freshness = report["source"]
    (link, *details) = report["details"]
    rows = Group(
        Text(FRESHNESS[freshness], _SOURCE_COLOURS[freshness]),
        Text(link),
        *(Text(line.strip()) for line in details if "last read" in line),
    )
    title = f"bms.report() on a simulated Daly, drained {DRAIN_SPEED_UP} times too fast"
    return Panel(rows, title=title, width=_WIDTH, height=6)


def _bus(scene: Scene, caption: str) -> Panel:
    rows = [
        Text(f"{poll.asked_ms / 1000:6.1f} s  ")
        + (Text(encode(poll.status).hex(" ").upper()) if poll.status else Text("no reply", _RED))
        for poll in scene.bike.polls
        if poll.status or scene.board.now_ms - poll.asked_ms > 100
    ][-4:]
    rows += [Text()] * (4 - len(rows)) + [Text(line, _CYAN) for line in scene.repl_lines]
    return Panel(
        Group(*rows),
        title="Replies to the simulated bike's battery poll",
        subtitle=Text(caption, _YELLOW) if caption else None,
        width=_WIDTH,
        height=8,
    )
