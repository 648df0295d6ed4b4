"""The commands that watch, record, replay and judge a bus: a module each."""

import typer

from . import _compare, _decode, _doctor, _monitor, _plot, _poll, _replay
from ._decode import decode
from ._doctor import doctor
from ._monitor import monitor
from ._options import (
    FileArgument,
    ForceOption,
    Format,
    FormatOption,
    ProtocolOption,
    SpeedFactorOption,
    View,
)
from ._plot import plot
from ._poll import poll
from ._replay import replay

__all__ = [
    "FileArgument",
    "ForceOption",
    "Format",
    "FormatOption",
    "ProtocolOption",
    "SpeedFactorOption",
    "View",
    "commands",
    "decode",
    "doctor",
    "monitor",
    "plot",
    "poll",
    "replay",
]

commands = typer.Typer()
for _module in (_decode, _compare, _monitor, _replay, _poll, _doctor, _plot):
    commands.add_typer(_module.commands)
