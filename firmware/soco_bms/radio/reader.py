"""Keeps a BMS's radio link up, and reads through it."""

from .. import clock
from ..packs.link import Link, StreamLink
from ..packs.turns import LinkPoller
from . import LinkError
from .connection import LOOK_MS, Connection, Interrupted
from .gatt import Port
from .makes import SERVICES, make_of
from .probe import Probe, dialects_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from ..packs.reading import Reading
    from ..shapes.config import LinkConfig
    from .adapter import Radio
    from .probe import Dialect

# After each failure in a row. A JK beeps at every command, and an ANT needs 10 s to recover.
_BACK_OFF_MS = (300, 2000, 10_000, 20_000, 30_000, 30_000, 60_000)
# A connection often fails to come about, and that costs the BMS nothing.
_MISSES_PER_FAILURE = 3
_GOOD_AFTER_MS = 20_000
_SILENT_MS = 7000
_LEAST_TIMEOUT_MS, _MOST_TIMEOUT_MS = 350, 2500
# Longer than the pause between the notifications of one reply.
_GAP_MS = 70
_FLOOD_BYTES = 1500
_RESTING_MS = 100
_RELEASED = "the link is free for the phone app; bms.connect() takes it back"


def _login_with(password: str) -> "Callable[[Port], Generator[int, None, None]]":
    """Imported here, since few need it and RAM is short."""
    from .login import log_in

    return lambda port: log_in(port, password)


