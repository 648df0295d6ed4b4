"""The arguments of `soco-bms poll`."""

import re
from typing import Annotated

import typer

from soco_bms import frames, messages

from ..._board.ports import Port
from ...capture.protocols import open_protocol
from ..common import (
    CountOption,
    LineFormat,
    LineFormatOption,
    PortOption,
    examples,
    say,
)
from ._options import (
    ForceOption,
)

commands = typer.Typer()


def _hex_byte(text: str, option: str) -> int:
    if not re.fullmatch(r"(0x)?[0-9a-f]{2}", text.lower()):
        raise typer.BadParameter("must be two hex digits", param_hint=option)
    return int(text, 16)


@commands.command(
    epilog=examples("poll --port COM3 --count 3", "poll --port COM3 --count 1 --command 9C")
)
def poll(
    port: PortOption,
    count: CountOption = None,
    form: LineFormatOption = LineFormat.text,
    command: Annotated[
        str, typer.Option(metavar="HEX", help="97 status, 9A information, 9C serial number.")
    ] = f"{messages.COMMAND_STATUS:02X}",
    address: Annotated[
        str, typer.Option(metavar="HEX", help="The battery's: 5A or A0.")
    ] = f"{frames.BATTERY:02X}",
    force: ForceOption = False,
) -> None:
    """Play the bike towards a board or a real pack."""
    from .._views.poll import BatteryPoller

    unit = _hex_byte(address, "--address")
    if unit not in (frames.BATTERY, frames.BATTERY_ALIAS):
        raise typer.BadParameter("must be 5A or A0", param_hint="--address")
    request = messages.encode(messages.BatteryRequest(_hex_byte(command, "--command")), unit)
    with Port(port, frames.BAUD_RATE) as bus:
        BatteryPoller(bus, open_protocol(), form, force, say).run(request, count)
