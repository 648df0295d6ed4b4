"""The conversation with one pack: what to ask and when, and what has been learned."""

from .. import clock
from .._modules import moved_to
from ..frames import FRAME
from .direction import Direction
from .protocol import REQUEST, UNKNOWN, PackParser
from .reading import PackState

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..frames import Piece
    from .protocol import PackProtocol, Request
    from .reading import Reading

# After this many misses in a row, what a request had told us is forgotten.
_MAX_MISSES = 3
_ROUNDS_PER_RETRY = 10
_SILENCES_PER_WAKE = 4
# Even if the line never falls silent.
_MAX_EXCHANGE_MS = 3000
_DECODED_BYTES_PER_TURN = 48
_NEWS = ("voltage_mv", "soc_permille", "temp_max_dc", "alarms")

# Where the conversation stands. It goes round IDLE, ASKED and ANSWERED, and back from ASKED if no
# answer comes. ASLEEP is as IDLE, but the next thing to send is the frame that wakes the pack.
_UNBEGUN = 0
_IDLE = 1
_ASKED = 2
_ANSWERED = 3
_ASLEEP = 4
# What came of a short wait for the first reply. OFF: there was none, or it is over and done.
# TRYING: that wait is under way. MISSED: it brought nothing, so the first of `silences` was not
# waited out. UNSURE: the reply that then set the dialect may have been a late one to that
# request. TOO_SHORT: the next miss showed that it was.
_OFF = 0
_TRYING = 1
_MISSED = 2
_UNSURE = 3
_TOO_SHORT = 4

# Only a JK's radio should pay for it in RAM.
__getattr__ = moved_to("packs._stream", "StreamLink")


