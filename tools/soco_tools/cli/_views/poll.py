"""`soco-bms poll`: plays the bike towards a battery, real or emulated."""

from collections.abc import Callable
from itertools import count
from statistics import median

from soco_bms import frames
from soco_bms.messages import unit_of

from ..._basics.cadence import POLL_PERIOD_MS
from ..._basics.errors import UserError
from ..._board.adapter.master import live_bus_error, require_quiet_bus
from ..._board.ports import Port
from ...capture._output import describe_problem, jsonl_record, spaced_hex
from ...capture._timeline import BYTE_S, is_request
from ...capture.events import Event
from ...capture.live import Listener
from ...capture.protocols import Protocol

# A later reply would run into the bike's next poll.
_LATEST_START_MS = 93


class BatteryPoller:
    def __init__(
        self,
        port: Port,
        protocol: Protocol,
        form: str,
        is_forced: bool,
        say: Callable[[str], None],
    ) -> None:
        self._port = port
        self._protocol = protocol
        self._listener = Listener(port, protocol)
        self._form = form
        self._is_forced = is_forced
        self._say = say
        self._delays_ms: list[float] = []
        self._misses = 0

    def run(self, request: bytes, poll_count: int | None) -> None:
        """Polls the battery `poll_count` times, or without a count until Ctrl-C."""
        if not self._is_forced:
            require_quiet_bus(self._listener)
        try:
            for number in range(1, poll_count + 1) if poll_count else count(1):
                self._poll(number, request)
        except KeyboardInterrupt:
            pass
        delays_ms = self._delays_ms
        summary = f"{len(delays_ms)} answered, {self._misses} missed"
        if not delays_ms:
            raise UserError(f"{summary}: is the battery powered? If so, try swapping A and B")
        spread = f"{min(delays_ms):.1f} / {median(delays_ms):.1f} / {max(delays_ms):.1f}"
        self._say(f"{summary}; least / median / most delay {spread} ms")

    def _poll(self, number: int, request: bytes) -> None:
        asked_s = self._listener.now_s
        self._port.write(request)
        is_answered = False
        may_echo = True
        while self._listener.now_s < asked_s + POLL_PERIOD_MS / 1000:
            for event in self._listener.listen():
                if event.raw == request and may_echo:
                    may_echo = False
                elif event.kind != frames.FRAME:
                    self._say(
                        f"poll {number}: {describe_problem(event.kind, event.raw, len(event.raw))}"
                    )
                elif is_request(event):
                    if not self._is_forced:
                        raise live_bus_error()
                elif unit_of(event.raw) == frames.BATTERY:
                    delay_s = (event.time_s or 0) - asked_s - len(request) * BYTE_S
                    self._show(number, event, round(max(0.0, delay_s) * 1000, 1), is_answered)
                    is_answered = True
        if not is_answered:
            self._misses += 1
            (print if self._form == "text" else self._say)(f"{number:4d}  no reply")

    def _show(self, number: int, event: Event, delay_ms: float, is_second: bool) -> None:
        if is_second:
            self._say(f"poll {number}: a second reply; are two batteries connected?")
        else:
            self._delays_ms.append(delay_ms)
        kind, values, words = self._protocol.describe(event.raw)
        if self._form == "jsonl":
            record = jsonl_record(self._protocol.name, kind, values, event.raw)
            # When it came stands first, as time_s does in decode's.
            line = f'{{"poll":{number},"delay_ms":{delay_ms},{record[1:]}'
        else:
            lateness = " (too late for a bike)" if delay_ms > _LATEST_START_MS else ""
            line = f"{number:4d}  {delay_ms:5.1f} ms{lateness}  {words}  [{spaced_hex(event.raw)}]"
        print(line, flush=True)


# Its released name.
Poller = BatteryPoller
