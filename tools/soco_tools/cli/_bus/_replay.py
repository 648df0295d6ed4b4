"""The arguments of `soco-bms replay`."""

from typing import Annotated

import typer

from ..._board.ports import Port
from ...capture.live import Listener
from ...capture.protocols import open_protocol
from ..common import (
    PortOption,
    examples,
    positive,
    say,
)
from ._options import FileArgument, ForceOption

commands = typer.Typer()


@commands.command(epilog=examples("replay ride.txt --port COM3 --master-only --speed 2"))
def replay(
    file: FileArgument,
    port: PortOption,
    speed: Annotated[
        float, typer.Option(metavar="FACTOR", help="2 is twice as fast.", callback=positive)
    ] = 1,
    master_only: Annotated[
        bool, typer.Option("--master-only", help="Send only requests.")
    ] = False,
    no_battery: Annotated[
        bool, typer.Option("--no-battery", help="Send all but the battery's replies.")
    ] = False,
    force: ForceOption = False,
) -> None:
    """Send a recording of the bike's bus to a port, with its timing."""
    from ..._board.adapter import replay
    from ..._board.adapter.master import require_quiet_bus
    from ...capture._damage import with_a_frame
    from ...capture.reader import open_recording

    protocol = open_protocol()
    with open_recording(file) as recording:
        events = with_a_frame(recording, protocol, say)
        if master_only or no_battery:
            is_wanted = replay.from_master if master_only else replay.not_from_battery
        else:
            is_wanted = replay.anything
        with Port(port, protocol.baud_rate) as bus:
            if not force:
                require_quiet_bus(Listener(bus, protocol))
            say(f"Sent {replay.replay(events, is_wanted, bus, speed)} frames")
