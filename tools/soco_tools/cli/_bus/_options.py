"""The options that these commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ...capture.protocols import NAMES, SOCO
from ..common import (
    one_of,
    positive,
)

ViaBoardOption = Annotated[
    bool, typer.Option("--via-board", help="Listen through the board's USB, with no adapter.")
]


class Format(StrEnum):
    text = "text"
    jsonl = "jsonl"
    csv = "csv"


class View(StrEnum):
    log = "log"
    dashboard = "dashboard"


FileArgument = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="A recording in any known form; - for standard input."),
]
ProtocolOption = Annotated[
    str | None,
    typer.Option(
        "--protocol",
        metavar="NAME",
        help=f"One of {', '.join(NAMES)}. Default: {SOCO}, or what a capture says.",
        callback=one_of(NAMES),
    ),
]
FormatOption = Annotated[Format, typer.Option("--format")]
ChangesOption = Annotated[
    bool,
    typer.Option("--changes", help="Only frames that differ from the last of their kind."),
]
SpeedFactorOption = Annotated[
    float,
    typer.Option(
        "--speed-factor",
        metavar="KMH",
        help="km/h per count of the controller's speed: 0.028 on a TC Max, about 0.11 on a TC.",
        callback=positive,
    ),
]
ForceOption = Annotated[bool, typer.Option("--force", help="Talk even on a live bus.")]


def check_changes(is_wanted: bool, protocol_name: str | None) -> None:
    if is_wanted and protocol_name not in (None, SOCO):
        raise typer.BadParameter(f"--changes is for the bike's bus, and not for {protocol_name}")
