"""The commands for the battery's own side: an aftermarket BMS, or our gauge."""

from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from soco_bms import packs

from .._basics.errors import printable
from .._basics.names import plain_name
from .._basics.outputs import spare_inputs
from .._board.ports import PackAdapter, Port
from .common import (
    BaudOption,
    ConfigOption,
    CountOption,
    LineFormat,
    LineFormatOption,
    PortOption,
    SetOption,
    check_picture_name,
    checked_assignments,
    examples,
    one_of,
    say,
)

commands = typer.Typer()
pack = typer.Typer(
    help="Read an aftermarket BMS, or play one.",
    no_args_is_help=True,
    epilog=examples("pack read --port COM4 --protocol auto --count 1"),
)
commands.add_typer(pack, name="pack")

READABLE = ("auto", *packs.NAMES)
_PLAYABLE = ("daly", "eg4", "foxess")
AddressOption = Annotated[int, typer.Option(metavar="N", help="The BMS's number on its bus.")]


def _wired(names: tuple[str, ...]) -> Callable[[str], str | None]:
    def check(name: str) -> str | None:
        if plain_name(name, packs.ALL_NAMES) == "jk-ble":
            raise typer.BadParameter(
                "it is the board that reads jk-ble, over Bluetooth: set [link] bluetooth in its "
                "configuration. On a computer, decode reads a log of it"
            )
        return one_of(names)(name)

    return check


def _protocols_at(protocol: str, address: int) -> list[str]:
    from .._bike.config.sources import protocols_at

    try:
        return protocols_at(protocol, address)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--address") from None


def _probes_in(text: str) -> list[int]:
    from .._bike.config.schema import _probe_numbers

    words = text.strip("[]").replace(",", " ").split()
    try:
        return _probe_numbers([int(word) if word.isdecimal() else word for word in words])
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--ignore-probes") from None


@pack.command(epilog=examples("pack read --port COM4 --protocol auto --count 1"))
def read(
    port: PortOption,
    protocol: Annotated[
        str,
        typer.Option(
            metavar="NAME", help=f"One of {', '.join(READABLE)}.", callback=_wired(READABLE)
        ),
    ],
    count: CountOption = None,
    form: LineFormatOption = LineFormat.text,
    address: AddressOption = 1,
    baud: BaudOption = None,
    invert_current: Annotated[
        bool, typer.Option("--invert-current", help="For a unit that has its sign backwards.")
    ] = False,
    ignore_probes: Annotated[
        str | None,
        typer.Option(metavar="N,N", help="Probes that are not on the cells, by their numbers."),
    ] = None,
) -> None:
    """Show a pack's state and cells. Never changes a setting."""
    from soco_bms.packs.poller import SerialPoller

    from .._bike.config.sources import link_config
    from .._board.adapter.read_pack import format_reading, readings

    names = _protocols_at(protocol, address)
    ignored = _probes_in(ignore_probes) if ignore_probes else []
    link = link_config(names, address, baud, invert_current)
    with (
        PackAdapter(port, baud or packs.load(names[0]).baud_rate) as opened,
        suppress(KeyboardInterrupt),
    ):
        poller = SerialPoller(link, opened)
        for reading in islice(readings(poller, port, say), count):
            print(format_reading(poller.name, reading, form, ignored), flush=True)


@pack.command(
    epilog=examples("pack serve --port COM4 --protocol daly --set voltage=66 --set soc=77")
)
def serve(
    port: PortOption,
    protocol: Annotated[
        str,
        typer.Option(
            metavar="NAME", help=f"One of {', '.join(_PLAYABLE)}.", callback=_wired(_PLAYABLE)
        ),
    ],
    assignments: SetOption = None,
    cells: Annotated[int | None, typer.Option(metavar="N", min=1, help="Default: 16.")] = None,
    address: AddressOption = 1,
    baud: BaudOption = None,
) -> None:
    """Play a pack, to try a board with no battery."""
    from ..sim._serve import ROLES, WIDER_LIMITS, played_pack, serve

    _protocols_at(protocol, address)
    try:
        played = played_pack(protocol, checked_assignments(assignments, WIDER_LIMITS), cells)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--set") from None
    with Port(port, baud or packs.load(protocol).baud_rate) as opened, suppress(KeyboardInterrupt):
        state = f"{played.voltage_mv / 1000:g} V and {played.soc_permille / 10:g} %"
        say(f"Playing a {protocol} pack at {state} on {port}; Ctrl-C ends it")
        serve(protocol, ROLES[protocol].new_player(played, address), opened)


@commands.command(
    epilog=examples("gauge ride.csv --config bike.toml", "gauge ride.csv --plot ride.png")
)
def gauge(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE.csv",
            help="With time_s, voltage_v, current_a and any cell_min_v, or from decode; "
            "- for standard input.",
        ),
    ],
    config: ConfigOption = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="PICTURE", help="Draw it too, as .png or .svg.")
    ] = None,
) -> None:
    """Run the fuel gauge over a log, and print time_s,soc_pct."""
    from .._bike.config.curves import empty_mv
    from .._bike.config.load import load_config
    from ._views.gauge import print_estimates
    from ._views.gauge_picture import Picture

    if plot:
        check_picture_name(plot, "--plot")
    spare_inputs([file, config], [plot] if plot else [])
    pack = load_config(config).pack
    picture = Picture(empty_mv(pack) / 1000) if plot else None
    print_estimates(file, pack, say, picture.add if picture else None)
    if plot and picture:
        picture.save(printable(file.name), plot)
        say(f"Wrote {plot}")
