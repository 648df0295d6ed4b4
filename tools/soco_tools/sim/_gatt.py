"""The GATT client of one connection: each procedure, as the ATT requests that it takes."""

from ._air import DEFAULT_MTU
from .peripheral import WRITE, _shortened

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any, Protocol

    from ._air import Link

    class Stack(Protocol):
        ATT_ERROR_BASE: int
        STALLS_WITHOUT_MTU: bool
        HAS_ONE_CALLBACK: bool
        SHORTENS_UUIDS: bool

        @property
        def emit(self) -> Callable[..., None]: ...

        def post(self, action: Callable[[], object]) -> None: ...

        def after(self, delay_ms: float, action: Callable[[], object]) -> None: ...

        def on_att_timeout(self, client: "Client") -> None: ...

    # Yields each request, is sent its answer, and returns ATT's error code or 0.
    Steps = Generator[Callable[[], Any], Any, int]

SERVICE_RESULT = 9
SERVICE_DONE = 10
CHARACTERISTIC_RESULT = 11
CHARACTERISTIC_DONE = 12
DESCRIPTOR_RESULT = 13
DESCRIPTOR_DONE = 14
WRITE_DONE = 17
MTU_EXCHANGED = 21
_INVALID_HANDLE = 0x01
_NOT_SUPPORTED = 0x06
_INVALID_LENGTH = 0x0D
_TIMEOUT_MS = 30_000


class Query:
    """`done` is the event that ends it, or None. `details` go before the status in that event."""

    def __init__(self, steps: "Steps", done: "int | None", *details: int) -> None:
        self.steps = steps
        self.done = done
        self.details = details


class Client:
    def __init__(self, stack: "Stack", handle: int, link: "Link") -> None:
        self.link = link
        self.mtu = DEFAULT_MTU
        self.has_asked_mtu = False
        self.is_terminating = False
        self.is_pairing = self.awaits_passkey = False
        self.queries: list[Query] = []
        self.last_done: int | None = None
        self._stack = stack
        self._handle = handle
        self._peripheral = link.peripheral
        self._is_stalled = False

    def start(self, query: Query) -> None:
        self.queries.append(query)
        self.last_done = query.done
        self._stack.after(_TIMEOUT_MS, lambda: self._time_out(query))
        if len(self.queries) == 1:
            self._advance(query, None)

    def fail(self, status: int) -> None:
        queries = self.queries
        self.queries = []
        for query in queries:
            self._report(query, status)

    def exchange_mtu(self, preferred_mtu: int) -> "Steps":
        def agree() -> "int | None":
            if self._peripheral.refuses_mtu:
                return None
            self.link.mtu = max(DEFAULT_MTU, min(preferred_mtu, self._peripheral.mtu))
            return self.link.mtu

        mtu = yield agree
        if mtu:
            self.mtu = mtu
            if not (self._stack.HAS_ONE_CALLBACK and self.last_done):
                self._stack.emit(MTU_EXCHANGED, self._handle, mtu)
        elif self._stack.STALLS_WITHOUT_MTU:
            self._is_stalled = True
            self.fail(_NOT_SUPPORTED)
        return 0

    def find_services(self, uuid: "int | None") -> "Steps":
        start = 1
        if uuid and self._stack.SHORTENS_UUIDS:
            uuid = self._peripheral._declared(_shortened(uuid))

        def request() -> "Any":
            return self._peripheral._find_services(start, uuid, self.mtu)

        while found := (yield request):
            for first, last, each in found:
                self._stack.emit(SERVICE_RESULT, self._handle, first, last, self._reported(each))
                start = last + 1
        return 0

    def find_characteristics(self, start: int, end: int, uuid: "int | None") -> "Steps":
        def request() -> "Any":
            return self._peripheral._find_characteristics(start, end, self.mtu)

        def report(last: int) -> None:
            if held and uuid in (None, held[2]):
                details = (last, held[0], held[1], self._reported(held[2]))
                self._stack.emit(CHARACTERISTIC_RESULT, self._handle, *details)

        if not 0 < start <= end:
            yield request
            return _INVALID_HANDLE
        # Where one ends is only known from the next.
        held: tuple[int, int, int] | None = None
        while start <= end and (found := (yield request)):
            for each in found:
                report(each[0] - 2)
                held = each
                start = each[0]
        report(end)
        return 0

    def find_descriptors(self, start: int, end: int) -> "Steps":
        """Every attribute after `start`, whether it is a descriptor or not."""

        def request() -> "Any":
            return self._peripheral._find_attributes(start + 1, end, self.mtu)

        if start >= end:
            yield request
            return _INVALID_HANDLE
        while start < end and (found := (yield request)):
            for handle, uuid in found:
                self._stack.emit(DESCRIPTOR_RESULT, self._handle, handle, self._reported(uuid))
                start = handle
        return 0

    def write(self, handle: int, data: bytes) -> "Steps":
        if len(data) > self.mtu - 3:
            return _INVALID_LENGTH
        error: int = yield lambda: self._peripheral._write(handle, data, WRITE)
        return error

    def _reported(self, uuid: int) -> "int | bytes":
        uuid = _shortened(uuid) if self._stack.SHORTENS_UUIDS else uuid
        return uuid.to_bytes(16, "little") if uuid > 0xFFFF else uuid

    def _advance(self, query: Query, answer: object) -> None:
        if query not in self.queries or self._is_stalled:
            return
        try:
            request = query.steps.send(answer)
        except StopIteration as stop:
            if query in self.queries:
                self.queries.remove(query)
                if self.queries:
                    self._advance(self.queries[0], None)
                self._report(query, stop.value and self._stack.ATT_ERROR_BASE + stop.value)
        else:
            post = self._stack.post
            self.link.send(request, lambda answer: post(lambda: self._advance(query, answer)))

    def _time_out(self, query: Query) -> None:
        if query in self.queries:
            self._is_stalled = query.done is None or self._is_stalled
            self._stack.on_att_timeout(self)

    def _report(self, query: Query, status: int) -> None:
        if query.done:
            self._stack.emit(query.done, self._handle, *(query.details + (status,)))
