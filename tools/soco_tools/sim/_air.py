"""What a Bluetooth LE controller does in time: hearing advertisements, and connection events."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .bare_board import BareBoard
    from .peripheral import Peripheral

DEFAULT_MTU = 23
_SHORTEST_ADVERTISING_US = 20_000
_ADVERTISING_DELAY_US = 10_000
_EVENTS_TO_ESTABLISH = 6


class PseudoRandom:
    """The same numbers on both interpreters."""

    def __init__(self, seed: int) -> None:
        self._state = seed

    def below(self, limit: int) -> int:
        self._state = (self._state * 1103515245 + 12345) & 0x7FFFFFFF
        return self._state * limit >> 31


class Listener:
    """Hears the advertisements that fall in the first `window_us` of each `interval_us`."""

    def __init__(
        self,
        board: "BareBoard",
        peripherals: "Callable[[], list[Peripheral]]",
        rng: PseudoRandom,
        interval_us: int,
        window_us: int,
        on_heard: "Callable[[Peripheral], None]",
    ) -> None:
        self.is_on = True
        self._board = board
        self._peripherals = peripherals
        self._rng = rng
        self._start_us = board.now_us
        self._interval_us = interval_us
        self._window_us = window_us
        self._on_heard = on_heard
        self._known: list[Peripheral] = []
        self._look_for_newcomers()

    def _look_for_newcomers(self) -> None:
        if self.is_on:
            self._board.after(_SHORTEST_ADVERTISING_US / 1000, self._look_for_newcomers)
            for peripheral in self._peripherals():
                if peripheral not in self._known:
                    self._known.append(peripheral)
                    period_us = int(peripheral.advertising_ms * 1000)
                    self._expect(peripheral, self._rng.below(period_us) / 1000)

    def _expect(self, peripheral: "Peripheral", delay_ms: float) -> None:
        self._board.after(delay_ms, lambda: self._advertise(peripheral))

    def _advertise(self, peripheral: "Peripheral") -> None:
        if not self.is_on:
            return
        delay_ms = self._rng.below(_ADVERTISING_DELAY_US) / 1000
        self._expect(peripheral, peripheral.advertising_ms + delay_ms)
        is_in_window = (self._board.now_us - self._start_us) % self._interval_us < self._window_us
        if is_in_window and peripheral._is_advertising() and peripheral in self._peripherals():
            self._on_heard(peripheral)


class Link:
    """One connection. What goes out in one event is answered in the next at the earliest."""

    def __init__(
        self,
        board: "BareBoard",
        peripheral: "Peripheral",
        timing: "tuple[float, int, int]",
        on_notification: "Callable[[int, bytes], None]",
        on_end: "Callable[[], None]",
    ) -> None:
        self.peripheral = peripheral
        self.mtu = DEFAULT_MTU
        self.is_closing = False
        self._board = board
        self._on_notification = on_notification
        self._on_end = on_end
        self._interval_ms, self._latency, self._supervision_ms = timing
        self._outgoing: list[Callable[[], None]] = []
        self._incoming: list[Callable[[], None]] = []
        self._heard_ms = board.now_ms
        self._slept_events = 0
        self._is_over = False
        self._is_established = not peripheral.fails_to_connect
        if self._is_established:
            peripheral._accept(self)
        else:
            # The controller reports a connection as soon as it has asked for one.
            self._supervision_ms = int(_EVENTS_TO_ESTABLISH * self._interval_ms)
        board.after(self._interval_ms, self._event)

    def send(
        self, request: "Callable[[], Any]", on_answer: "Callable[[Any], None] | None" = None
    ) -> None:
        """`request` runs in the peripheral."""

        def arrive() -> None:
            if not self.peripheral.ignores_att:
                place = len(self._incoming)
                answer = request()
                if on_answer:
                    # Ahead of any notification that the request set off.
                    self._incoming.insert(place, lambda: on_answer(answer))

        self._outgoing.append(arrive)

    def notify(self, handle: int, data: bytes) -> None:
        self._incoming.append(lambda: self._on_notification(handle, data))

    def hang_up(self) -> None:
        self.is_closing = True

    def fall_silent(self) -> None:
        self._is_established = False

    def cut(self) -> None:
        self._is_over = True
        if self.peripheral._link is self:
            self.peripheral._link = None

    def _event(self) -> None:
        if self._is_over:
            return
        self._board.after(self._interval_ms, self._event)
        peripheral = self.peripheral
        if not (self._is_established and peripheral.is_in_range):
            if self._board.now_ms - self._heard_ms >= self._supervision_ms:
                self._end()
        elif peripheral.uses_latency and not self._incoming and self._slept_events < self._latency:
            self._slept_events += 1
        else:
            self._heard_ms = self._board.now_ms
            self._slept_events = 0
            self._exchange()

    def _exchange(self) -> None:
        count = self.peripheral.notifications_per_event
        is_last = self.is_closing
        incoming = self._incoming[:count]
        self._incoming = self._incoming[count:]
        outgoing = self._outgoing
        self._outgoing = []
        for packet in incoming + ([] if is_last else outgoing):
            packet()
        if is_last:
            self._end()

    def _end(self) -> None:
        self.cut()
        self._on_end()
