"""Keeps a BMS's radio link up, and reads through it."""

from .. import clock
from .._modules import explain, load, unload
from ..flash.guard import guard
from ..packs.link import Link
from ..packs.protocol import PackProtocol
from ..packs.turns import LinkPoller
from ..tracking.backlog import Backlog
from . import MOST_TIMEOUT_MS, LinkError, until
from .connection import LOOK_MS, Connection, Interrupted
from .gatt import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..packs.reading import Reading
    from ..shapes.config import LinkConfig
    from ._handshake import Handshake
    from .adapter import Radio

# docs/reference/bluetooth.md lists the waits. No chain of them may reach 10 s.
# After a failure; and after several, for a BMS that hangs up when asked, since a JK beeps then.
_PAUSE_MS = 300
_LONG_PAUSE_MS = 2000
_FAILURES_TO_LONG_PAUSE = 3
_SILENT_MS = 5500
# By the connections in a row that gave no reading: how many rounds the handshake gets, and how
# long a link lasts that brings replies but no news. Asking goes on, so these hold nothing up.
_LIMITS = ((4, _SILENT_MS), (8, 20_000), (20, 60_000))
_REFUSALS_TO_BELIEVE = 3
_FLOOD_BYTES = 1500
_RESTING_MS = 100
# Only a JK sends unasked. This holds three of any other make's longest replies.
_SMALL_INBOX_BYTES = 768


