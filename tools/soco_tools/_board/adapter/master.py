"""Before we play the master, makes sure that nobody else is."""

from ..._basics.errors import UserError
from ...capture._timeline import is_request
from ...capture.events import Event
from ...capture.live import Listener

# Longer than two rounds of polls.
_LISTEN_S = 0.8
# Plugging in makes a glitch or two. More is a talker, perhaps heard with A and B swapped.
_GLITCH_BYTES = 6


def live_bus_error() -> UserError:
    return UserError(
        "something else is talking on this bus, probably the bike: "
        "disconnect it, or give --force to talk over it"
    )


def require_quiet_bus(listener: Listener) -> None:
    heard: list[Event] = listener.listen_for(_LISTEN_S) + listener.finish()
    if any(map(is_request, heard)) or sum(len(event.raw) for event in heard) > _GLITCH_BYTES:
        raise live_bus_error()
