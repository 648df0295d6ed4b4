"""Draws the scene in a terminal."""

from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from soco_bms.messages import encode

from .scene import Scene

_WIDTH = 78
_GAUGE_CELLS = 30
_KEYS = "arrows or +/-  knob    u  unplug    c  charging    h  hot    q  quit"


def draw(scene: Scene) -> RenderableType:
    top = Table.grid()
    top.add_row(_dashboard(scene), _board(scene))
    return Group(top, _bus(scene), Text(_KEYS, style="dim"))


def _dashboard(scene: Scene) -> Panel:
    shown = scene.bike.dashboard()
    filled = round(shown.soc_pct * _GAUGE_CELLS / 100)
    colour = "green" if shown.soc_pct > 30 else "yellow" if shown.soc_pct > 15 else "red"
    gauge = Text.assemble(
        ("█" * filled, colour),
        ("░" * (_GAUGE_CELLS - filled), "dim"),
        (f" {shown.soc_pct:3d} %", "bold"),
    )
    warnings = [Text(warning, style="bold red") for warning in scene.warnings()]
    rows = Group(gauge, Text(f"range {shown.range_km} km"), Text(), *warnings)
    return Panel(rows, title="Simulated bike", width=46, height=7)


def _board(scene: Scene) -> Panel:
    screen = [Text(f" {line:16} ", style="black on bright_green") for line in scene.lcd.lines()]
    plug = "plugged in" if scene.bike.is_battery_plugged else "UNPLUGGED"
    rows = Group(*screen, Text(), Text(f"knob at {scene.knob_pct} %"), Text(plug))
    return Panel(rows, title="Firmware on a virtual Pico", width=_WIDTH - 46, height=7)


def _bus(scene: Scene) -> Panel:
    rows = [
        Text(f"{poll.asked_ms / 1000:6.1f} s  ")
        + (Text(encode(poll.status).hex(" ").upper()) if poll.status else Text("no reply", "red"))
        for poll in scene.bike.polls
        if poll.status or scene.board.now_ms - poll.asked_ms > 100
    ][-4:]
    rows += [Text()] * (4 - len(rows)) + [Text(line, "cyan") for line in scene.repl_lines]
    return Panel(Group(*rows), title="Replies to the battery poll", width=_WIDTH, height=8)
