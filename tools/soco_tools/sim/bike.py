"""The rest of the bus: the master's three polls, the controller, and the dashboard."""

from collections import namedtuple

from soco_bms import codes, messages
from soco_bms.frames import BYTE_US, FRAME, FrameParser
from soco_bms.messages import decode, encode

from .._basics.cadence import CONTROLLER_DELAY_MS as CONTROLLER_DELAY_MS
from .._basics.cadence import DASHBOARD_DELAY_MS as DASHBOARD_DELAY_MS
from .._basics.cadence import POLL_PERIOD_MS as POLL_PERIOD_MS
from .._basics.cadence import SLOT_MS as SLOT_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    class Bench(Protocol):
        """A board on a bus, in its own time: the virtual one, or the emulated Pico."""

        on_byte_sent: Callable[[float, int], None] | None

        @property
        def now_ms(self) -> float: ...
        def after(self, delay_ms: float, action: Callable[[], object]) -> None: ...
        def send(self, data: bytes) -> float: ...


_ERROR_94_AFTER_MS = 3500
# A published frame has 64 km at 72 %.
_RANGE_KM_WHEN_FULL = 89

# `delay_ms` runs from the request's last stop bit to the reply's first start bit.
Poll = namedtuple("Poll", ("asked_ms", "delay_ms", "status"))


class Bike:
    def __init__(self, bench: "Bench") -> None:
        self.polls: list[Poll] = []
        self.is_on = True
        self.slot_ms = SLOT_MS
        self.is_battery_plugged = True
        self.controller = messages.ControllerStatus(1, 0, 0, 23, 0, 0, 2, 1)
        self.status: messages.BatteryStatus | None = None
        self._bench = bench
        self._answered_ms = bench.now_ms
        self._parser = FrameParser()
        self._slot = 0
        bench.on_byte_sent = self._hear
        bench.after(0, self._next_slot)

    def error_codes(self) -> "list[int]":
        if self._bench.now_ms - self._answered_ms > _ERROR_94_AFTER_MS:
            return [codes.BATTERY_SILENT]
        if self.status is None:
            return []
        shown = codes.fault_codes(self.status.faults)
        is_hot = self.status.temp_c >= codes.BATTERY_HOT_FROM_C
        return shown + [codes.BATTERY_HOT] if is_hot else shown

    def is_charging(self) -> bool:
        return self.status is not None and self.status.state == messages.STATE_CHARGING

    def dashboard(self) -> messages.DashboardRequest:
        """The gauge keeps its last value when the replies stop."""
        soc_pct = self.status.soc_pct if self.status else 0
        errors = sum(codes.error_mask(code) for code in self.error_codes())
        state = messages.DASHBOARD_CHARGING if self.is_charging() else messages.DASHBOARD_PARKED
        gear = self.controller.gear
        speed_raw = self.controller.speed_raw
        range_km = soc_pct * _RANGE_KM_WHEN_FULL // 100
        return messages.DashboardRequest(
            soc_pct, 0, 0, 0, 12, 0, errors, state, gear, speed_raw, 0, range_km
        )

    def _next_slot(self) -> None:
        self._bench.after(self.slot_ms, self._next_slot)
        slot = self._slot
        self._slot = (self._slot + 1) % 3
        if not self.is_on:
            return
        if slot == 0:
            reply = messages.DashboardReply(0)
            self._exchange(encode(self.dashboard()), DASHBOARD_DELAY_MS, encode(reply))
        elif slot == 1:
            request = messages.ControllerRequest(0, int(self.is_charging()))
            self._exchange(encode(request), CONTROLLER_DELAY_MS, encode(self.controller))
        else:
            asked_ms = self._send(encode(messages.BatteryRequest(messages.COMMAND_STATUS)))
            self.polls.append(Poll(asked_ms, None, None))

    def _exchange(self, request: bytes, delay_ms: float, reply: bytes) -> None:
        wait_ms = self._send(request) - self._bench.now_ms + delay_ms
        self._bench.after(wait_ms, lambda: self._send(reply))

    def _send(self, frame: bytes) -> float:
        if self.is_battery_plugged:
            return self._bench.send(frame)
        return self._bench.now_ms + len(frame) * BYTE_US / 1000

    def _hear(self, start_ms: float, byte: int) -> None:
        if not self._parser.pending:
            self._reply_began_ms = start_ms
        for kind, raw in self._parser.feed(bytes((byte,))):
            record = decode(raw)[1] if kind == FRAME else None
            if isinstance(record, messages.BatteryStatus) and self.polls:
                asked_ms = self.polls[-1].asked_ms
                self.polls[-1] = Poll(asked_ms, self._reply_began_ms - asked_ms, record)
                self.status = record
                self._answered_ms = start_ms