class Reader(LinkPoller):
    """`cause` is why the last link ended, until the next gives news."""

    blocked_ms = LOOK_MS

    def __init__(
        self, config: "LinkConfig", radio: "Radio", tell: "Callable[[str], None]"
    ) -> None:
        self.connection = Connection(radio, config["bluetooth"])
        self.cause: str | None = None
        self.connection_count = 0
        self.is_linked = False
        self._radio, self._tell = radio, tell
        self._log_in = _login_with(config["password"]) if config["password"] else None
        self._dialects = [each for name in config["protocols"] for each in dialects_of(name)]
        self._radio_port = Port(self.connection)
        first = self._dialects[0]
        link = Link(first.protocol(), config["is_current_inverted"])
        super().__init__(first.name, link, self._radio_port)
        self._failure_count = self._linked_ms = self._news_ms = self._damaged_bytes = 0
        self._has_given_up = self._has_asked = False
        self.restart()

    @property
    def is_searching(self) -> bool:
        return not self.connection_count

    @property
    def state(self) -> str:
        if self.connection.is_released:
            return _RELEASED
        return self._radio.problem or ("connected" if self.is_linked else self.connection.state)

    def restart(self, wait_ms: int = 0) -> None:
        """The next steps end whatever link there is, and make a new one."""
        self.is_linked = False
        self._setup = self._set_up(wait_ms)

    def stop(self) -> None:
        """For when no more steps will come, so that the phone app is not locked out."""
        if self._radio.ble:
            self._radio.stop_searching()
            self._radio.disconnect(self._radio.handle)
        self._radio.wanted_address = None
        self.restart()

    def resume(self) -> None:
        """At once, also after it has given up."""
        self.connection.is_released = self._has_given_up = False
        self._failure_count = 0

    def step(self, now_ms: int) -> "Reading | None":
        if self._radio.ble is None:
            self.delay_ms = _RESTING_MS
            return None
        self._radio.listen()
        try:
            if self.is_linked:
                return self._read(now_ms)
            self.delay_ms = next(self._setup)
        except StopIteration:
            # It is done, or a Ctrl-C has killed it.
            if not self.is_linked:
                self.restart()
        except Interrupted:
            self.restart()
        except LinkError as error:
            self._back_off(error.reason, error.is_final)
        except OSError as error:
            self._back_off(f"the radio reports {error}", False)
        return None

    def _read(self, now_ms: int) -> "Reading | None":
        link, radio = self.link, self._radio
        self.connection.check()
        if link.problem:
            raise LinkError(link.problem, is_final=True)
        if link.has_news:
            self._news_ms, self._damaged_bytes, self.cause = now_ms, link.damaged_bytes, None
            if clock.age_ms(self._linked_ms, now_ms) > _GOOD_AFTER_MS:
                self._failure_count = 0
        elif clock.age_ms(self._news_ms, now_ms) > _SILENT_MS:
            if link.damaged_bytes > self._damaged_bytes + _FLOOD_BYTES:
                raise LinkError("it floods the link with bytes that are no readings")
            raise LinkError("it has stopped answering: wake it with a load or its charger")
        if link.silences:
            link.protocol.timeout_ms = _MOST_TIMEOUT_MS
        if radio.inbox.has_reached_gap():
            link.drop_partial_frame()
        return super().step(now_ms)

    def _back_off(self, cause: str, is_final: bool) -> None:
        self.cause, self._has_given_up = cause, is_final
        self._tell("Bluetooth: " + cause)
        is_missed = not self._has_asked and self._radio.handle is None
        self._failure_count += 1 if is_missed else _MISSES_PER_FAILURE
        step = (self._failure_count - 1) // _MISSES_PER_FAILURE
        self.restart(_BACK_OFF_MS[min(step, len(_BACK_OFF_MS) - 1)])

    def _set_up(self, wait_ms: int) -> "Generator[int, None, None]":
        connection, port = self.connection, self._radio_port
        connection.state = "pausing" + f" for {wait_ms // 1000} s" * (wait_ms >= 1000)
        if self._has_given_up:
            connection.state = "given up; bms.connect() tries again"
        yield from connection.close()
        while self._is_resting() or (wait_ms > 0 and self._failure_count):
            wait_ms = max(wait_ms - _RESTING_MS, 0)
            yield _RESTING_MS
        self._has_asked = False
        yield from connection.open()
        makes = connection.advertised.likely_makes()
        yield from port.open(self._services(makes))
        self._has_asked = True
        dialects = [d for d in self._dialects if make_of(d.name) in SERVICES[port.service][2]]
        is_jbd = any(dialect.name == "jbd" for dialect in dialects) and makes != ["daly"]
        if self._log_in and is_jbd:
            yield from self._log_in(port)
        probe = Probe(port, dialects)
        try:
            dialect = yield from probe.run([d for d in dialects if make_of(d.name) in makes])
        except LinkError as error:
            if is_jbd and not self._log_in and self._radio.handle is not None:
                error.reason += "; a JBD may want password under [link]"
            raise
        self._begin(dialect, probe)

    def _is_resting(self) -> bool:
        is_lent = self.connection.is_released or self._radio.sightings is not None
        return is_lent or self._has_given_up

    def _services(self, likely_makes: "list[str]") -> "list[int]":
        """Those of the configured makes, with the last one found and the likely ones first."""
        makes = [make_of(dialect.name) for dialect in self._dialects]
        return sorted(
            [uuid for uuid in SERVICES if any(make in makes for make in SERVICES[uuid][2])],
            key=lambda uuid: (
                uuid != self._radio_port.service,
                not any(make in likely_makes for make in SERVICES[uuid][2]),
                -uuid,
            ),
        )

    def _begin(self, dialect: "Dialect", probe: Probe) -> None:
        protocol, now_ms = dialect.protocol(), clock.ticks_ms()
        protocol.gap_ms = _GAP_MS
        protocol.timeout_ms = min(max(3 * probe.took_ms, _LEAST_TIMEOUT_MS), _MOST_TIMEOUT_MS)
        link_type = StreamLink if protocol.is_streaming else Link
        link = link_type(protocol, requests=dialect.requests)
        link.direction = self.link.direction
        # The probe has sent it.
        link.next_request(now_ms)
        link.receive(probe.reply, now_ms)
        # So that the next link begins with it.
        self._dialects.remove(dialect)
        self._dialects.insert(0, dialect)
        self.name, self.link = dialect.name, link
        self._linked_ms, self._news_ms, self._damaged_bytes = now_ms, now_ms, 0
        self.connection_count += 1
        self.delay_ms, self.is_linked = 0, True
        self._tell("Bluetooth: connected")