class Link:
    """Give it bytes by `receive`, call `digest` while `has_frames`, and send `next_request`."""

    def __init__(
        self,
        protocol: "PackProtocol",
        is_current_inverted: bool = False,
        requests: "list[Request] | None" = None,
    ) -> None:
        """`requests` is the one round to make, if the dialect is known."""
        self.protocol = protocol
        # Why this unit can give no reading, if it says so itself.
        self.problem: str | None = None
        self.has_news = False
        self.round_count = 0
        self.reply_count = 0
        self.miss_count = 0
        self.damaged_bytes = 0
        # Requests for the voltage that went unanswered in a row.
        self.silences = 0
        self.direction = Direction(is_current_inverted)
        self._parser = PackParser(protocol)
        self._frames: list[bytes] = []
        self._state = PackState()
        self._dialects = [requests] if requests else protocol.rounds()
        self.dialect_count = len(self._dialects)
        self.dialect = 0
        self._index = 0
        self._quick_start = _OFF
        self._misses: dict[str, int] = {}
        self._answered_kinds: set[str] = set()
        self._phase = _UNBEGUN
        self._sent_ms = 0
        self._active_ms = 0
        self._round_began_ms = 0

    @property
    def is_waiting(self) -> bool:
        """For a reply, or for the rest of one that comes in several frames."""
        return self._phase in (_ASKED, _ANSWERED)

    @property
    def has_frames(self) -> bool:
        return bool(self._frames)

    @property
    def has_tried_all_dialects(self) -> bool:
        waited_out = self.silences - 1 if self._quick_start == _MISSED else self.silences
        return waited_out >= self.dialect_count and self._phase != _ASLEEP

    @property
    def was_too_hasty(self) -> bool:
        return self._quick_start == _TOO_SHORT

    def hurry(self) -> None:
        """Before the first request, at power-on: wait less for its reply."""
        self._quick_start = _TRYING if self.protocol.first_timeout_ms else _OFF

    def doubt(self, requests: "list[Request]") -> None:
        """Before the first reply: it may be to this other round, which the next miss turns to."""
        self._dialects.insert(0, requests)
        self.dialect_count = 2
        self.dialect = 1
        self._quick_start = _MISSED

    def unanswered_kinds(self) -> "list[str]":
        return sorted(kind for kind, misses in self._misses.items() if misses == _MAX_MISSES)

    def receive(self, data: bytes, now_ms: int) -> None:
        self._active_ms = now_ms
        self._take(self._parser.feed(data))

    def drop_partial_frame(self) -> None:
        """Give up the frame under way, since some of its bytes have been lost."""
        self._take(self._parser.finish())

    def discard_unread(self) -> None:
        """Forget all that has come, since it is old by now, and begin the round anew."""
        self._parser.finish()
        self._frames.clear()
        self.has_news = False
        self._state = PackState()
        if self.is_waiting:
            self._phase = _IDLE
        self._index = 0

    def digest(self) -> None:
        """Decode one long frame, or a few short ones."""
        byte_count = 0
        while self._frames and byte_count < _DECODED_BYTES_PER_TURN:
            frame = self._frames.pop(0)
            byte_count += len(frame)
            kind, values = self.protocol.decode(frame)
            if kind in (REQUEST, UNKNOWN) or not self.protocol.is_from_our_pack(frame):
                continue
            # A late reply is as true as a prompt one.
            self.reply_count += 1
            self.problem = values.get("problem", self.problem)
            self._state.add(kind, values)
            self.direction.note(values)
            if self.silences and self.dialect_count > 1:
                dialect = self.protocol.dialect_of(frame)
                if dialect is not None:
                    self.dialect = dialect
                    self._quick_start = _OFF
            if self._phase == _ASKED and kind == self._request().kind:
                self._phase = _ANSWERED
            self.has_news = self.has_news or any(name in values for name in _NEWS)

    def take_reading(self) -> "Reading | None":
        """Return the reading, once the essentials have been asked for and no alarm is left out."""
        self.has_news = False
        for request in self._dialects[self.dialect][: self.protocol.essential_count]:
            if not self._state.has(request.kind) and not self._misses.get(request.kind):
                return None
        return self._state.reading(self.direction.is_inverted)

    def is_due(self, now_ms: int) -> bool:
        """Ends the exchange if it is over, and says whether the next may begin."""
        if self._phase == _UNBEGUN:
            return True
        protocol = self.protocol
        quiet_ms = clock.age_ms(self._active_ms, now_ms)
        is_overdue = clock.age_ms(self._sent_ms, now_ms) > _MAX_EXCHANGE_MS
        if self.is_waiting:
            timeout_ms = (
                protocol.first_timeout_ms if self._quick_start == _TRYING else protocol.timeout_ms
            )
            if quiet_ms < (protocol.gap_ms if self._phase == _ANSWERED else timeout_ms):
                if not is_overdue:
                    return False
            elif self._parser.pending:
                self._take(self._parser.finish())
                return False
            self._end_exchange()
        if quiet_ms < protocol.gap_ms and not is_overdue:
            return False
        is_new_round = self._index == 0 and not self.silences
        return not is_new_round or clock.age_ms(self._round_began_ms, now_ms) >= protocol.period_ms

    def next_request(self, now_ms: int) -> bytes:
        self._sent_ms = self._active_ms = now_ms
        # A search has no time to come round again. Only at power-on is a pack taken to be awake.
        is_unwoken = self._phase == _UNBEGUN and self._quick_start == _OFF
        if self._phase == _ASLEEP or (is_unwoken and self.protocol.wake_frame):
            self._phase = _IDLE
            return self.protocol.wake_frame
        if self._index == 0:
            self._round_began_ms = now_ms
        self._phase = _ASKED
        frame: bytes = self._request().frame
        # A Modbus reply can only be read in the light of its request.
        self.protocol.decode(frame)
        return frame

    def _request(self) -> "Request":
        return self._dialects[self.dialect][self._index]

    def _take(self, pieces: "list[Piece]") -> None:
        for kind, raw in pieces:
            if kind == FRAME:
                self._frames.append(raw)
            else:
                self.damaged_bytes += len(raw)

    def _end_exchange(self) -> None:
        is_answered = self._phase == _ANSWERED
        self._phase = _IDLE
        requests = self._dialects[self.dialect]
        kind = self._request().kind
        if not is_answered:
            self.miss_count += 1
        if self._quick_start == _UNSURE and not is_answered:
            self._state = PackState()
            self._index = 0
            self.dialect = 0
            self._quick_start = _TOO_SHORT
            return
        self._quick_start = self._next_quick_start(is_answered)
        if kind == requests[0].kind:
            if not is_answered:
                self._note_silence()
                return
            self.silences = 0
        elif is_answered:
            self._misses[kind] = 0
            self._answered_kinds.add(kind)
        else:
            self._misses[kind] = min(self._misses.get(kind, 0) + 1, _MAX_MISSES)
            if self._misses[kind] == _MAX_MISSES:
                self._state.forget(kind)
        index = self._index + 1
        # Waiting for what this unit does not have would slow down all the rest.
        while index < len(requests) and self._is_given_up(requests, index):
            index += 1
        # In one step, so that a Ctrl-C cannot leave it past the end.
        self._index = index % len(requests)
        if self._index == 0:
            self.round_count += 1

    def _next_quick_start(self, is_answered: bool) -> int:
        if self._quick_start == _TOO_SHORT:
            return _TOO_SHORT
        if not is_answered:
            return _OFF if self._quick_start == _OFF else _MISSED
        is_suspect = self._quick_start == _MISSED and self.silences <= 1 and self.dialect > 0
        return _UNSURE if is_suspect else _OFF

    def _is_given_up(self, requests: "list[Request]", index: int) -> bool:
        kind = requests[index].kind
        is_missing = self._misses.get(kind) == _MAX_MISSES and kind not in self._answered_kinds
        is_essential = index < self.protocol.essential_count
        return is_missing and not is_essential and self.round_count % _ROUNDS_PER_RETRY != 0

    def _note_silence(self) -> None:
        self.silences += 1
        self._index = 0
        if self.silences >= _MAX_MISSES or not self._state.has(self._request().kind):
            self._state = PackState()
            self._misses = {}
            self.dialect = (self.dialect + 1) % self.dialect_count
            if self.protocol.wake_frame and self.silences % _SILENCES_PER_WAKE == 1:
                self._phase = _ASLEEP
