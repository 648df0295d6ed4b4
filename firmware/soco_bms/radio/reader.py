"""Keeps a BMS's radio link up, and reads through it."""

from .. import clock
from ..packs.link import Link
from ..packs.protocol import PackProtocol
from ..packs.turns import LinkPoller
from . import LinkError
from ._handshake import MOST_TIMEOUT_MS, Handshake
from .connection import DROPPED, LOOK_MS, Connection, Interrupted
from .gatt import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from ..packs.reading import Reading
    from ..shapes.config import LinkConfig
    from .adapter import Radio

# docs/reference/bluetooth.md lists the waits. No chain of them may reach 10 s.
# After a failure; and after several, for a BMS that hangs up when asked, since a JK beeps then.
_PAUSE_MS, _LONG_PAUSE_MS, _FAILURES_TO_LONG_PAUSE = 300, 2000, 3
_SILENT_MS = 5500
# By the connections in a row that gave no reading: how many rounds the handshake gets, and how
# long a link lasts that brings replies but no news. Asking goes on, so these hold nothing up.
_PATIENCE = ((4, _SILENT_MS), (8, 20_000), (20, 60_000))
_VERDICTS_TO_BELIEVE = 3
_FLOOD_BYTES = 1500
_RESTING_MS = 100
_RELEASED = "the link is free for the phone app; bms.connect() takes it back"


class Reader(LinkPoller):
    """`cause` is why the last link ended, until the next gives news."""

    blocked_ms = LOOK_MS

    def __init__(
        self, config: "LinkConfig", radio: "Radio", tell: "Callable[[str], None]"
    ) -> None:
        self.connection = Connection(radio, config["bluetooth"])
        self.cause: str | None = None
        # Of the cause, if there is one.
        self._code = "failed"
        self.connection_count = 0
        self.is_linked = False
        self._radio, self._tell = radio, tell
        self._handshake = handshake = Handshake(config, Port(self.connection), tell)
        first = handshake.dialects[0]
        link = Link(PackProtocol(), config["is_current_inverted"], first.requests)
        super().__init__(first.name, link, handshake.port)
        self._failure_count = self._mute_count = self._verdict_count = 0
        self._news_ms = self._replied_ms = self._reply_count = self._damaged_bytes = 0
        # Whether it has ever given news, since power-on or `resume`.
        self._has_given_up = self._is_proven = False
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
        radio, was_connecting = self._radio, self._radio.is_connecting
        radio._is_stopped = True
        if radio.ble:
            radio.stop_searching()
            radio.disconnect(radio.handle)
        # The next start looks for a connection that has come about in spite of this.
        radio.wanted_address, radio.is_connecting = None, was_connecting
        self.restart()

    def resume(self) -> None:
        """At once, also after it has given up."""
        self.connection.is_released = self._has_given_up = self._is_proven = False
        self._failure_count = self._mute_count = self._verdict_count = 0

    def step(self, now_ms: int) -> "Reading | None":
        if self._radio.ble is None:
            self.delay_ms = _RESTING_MS
            return None
        self._radio._is_stopped = False
        self._radio.listen()
        self._radio._let_go_of_a_stray()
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
            self._back_off(error.reason, error._code, error.is_final)
        except OSError as error:
            self._back_off(f"the radio reports {error}", "failed", False)
        except MemoryError:
            self.cause, self._code = "out of memory", "no_memory"
            raise
        return None

    def _read(self, now_ms: int) -> "Reading | None":
        link = self.link
        self.connection.check()
        if link.problem:
            # A damaged frame can look like that of another model.
            self.cause, self._code, link.problem = link.problem, "unusable", None
            self._verdict_count += 1
            if self._verdict_count >= _VERDICTS_TO_BELIEVE and not self._is_proven:
                raise LinkError(self.cause, is_final=True, code=self._code)
        if link.reply_count != self._reply_count:
            self._reply_count, self._replied_ms = link.reply_count, now_ms
        if link.has_news:
            self._news_ms, self._damaged_bytes, self.cause = now_ms, link.damaged_bytes, None
            self._failure_count, self._mute_count, self._is_proven = -1, 0, True
        elif self._is_silent(now_ms):
            if link.damaged_bytes > self._damaged_bytes + _FLOOD_BYTES:
                raise LinkError(
                    "it floods the link with bytes that are no readings", code="flooding"
                )
            reason = "it has stopped answering: wake it with a load or its charger"
            raise LinkError(reason, code="stopped")
        if link.silences:
            link.protocol.timeout_ms = MOST_TIMEOUT_MS
        if self._radio.inbox.has_reached_gap():
            link.drop_partial_frame()
        return super().step(now_ms)

    def _is_silent(self, now_ms: int) -> bool:
        # A slow Daly's round has over 6 s of replies that are no news.
        _, limit_ms = _PATIENCE[self._mute_count or not self.link.protocol.is_streaming]
        is_mute = clock.age_ms(self._replied_ms, now_ms) > _SILENT_MS
        return is_mute or clock.age_ms(self._news_ms, now_ms) > limit_ms

    def _back_off(self, cause: str, code: str, is_final: bool) -> None:
        """News sets the count of failures to -1, so the end of a link that gave some is none."""
        self.cause, self._code = cause, code
        self._has_given_up = is_final and not self._is_proven
        self._failure_count += 1
        pause_ms = _PAUSE_MS
        if self._failure_count and self._handshake.has_asked:
            self._mute_count = min(self._mute_count + 1, len(_PATIENCE) - 1)
            is_habit = self._failure_count >= _FAILURES_TO_LONG_PAUSE
            if is_habit and cause == DROPPED and self.connection_count:
                pause_ms = _LONG_PAUSE_MS
        self.restart(pause_ms)
        self._tell("Bluetooth: " + cause)

    def _set_up(self, wait_ms: int) -> "Generator[int, None, None]":
        connection, handshake = self.connection, self._handshake
        connection.state = (
            "given up; bms.connect() tries again" if self._has_given_up else "pausing"
        )
        connection._code = "given_up" if self._has_given_up else "pausing"
        yield from connection.close()
        while self._is_resting() or (wait_ms > 0 and self._failure_count):
            wait_ms = max(wait_ms - _RESTING_MS, 0)
            yield _RESTING_MS
        self._failure_count, handshake.has_asked = max(self._failure_count, 0), False
        yield from connection.open()
        round_count, _ = _PATIENCE[self._mute_count]
        self.name, self.link = yield from handshake.run(round_count, self.link.direction)
        self._news_ms = self._replied_ms = clock.ticks_ms()
        self._damaged_bytes = self.delay_ms = 0
        self.connection_count += 1
        self.is_linked = True
        self._tell("Bluetooth: connected")

    def _is_resting(self) -> bool:
        is_lent = self.connection.is_released or self._radio.sightings is not None
        return is_lent or self._has_given_up
