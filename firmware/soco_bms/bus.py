"""The bike's UART: listens, and sends the responder's replies on time.

What runs between a request's last byte and the reply's first is kept in small functions. One
that needs over 11 words for its variables and its stack gets them from the heap at each call,
and in a heap full of small holes the search for room takes 0.2 ms and more.
"""

from . import clock
from .frames import BYTE_US
from .transceiver import Sender, sleep_until

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from machine import UART, Pin

    from .instruments.delays import ReplyDelays
    from .instruments.tap import Tap
    from .responder import Responder

# A UART has a byte ready in the middle of its stop bit, before the request has really ended.
_HALF_BIT_US = 52
_LOOK_US = 10
# A sleep may be longer than was asked for, and bytes may come a little fast.
_MARGIN_US = 150
# What it takes from the last look at the line to the reply's first bit.
_PREPARE_US = 300
# The longest silence inside a frame.
_GAP_MS = 2


class Bus:
    def __init__(
        self,
        uart: "UART",
        de: "Pin | None",
        responder: "Responder",
        min_delay_us: int,
        is_flush_exact: bool = False,
        delays: "ReplyDelays | None" = None,
    ) -> None:
        self.tap: Tap | None = None
        self._delays = delays
        self._uart = uart
        self._de = de
        self._responder = responder
        self._sender = Sender(uart, de, BYTE_US, is_flush_exact)
        self._min_delay_us = min_delay_us + _HALF_BIT_US
        self._last_look_us = self._min_delay_us - _PREPARE_US
        if self._min_delay_us >= BYTE_US:
            # Only by then does the first byte show of somebody who began to talk at once.
            self._last_look_us = max(self._last_look_us, BYTE_US)
        # Whatever is read next arrived after this time, however long we were held up.
        self.drained_ms = clock.ticks_ms()
        self._heard_ms: int | None = None
        self._heard_us = 0
        # For how long the bytes that were read last may have lain there, unless we saw them come.
        self._unseen_ms = 0

    def discard_waiting(self) -> None:
        """Drop what has come before the first tick, since a reply to it would be late."""
        self.drained_ms = clock.ticks_ms()
        count = self._uart.any()
        if count:
            self._uart.read(count)

    def has_bytes(self, now_ms: int) -> bool:
        if self._uart.any():
            return True
        self.drained_ms = now_ms
        return False

    def is_quiet(self, now_ms: int) -> bool:
        """Whether no frame is under way, so that the next request cannot end for another 7 ms."""
        if self._heard_ms is not None and not clock.is_within(self._heard_ms, now_ms, _GAP_MS):
            self._heard_ms = None
        return self._heard_ms is None

    async def run(self, pause: "Callable[[int], Awaitable[object]]") -> None:
        while True:
            self._read()
            # Staying with a request to its end gives the reply an exact start, at any tick rate.
            missing = self._responder.missing_request_bytes()
            if missing:
                self._read(self._wait_for(missing))
                self._unseen_ms = 0
            if self._responder.is_asked:
                self._answer()
            await pause(0)

    def receive(self, data: bytes) -> None:
        """Take bytes that `run`'s pause has itself just read from the UART."""
        self._heard_us = clock.ticks_us()
        self._responder.receive(data, self.drained_ms, clock.ticks_ms())

    def release(self) -> None:
        if self._de:
            self._de.value(0)

    def _read(self, seen_us: "int | None" = None) -> None:
        """`seen_us` is when the bytes were seen to be there, if that was before now."""
        looked_ms = clock.ticks_ms()
        # Asking for more than any() reports would block on rp2.
        count = self._uart.any()
        if count:
            self._heard_us = clock.ticks_us() if seen_us is None else seen_us
            self._heard_ms = now_ms = clock.ticks_ms()
            self._unseen_ms = clock.age_ms(self.drained_ms, now_ms)
            data = self._uart.read(count) or b""
            self._responder.receive(data, self.drained_ms, now_ms)
            self.drained_ms = looked_ms
            if self.tap:
                self.tap.note(self._heard_us, False, data)

    def _wait_for(self, count: int) -> "int | None":
        """Returns the microsecond at which they were all there, if they came."""
        # The next byte may be all but there, and the others cannot come any sooner.
        least_us = (count - self._uart.any() - 1) * (BYTE_US - _MARGIN_US)
        sleep_until(clock.ticks_add(clock.ticks_us(), least_us))
        return self._watch_for(count)

    def _watch_for(self, count: int) -> "int | None":
        """Apart from `_wait_for` to keep both small: after a long turn they meet the last byte."""
        waiting = self._uart.any
        sleep_us = clock.sleep_us
        ticks_us = clock.ticks_us
        for _ in range(3 * BYTE_US // _LOOK_US):
            if waiting() >= count:
                return ticks_us()
            sleep_us(_LOOK_US)
        return None

    def _answer(self) -> None:
        heard_us = self._heard_us
        unseen_ms = self._unseen_ms
        sleep_until(clock.ticks_add(heard_us, self._last_look_us))
        if self._uart.any():
            # Unless that is one stray byte, it calls the reply off.
            self._read()
            sleep_until(clock.ticks_add(self._heard_us, BYTE_US + _MARGIN_US))
            self._read()
        reply = self._responder.take_reply(clock.ticks_ms())
        if reply:
            self._sender.send(reply, clock.ticks_add(heard_us, self._min_delay_us))
            self._note_reply(reply, heard_us, unseen_ms)

    def _note_reply(self, reply: bytes, heard_us: int, unseen_ms: int) -> None:
        sent_us = clock.ticks_us()
        delay_us = clock.ticks_diff(sent_us, heard_us) - len(reply) * BYTE_US - _HALF_BIT_US
        if self._delays:
            self._delays.add(delay_us + 1000 * unseen_ms)
        if self.tap:
            self.tap.note(sent_us, True, reply)
