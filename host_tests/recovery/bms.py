"""The BMS at the far end of a wire or of the radio, with all that can go wrong there."""

from bench.wired_pack import WiredPack
from soco_tools.sim.bluetooth import Radio

from .faults import Channel

_FIRST_SOC_PCT = 95
_LEAST_SOC_PCT = 10


class _Bms:
    """`given_ms` has the last time at which it sent each charge."""

    def __init__(self, board, make, on_fault):
        self.soc_pct = _FIRST_SOC_PCT
        self.given_ms = {}
        self.requests = Channel(board.after, on_fault)
        self.replies = Channel(board.after, on_fault)
        self._board = board
        self._make = make
        self._busy_until_ms = 0

    def use_some_charge(self):
        self.soc_pct = self.soc_pct - 1 if self.soc_pct > _LEAST_SOC_PCT else _FIRST_SOC_PCT

    def be_busy(self, duration_ms):
        self._busy_until_ms = max(self._busy_until_ms, self._board.now_ms + duration_ms)

    @property
    def _is_busy(self):
        return self._board.now_ms < self._busy_until_ms

    def _reply(self, reply):
        if reply and not self._is_busy:
            if with_charge := self._make.with_charge(reply, self.soc_pct):
                self.given_ms[self.soc_pct] = self._board.now_ms
            self.replies.carry(with_charge or reply, self.send, self.send)


class WiredBms(_Bms):
    def __init__(self, board, make, on_fault, uart):
        super().__init__(board, make, on_fault)
        self._answer = make.new()
        self._line = board.open_line(uart, make.baud_rate, 0)
        self._line.on_byte_sent = WiredPack(board.after, bytes, self._hear, make.baud_rate).hear
        self._free_ms = 0

    def send(self, data):
        """One message after the other. At another baud rate, the board hears none of it."""
        wait_ms = max(self._free_ms - self._board.now_ms, 0)
        self._free_ms = self._board.now_ms + wait_ms + len(data) * 10_000 / self._make.baud_rate
        self._board.after(wait_ms, lambda: self._has_same_baud_rate and self._line.send(data))

    def add_noise(self, data):
        self._line.deliver(data)

    def sleep(self, duration_ms):
        """A JK then wants to be woken again."""
        self.be_busy(duration_ms)
        self._answer = self._make.new()

    # On a wire, these look alike.
    restart = leave_range = sleep

    def drop_link(self):
        self.be_busy(100)

    def note_power_cut(self):
        pass

    @property
    def _has_same_baud_rate(self):
        return round(10e6 / self._line.byte_us) == self._make.baud_rate

    def _hear(self, request):
        if self._has_same_baud_rate:
            self.requests.carry(request, self._serve, self.send)

    def _serve(self, request):
        # A cut request fails the BMS's checksum; the stand-ins only look at its start.
        if len(request) >= 6 and not self._is_busy:
            self._reply(self._answer(request))


class _FaultReportingRadio(Radio):
    def __init__(self, board, seed, on_fault):
        super().__init__(board, seed)
        self._on_fault = on_fault

    def _emit(self, event, *values):
        if self.missing_events or self.late_events or self.swapped_events:
            self._on_fault(0 if self.missing_events else self.late_ms if self.late_events else 500)
        super()._emit(event, *values)


class RadioBms(_Bms):
    def __init__(self, board, make, on_fault, seed):
        super().__init__(board, make, on_fault)
        self.radio = board.radio = _FaultReportingRadio(board, seed, on_fault)
        self._device = device = make.new()
        self.radio.peripherals.append(device)
        self.send = device.send
        self._serve = device.on_write
        device.board = board
        device.send = self._reply
        device.on_write = self._hear
        self._away_until_ms = 0

    def add_noise(self, data):
        self._device.notify(data)

    def sleep(self, duration_ms):
        """With the link up. A JK then has to be asked for its stream again."""
        self.be_busy(duration_ms)
        getattr(self._device, "stop_stream", lambda: None)()

    def restart(self, duration_ms):
        self._device.restart()
        self.leave_range(duration_ms)

    def leave_range(self, duration_ms):
        self._away_until_ms = max(self._away_until_ms, self._board.now_ms + duration_ms)
        self._device.is_in_range = False
        self._board.after(duration_ms, self._come_back)

    def drop_link(self):
        self._device.drop()

    def note_power_cut(self):
        """The BMS holds the dead connection until its supervision timeout."""
        link = self._device._link
        self.radio.lose_handler()
        self.radio._stop()
        self.radio._waiting.clear()
        if link:
            self.leave_range(link._supervision_ms)

    def _come_back(self):
        self._device.is_in_range = self._board.now_ms >= self._away_until_ms - 0.001

    def _hear(self, request):
        def serve(request):
            if not self._is_busy:
                self._serve(request)

        self.requests.carry(request, serve, self._device.notify)