class Reader(LinkPoller):
    """`failure` is a coded value: why the last link ended, until the next gives news."""

    blocked_ms = LOOK_MS
    _connection_type = Connection

    def __init__(
        self, config: "LinkConfig", radio: "Radio", tell: "Callable[[object], None]"
    ) -> None:
        self.connection = self._connection_type(radio, config["bluetooth"])
        self.failure: tuple[str, ...] | None = None
        self.connection_count = 0
        self._radio = radio
        self._tell = tell
        if "jk-ble" not in config["protocols"]:
            radio.inbox = Backlog(_SMALL_INBOX_BYTES)
        self._config = config
        self._gatt = Port(self.connection)
        self._handshake: Handshake | None = None
        first = self._new_handshake().dialects[0]
        link = Link(PackProtocol(), config["is_current_inverted"], first.requests)
        super().__init__(first.name, link, self._gatt)
        self._news_ms = 0
        self._replied_ms = 0
        self._reply_count = 0
        self._damaged_bytes = 0
        self.resume()
        self.restart()

    @property
    def is_searching(self) -> bool:
        return not self.connection_count

    @property
    def status(self) -> "tuple[str, ...]":
        """What the link is doing, as a coded value."""
        if self.connection.is_released:
            return ("released",)
        return self._radio.failure or (
            ("connected",) if self.is_linked else self.connection.status
        )

    @property
    def state(self) -> str:
        """`status` in words."""
        return str(explain(self.status))

    @property
    def cause(self) -> "str | None":
        """`failure` in words."""
        words: str | None = explain(self.failure)
        return words

    def restart(self, wait_ms: int = 0) -> None:
        """Make the next turns end whatever link there is, and make a new one."""
        self.is_linked = False
        self._wait_ms = wait_ms
        self._is_restarted = True

    def stop(self) -> None:
        """Let go of the BMS when no more turns will come, so that its phone app can connect."""
        radio = self._radio
        was_connecting = radio.is_connecting
        radio.is_stopped = True
        if radio.ble:
            radio.stop_searching()
            radio.disconnect(radio.handle)
        radio.wanted_address = None
        # The next start looks for a connection that has come about in spite of this.
        radio.is_connecting = was_connecting
        self.restart()

    def resume(self) -> None:
        """Try for a link at once, also after it has given up."""
        self.connection.is_released = False
        self._has_given_up = False
        # Whether it has given news since.
        self._is_proven = False
        self._failure_count = 0
        self._mute_count = 0
        self._refusal_count = 0

    def make_room(self) -> None:
        """Let go of the code that only the next connection needs. A task then loads it again."""
        try:
            guard()
        except OSError:
            # A task could not import safely here.
            return
        self._handshake = None
        for name in ("_handshake", "_loader", "probe"):
            unload("soco_bms.radio." + name)

    async def next_reading(self, now_ms: int) -> "tuple[Reading | None, int]":
        while self._radio.ble is None:
            now_ms = await clock.pause(_RESTING_MS)
        try:
            if not self.is_linked:
                self._is_restarted = False
                self._radio.tend()
                await until(self._tend_and_check, self._connect())
                return None, now_ms
            return await super().next_reading(now_ms)
        except Interrupted:
            self.restart()
        except LinkError as error:
            self._back_off(error.coded, error.is_final)
        except OSError as error:
            self._back_off(("failed", str(error)), False)
        except MemoryError:
            self.failure = ("no_memory", "reader")
            raise
        return None, now_ms

    def _tend_and_check(self) -> bool:
        """Look after the radio before each turn, and return whether `restart` has been called."""
        self._radio.tend()
        return self._is_restarted

    def _supervise(self, now_ms: int) -> None:
        """Raise LinkError for a link that has ended, or that brings no readings."""
        link = self.link
        if self._tend_and_check():
            raise Interrupted
        self.connection.check()
        if link.problem:
            self.failure = "unusable", link.problem
            link.problem = None
            # A damaged frame can look like that of another model.
            self._refusal_count += 1
            if self._refusal_count >= _REFUSALS_TO_BELIEVE and not self._is_proven:
                raise LinkError(self.failure, is_final=True)
        if link.reply_count != self._reply_count:
            self._reply_count = link.reply_count
            self._replied_ms = now_ms
        if link.has_news:
            self._news_ms = now_ms
            self._damaged_bytes = link.damaged_bytes
            self.failure = None
            # So that the end of a link that gave news counts as no failure.
            self._failure_count = -1
            self._mute_count = 0
            self._is_proven = True
        elif self._is_silent(now_ms):
            is_flooded = link.damaged_bytes > self._damaged_bytes + _FLOOD_BYTES
            raise LinkError(("flooding",) if is_flooded else ("stopped",))
        if link.silences:
            link.protocol.timeout_ms = MOST_TIMEOUT_MS
        if self._radio.inbox.has_reached_gap():
            link.drop_partial_frame()

    def _is_silent(self, now_ms: int) -> bool:
        # A slow Daly's round has over 6 s of replies that are no news.
        _, limit_ms = _LIMITS[max(self._mute_count, 0 if self.link.protocol.is_streaming else 1)]
        is_mute = clock.age_ms(self._replied_ms, now_ms) > _SILENT_MS
        return is_mute or clock.age_ms(self._news_ms, now_ms) > limit_ms

    def _back_off(self, failure: "tuple[str, ...]", is_final: bool) -> None:
        self.failure = failure
        self._has_given_up = is_final and not self._is_proven
        self._failure_count += 1
        pause_ms = _PAUSE_MS
        if self._failure_count and self._handshake and self._handshake.has_asked:
            self._mute_count = min(self._mute_count + 1, len(_LIMITS) - 1)
            is_habit = self._failure_count >= _FAILURES_TO_LONG_PAUSE
            if is_habit and failure[0] == "dropped" and self.connection_count:
                pause_ms = _LONG_PAUSE_MS
        self.restart(pause_ms)
        self._tell(("bluetooth", failure))

    async def _connect(self) -> None:
        connection = self.connection
        connection.status = ("given_up",) if self._has_given_up else ("pausing",)
        await connection.close()
        while self._is_resting() or (self._wait_ms > 0 and self._failure_count):
            self._wait_ms = max(self._wait_ms - _RESTING_MS, 0)
            await clock.pause(_RESTING_MS)
        self._failure_count = max(self._failure_count, 0)
        if self._handshake:
            self._handshake.has_asked = False
        await connection.open()
        handshake = self._handshake
        while not handshake:
            await connection.turn_to_call()
            flash = guard()
            if not (flash and flash.is_busy):
                handshake = self._new_handshake()
            await clock.pause(0)
        round_count, _ = _LIMITS[self._mute_count]
        self.name, self.link = await handshake.run(round_count, self.link.direction)
        self._news_ms = clock.ticks_ms()
        self._replied_ms = self._news_ms
        self._damaged_bytes = 0
        self.connection_count += 1
        self.is_linked = True
        self._tell(("bluetooth", ("connected",)))

    def _new_handshake(self) -> "Handshake":
        handshake_type = load("radio._handshake").Handshake
        handshake: Handshake = handshake_type(self._config, self._gatt, self._tell)
        self._handshake = handshake
        return handshake

    def _is_resting(self) -> bool:
        is_lent = self.connection.is_released or self._radio.sightings is not None
        return is_lent or self._has_given_up
