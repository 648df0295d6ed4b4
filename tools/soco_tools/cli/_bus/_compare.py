"""The arguments of `soco-bms compare`."""

from pathlib import Path
from typing import Annotated

import typer

from ..._basics.outputs import spare_inputs
from ..common import LineFormat, LineFormatOption, examples, say
from ._options import FileArgument

commands = typer.Typer()


@commands.command(epilog=examples("compare ride.txt ride.ssm"))
def compare(
    first: FileArgument,
    second: Annotated[Path, typer.Argument(metavar="FILE", help="The one to compare it with.")],
    form: LineFormatOption = LineFormat.text,
) -> None:
    """Name the bytes that differ between two recordings."""
    from ...capture._compare import tally
    from ...capture.reader import open_recording
    from .._views.compare import show
    from .._views.decode import progress_bar

    if str(first) == str(second) == "-":
        raise typer.BadParameter("only one of the recordings can be standard input")
    spare_inputs([first, second])
    with open_recording(first) as one, open_recording(second) as other:
        with progress_bar(one, first):
            first_tallies = tally(one, say)
        with progress_bar(other, second):
            second_tallies = tally(other, say)
    show(first_tallies, second_tallies, form, say)
