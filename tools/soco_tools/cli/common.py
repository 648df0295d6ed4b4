"""Options and habits that the commands share."""

import sys
from collections.abc import Callable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .._basics.errors import printable
from .._basics.names import plain_name
from .._bike.config.assignments import Limits, parse_assignments

PortOption = Annotated[
    str, typer.Option("--port", metavar="PORT", help="Serial port, such as /dev/ttyUSB0 or COM3.")
]
ConfigOption = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="Configuration, in TOML.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Such as soc=80. May be repeated."),
]
BaudOption = Annotated[
    int | None,
    typer.Option("--baud", metavar="RATE", min=300, max=1_000_000, help="If not the usual one."),
]
CountOption = Annotated[
    int | None, typer.Option("--count", metavar="N", min=1, help="Default: until Ctrl-C.")
]


class LineFormat(StrEnum):
    text = "text"
    jsonl = "jsonl"


LineFormatOption = Annotated[LineFormat, typer.Option("--format", case_sensitive=False)]


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def examples(*lines: str) -> str:
    # \b keeps the help formatter from joining the lines.
    return "\b\nExamples:\n" + "\n".join(f"  soco-bms {line}" for line in lines)


def checked_assignments(
    assignments: list[str] | None, wider: Limits | None = None, hint: str = "--set"
) -> dict[str, float]:
    try:
        return parse_assignments(assignments or [], wider or {})
    except ValueError as error:
        raise typer.BadParameter(printable(str(error)), param_hint=hint) from None


def one_of(names: Sequence[str]) -> Callable[[str | None], str | None]:
    def check(name: str | None) -> str | None:
        name = name and plain_name(name, names)
        if name is not None and name not in names:
            raise typer.BadParameter(f"must be one of {', '.join(names)}")
        return name

    return check


def positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < float("inf"):
        raise typer.BadParameter("must be a number above 0")
    return value


def check_picture_name(path: Path, option: str) -> None:
    from ._views.plot import SUFFIXES

    if path.suffix.lower() not in SUFFIXES:
        raise typer.BadParameter("must end in .png or .svg", param_hint=option)
