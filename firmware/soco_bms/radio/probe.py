"""Finds the dialect that a BMS speaks over its radio, from how its first reply begins."""

from .. import clock, packs
from . import LinkError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..packs.protocol import PackProtocol, Request
    from .gatt import Port

# Waiting out each dialect in turn would outlast the dashboard's patience.
_BETWEEN_MS = 160
# For a prompt reply to the last request. A Daly can take 2 s, and is listened for meanwhile.
_PROMPT_MS = 300
# A round of more requests than this has taken long enough without that wait.
_FEW_REQUESTS = 4
_SLOWEST_MS = 2400
_BYTES_PER_LOOK = 512
# Enough to tell a request of ours from a JK's acknowledgement, and more than any start.
_ECHO_BYTES = 5


class Dialect:
    def __init__(
        self, name: str, protocol: "type[PackProtocol]", requests: "list[Request]", *starts: bytes
    ) -> None:
        self.name = name
        self.protocol = protocol
        self.requests = requests
        self.starts = starts


def dialects_of(name: str) -> "list[Dialect]":
    """Import a protocol, and return the dialects that it speaks over Bluetooth."""
    protocol = packs.load(name)
    spoken = protocol().radio_dialects()
    if not spoken:
        raise ValueError(f"{name} is not read over Bluetooth")
    return [Dialect(name, protocol, requests, *starts) for requests, starts in spoken]


class Probe:
    """After `run`, `reply` is what has come of the first one, and `took_ms` how long that took."""

    def __init__(self, port: "Port", dialects: "list[Dialect]") -> None:
        self.reply = b""
        self.took_ms = 0
        self._port = port
        self.dialects = dialects
        self.found: Dialect | None = None
        self.has_heard_echo = False
        self.asked_ms: dict[Dialect, int] = {}
        self._last_asked_ms = clock.ticks_ms()

    async def run(self, likely: "list[Dialect]") -> Dialect:
        """Ask for one round, with the likely dialects first, and return the one that answers."""
        await self.ask(likely + [each for each in self.dialects if each not in likely])
        await self.wait()
        if not self.found:
            raise LinkError(("unanswered",))
        return self.found

    async def ask(self, dialects: "list[Dialect]") -> None:
        """Send each one's first request, until a reply begins."""
        port = self._port
        for dialect in dialects:
            await port.connection.wait(lambda: self.listen() or port.may_write(), _SLOWEST_MS)
            if not self.found and port.may_write():
                now_ms = self._last_asked_ms = clock.ticks_ms()
                port.write(dialect.requests[0].frame)
                # Unless a slow reply to the last one may yet come.
                if clock.age_ms(self.asked_ms.setdefault(dialect, now_ms), now_ms) >= _SLOWEST_MS:
                    self.asked_ms[dialect] = now_ms
                await clock.pause(0)
                is_last_of_few = dialect is dialects[-1] and len(dialects) <= _FEW_REQUESTS
                await self.wait(_PROMPT_MS if is_last_of_few else _BETWEEN_MS)

    async def wait(self, limit_ms: int = _SLOWEST_MS) -> None:
        """Wait for a reply, until this long after the last request."""
        waited_ms = clock.age_ms(self._last_asked_ms, clock.ticks_ms())
        await self._port.connection.wait(self.listen, limit_ms - waited_ms)

    def listen(self) -> bool:
        """Take what has come, and return whether a reply has begun."""
        if self.found:
            return True
        if self._port.connection.radio.inbox.has_reached_gap():
            self.reply = b""
        data = self._port.read_waiting(_BYTES_PER_LOOK)
        if not data:
            return False
        heard = self.reply + data
        first = len(heard)
        for dialect in self.dialects:
            echo = dialect.requests[0].frame[:_ECHO_BYTES]
            self.has_heard_echo = self.has_heard_echo or echo in heard
            for start in dialect.starts:
                at = heard.find(start, 0, first)
                # A Modbus request begins as its reply does.
                while at >= 0 and echo.startswith(heard[at : at + len(start) + 1]):
                    at = heard.find(start, at + 1, first)
                if at >= 0:
                    self.found = dialect
                    first = at
        self.reply = heard[first:] if self.found else heard[1 - _ECHO_BYTES :]
        if self.found in self.asked_ms:
            self.took_ms = clock.age_ms(self.asked_ms[self.found], clock.ticks_ms())
        return self.found is not None
