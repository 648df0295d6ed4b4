"""The `soco-bms` command. Each command imports its own work, so that all of them start quickly."""

import signal
import sys
from contextlib import suppress
from typing import Annotated

import typer

from soco_bms import __version__

from .._basics.errors import UserError
from . import _board, _bus, _manual, emulator, pack, setup
from ._streams import ReaderGoneError, guarded_streams
from .common import examples, say

app = typer.Typer(
    help="A battery emulator and bus tools for Super Soco motorcycles.",
    epilog=examples("demo", "setup"),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    # Commands, flags and choices such as --format's are taken in any letter case.
    context_settings={"help_option_names": ["-h", "--help"], "token_normalize_func": str.lower},
)
app.add_typer(setup.commands)
app.add_typer(emulator.commands)
app.add_typer(_board.commands)
app.add_typer(_bus.commands)
app.add_typer(pack.commands)
app.add_typer(_manual.commands)


def _show_version(is_wanted: bool) -> None:
    if is_wanted:
        print(f"soco-bms {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    pass


def main() -> None:
    # A polite kill ends a command as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with guarded_streams():
        try:
            _run()
        except ReaderGoneError:
            sys.exit(0)
        except UserError as error:
            _fail(str(error))
        except OSError as error:
            _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def _fail(reason: str) -> None:
    # Standard error may be what failed.
    with suppress(ReaderGoneError, UserError):
        say(f"error: {reason}")
    sys.exit(1)


def _run() -> None:
    try:
        app(prog_name="soco-bms")
    except SystemExit:
        # A reader that has left does not change the command's verdict.
        with suppress(ReaderGoneError):
            sys.stdout.flush()
        raise
