"""The arguments of `soco-bms monitor`."""

from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated

import typer

from ..._basics.errors import UserError
from ..._basics.outputs import spare_inputs
from ..._board.ports import Port
from ...capture._describe import KMH_PER_COUNT_TC_MAX
from ...capture.live import Listener
from ...capture.native import Recorder
from ...capture.protocols import SOCO, open_protocol
from ..common import (
    BaudOption,
    examples,
    positive,
    say,
)
from ._options import (
    ChangesOption,
    Format,
    FormatOption,
    ProtocolOption,
    SpeedFactorOption,
    ViaBoardOption,
    View,
    check_changes,
)

commands = typer.Typer()


@commands.command(
    epilog=examples(
        "monitor --via-board --record today.txt", "monitor --port COM3 --view dashboard"
    )
)
def monitor(
    port: Annotated[
        str | None,
        typer.Option("--port", metavar="PORT", help="Serial port, such as /dev/ttyUSB0 or COM3."),
    ] = None,
    protocol: ProtocolOption = None,
    record: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a capture; a key sets a mark in it.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace that capture.")] = False,
    view: Annotated[View, typer.Option(help="Scroll, or a row for each kind.")] = View.log,
    form: FormatOption = Format.text,
    baud: BaudOption = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="N", help="End after this long.", callback=positive)
    ] = None,
    speed_factor: SpeedFactorOption = KMH_PER_COUNT_TC_MAX,
    via_board: ViaBoardOption = False,
    changes: ChangesOption = False,
) -> None:
    """Watch a live bus, and record it. Never transmits."""
    from ..._board.tap.listener import BoardListener
    from ..._board.usb import BoardPort, find_port
    from .._demo.keys import has_keyboard, keyboard
    from .._views.monitor import DashboardView, LogView, monitor
    from .._views.silence import silence_note

    if via_board and (baud or protocol not in (None, SOCO)):
        raise typer.BadParameter("--via-board shows the bike's bus: give no --protocol or --baud")
    if not (port or via_board):
        raise typer.BadParameter("give the adapter's --port, or --via-board")
    if changes and view == View.dashboard:
        raise typer.BadParameter("--changes is for the log: give no --view dashboard")
    check_changes(changes, protocol)
    port = port or find_port()
    # Recording into the port would transmit.
    spare_inputs([Path(port)], [record] if record else [])
    if record and record.exists() and not overwrite:
        raise UserError(f"{record} exists: choose another name, or give --overwrite")
    codec = open_protocol(protocol or SOCO, speed_factor)
    baud_rate = baud or codec.baud_rate
    with ExitStack() as stack:
        opened = stack.enter_context(BoardPort(port) if via_board else Port(port, baud_rate))
        recorder: Recorder | None = None

        def note_gap(text: str) -> None:
            say(f"Note: {text}")
            if recorder:
                recorder.add_comment(text)

        listener = (
            BoardListener(opened, codec, note_gap, say) if via_board else Listener(opened, codec)
        )
        if isinstance(listener, BoardListener):
            stack.callback(listener.session.close)
        if record:
            recorder = Recorder(record, codec.name, baud_rate, overwrite)
            stack.enter_context(closing(recorder))
            if codec.name in ("jk", "jk-ble"):
                say("Note: a JK's replies hold its password, and so will this capture")
        ready = f"Listening on {port}; Ctrl-C ends it"
        read_keys = None
        if record and has_keyboard():
            read_keys = stack.enter_context(keyboard())
            ready += ", and any other key sets a mark"
        shown = (
            DashboardView(codec) if view == View.dashboard else LogView(codec, form, say, changes)
        )
        monitor(
            listener,
            shown,
            recorder,
            seconds,
            lambda: say(ready),
            lambda: say(silence_note(codec.name, port, via_board)),
            read_keys,
        )
