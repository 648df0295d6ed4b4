"""The command that asks its way from a bare board to a checked install."""

from pathlib import Path
from typing import Annotated

import typer

from .._basics.errors import UserError
from ._streams import ReaderGoneError
from .common import examples, say

commands = typer.Typer()


@commands.command(epilog=examples("setup", "setup --out garage.toml --port COM3"))
def setup(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")] = Path(
        "bike.toml"
    ),
    port: Annotated[
        str | None,
        # Typer would name it after its metavar.
        typer.Option("--port", metavar="PORT", help="The board's port, if you know it."),
    ] = None,
) -> None:
    """Start here: from a few questions to a checked install."""
    from ._setup.session import run_setup

    try:
        run_setup(out, port, say)
    except ReaderGoneError:
        # Ending quietly here would pass for a setup that went well.
        raise UserError("setup did not finish, since its output was closed") from None
