"""The arguments of `soco-bms decode`."""

import typer

from ..._basics.errors import UserError
from ..._basics.outputs import spare_inputs
from ...capture._describe import KMH_PER_COUNT_TC_MAX
from ...capture.protocols import NAMES, SOCO, open_protocol
from ..common import (
    examples,
    say,
)
from ._options import (
    ChangesOption,
    FileArgument,
    Format,
    FormatOption,
    ProtocolOption,
    SpeedFactorOption,
    check_changes,
)

commands = typer.Typer()


@commands.command(
    epilog=examples("decode ride.txt", "decode ride.txt --changes", "decode ride.ssm --format csv")
)
def decode(
    file: FileArgument,
    protocol: ProtocolOption = None,
    form: FormatOption = Format.text,
    speed_factor: SpeedFactorOption = KMH_PER_COUNT_TC_MAX,
    changes: ChangesOption = False,
) -> None:
    """Turn a recording into frames and values."""
    from ...capture.reader import open_recording
    from .._views.decode import decode, progress_bar

    spare_inputs([file])
    with open_recording(file) as recording, progress_bar(recording, file):
        name = protocol or recording.protocol_name or SOCO
        if name not in NAMES:
            raise UserError(f"{file} is a capture of {name}, which needs a newer soco-bms")
        check_changes(changes, name)
        decode(recording, open_protocol(name, speed_factor), form, say, changes)
