"""The two host stacks under MicroPython's `bluetooth`, as a central sees them.

From extmod/nimble and extmod/btstack, 1.24.1 to 1.29, and the libraries that 1.28 pins.
"""

import errno

from . import _gatt
from ._air import DEFAULT_MTU, Link, Listener
from ._gatt import Client, Query
from .peripheral import WRITE_NO_RESPONSE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    from .bare_board import BareBoard
    from .peripheral import Peripheral

    class Radio(Protocol):
        _board: BareBoard
        cancel_ms: float

        def _emit(self, event: Any, *values: Any) -> None: ...

        def _post(self, action: Callable[[], object]) -> None: ...

        def _listen(
            self, interval_us: int, window_us: int, on_heard: Callable[[Peripheral], None]
        ) -> Listener: ...


SCAN_RESULT = 5
SCAN_DONE = 6
CONNECT = 7
DISCONNECT = 8
NOTIFY = 18
_ENCRYPTION_UPDATE = 28
_GET_SECRET = 29
_SET_SECRET = 30
_CONNECTABLE = 0
_SCAN_RESPONSE = 4
_NOBODY = (0xFF, bytes(6))
# MicroPython's errno module leaves it out.
_EBUSY = 16


def _require(condition: object, error: int) -> None:
    if not condition:
        raise OSError(error)


def _controller_accepts(least_us: int, most_us: int, latency: int, supervision_ms: int) -> bool:
    is_in_range = 7500 <= least_us <= most_us <= 4_000_000 and 100 <= supervision_ms <= 32_000
    return is_in_range and supervision_ms * 1000 > 2 * (1 + latency) * most_us


class Stack:
    """What both do alike. A new one is made at each start."""

    FIRST_HANDLE = ATT_ERROR_BASE = DISCONNECTED_STATUS = LARGEST_MTU = preferred_mtu = 0
    STALLS_WITHOUT_MTU = HAS_ONE_CALLBACK = SHORTENS_UUIDS = False

    def __init__(self, radio: "Radio") -> None:
        self.emit = radio._emit
        self._radio = radio
        self._is_on = True
        self._clients: dict[int, Client] = {}
        self._links: list[Link] = []
        self._scanner: Listener | None = None
        self._initiator: Listener | None = None
        self._wanted = _NOBODY

    def stop(self) -> None:
        self._is_on = False
        for listener in (self._scanner, self._initiator):
            if listener:
                listener.is_on = False
        for link in self._links:
            link.cut()

    def post(self, action: "Callable[[], object]") -> None:
        """Word from the controller, which the stack acts on when it next gets to run."""
        self._radio._post(lambda: self._is_on and action())

    def after(self, delay_ms: float, action: "Callable[[], object]") -> None:
        self._radio._board.after(delay_ms, lambda: self.post(action))

    def set_mtu(self, mtu: int) -> None:
        _require(DEFAULT_MTU <= mtu <= self.LARGEST_MTU, errno.EINVAL)
        self.preferred_mtu = mtu

    def scan(self, duration_ms: int, interval_us: int, window_us: int, is_active: bool) -> None:
        def report(peer: "Peripheral", kind: int, data: bytes) -> None:
            if self._scanner is scanner:
                self.emit(SCAN_RESULT, peer.address_type, peer.address, kind, peer.rssi, data)

        def on_heard(peer: "Peripheral") -> None:
            self.post(lambda: report(peer, _CONNECTABLE, peer.advertisement))
            if is_active:
                self.post(lambda: report(peer, _SCAN_RESPONSE, peer.scan_response))

        def expire() -> None:
            if self._scanner is scanner:
                self._end_scan()

        if self._scanner:
            self._scanner.is_on = False
        scanner = self._scanner = self._radio._listen(interval_us, window_us, on_heard)
        if duration_ms > 0:
            self.after(duration_ms, expire)

    def stop_scan(self) -> None:
        self._end_scan()

    def discover_services(self, handle: int, uuid: "int | None") -> None:
        client = self._ready_client(handle)
        client.start(Query(client.find_services(uuid), _gatt.SERVICE_DONE))

    def discover_characteristics(
        self, handle: int, start: int, end: int, uuid: "int | None"
    ) -> None:
        client = self._ready_client(handle)
        steps = client.find_characteristics(start, end, uuid)
        client.start(Query(steps, _gatt.CHARACTERISTIC_DONE))

    def discover_descriptors(self, handle: int, start: int, end: int) -> None:
        client = self._ready_client(handle)
        client.start(Query(client.find_descriptors(start, end), _gatt.DESCRIPTOR_DONE))

    def write(self, handle: int, attribute: int, data: bytes, has_response: bool) -> None:
        if has_response:
            client = self._ready_client(handle)
            client.start(Query(client.write(attribute, data), _gatt.WRITE_DONE, attribute))
        else:
            link = self._clients[handle].link
            link.send(lambda: link.peripheral._write(attribute, data, WRITE_NO_RESPONSE))

    def on_att_timeout(self, client: Client) -> None:
        raise NotImplementedError

    def _ready_client(self, handle: int) -> Client:
        raise NotImplementedError

    def _peer_in_disconnection(self, peer: "Peripheral") -> "tuple[int, bytes]":
        return peer.address_type, peer.address

    def _ask_mtu(self, client: Client) -> None:
        client.has_asked_mtu = True
        client.start(Query(client.exchange_mtu(self.preferred_mtu), None))

    def _end_scan(self) -> None:
        if self._scanner:
            self._scanner.is_on = False
            self._scanner = None
        self.emit(SCAN_DONE)

    def _handle_of(self, wanted: "tuple[int, bytes]") -> "int | None":
        for handle, client in self._clients.items():
            if wanted == (client.link.peripheral.address_type, client.link.peripheral.address):
                return handle
        return None

    def _initiate(
        self,
        wanted: "tuple[int, bytes]",
        duty_us: "tuple[int, int]",
        timing: "tuple[float, int, int]",
    ) -> Listener:
        def on_heard(peer: "Peripheral") -> None:
            if wanted == (peer.address_type, peer.address):
                initiator.is_on = False
                self._open_link(peer, timing)

        self._wanted = wanted
        initiator = self._initiator = self._radio._listen(duty_us[0], duty_us[1], on_heard)
        return initiator

    def _cancel(self, *event: object) -> bool:
        """False if the controller has already connected, or been told to stop."""

        def confirm() -> None:
            self._initiator = None
            self.emit(*event)

        if not (self._initiator and self._initiator.is_on):
            return False
        self._initiator.is_on = False
        self.after(self._radio.cancel_ms, confirm)
        return True

    def _open_link(self, peer: "Peripheral", timing: "tuple[float, int, int]") -> None:
        def begin() -> None:
            self._initiator = None
            self._clients[handle] = Client(self, handle, link)
            self.emit(CONNECT, handle, peer.address_type, peer.address)

        def on_notification(attribute: int, data: bytes) -> None:
            self.post(lambda: self.emit(NOTIFY, handle, attribute, data))

        def end() -> None:
            self._links.remove(link)
            self._clients.pop(handle).fail(self.DISCONNECTED_STATUS)
            self.emit(DISCONNECT, handle, *self._peer_in_disconnection(peer))

        # Controllers use a handle again as soon as it is free.
        handle = self.FIRST_HANDLE
        while handle in self._clients:
            handle += 1
        link = Link(self._radio._board, peer, timing, on_notification, lambda: self.post(end))
        self._links.append(link)
        self.post(begin)


class NimBle(Stack):
    FIRST_HANDLE = 0
    ATT_ERROR_BASE = 0x100
    DISCONNECTED_STATUS = 7
    LARGEST_MTU = 527
    preferred_mtu = 256
    _TIMEOUT_STATUS = 13
    _NO_HANDLE = 0xFFFF
    _SUPERVISION_MS = 2560
    # The controller's own refusals come out negative.
    _DISALLOWED = -0x20C
    _BAD_PARAMETERS = -0x212
    _KEYBOARDS = (2, 4)
    _INPUT = 2

    def __init__(self, radio: "Radio") -> None:
        super().__init__(radio)
        self.security = {"bond": 0, "mitm": 0, "io": 3, "le_secure": 0}
        # As it starts, it asks the handler for its peers' keys and its own, and offers a new one.
        self.emit(_GET_SECRET, 2, 0, None)
        self.emit(_GET_SECRET, 10, 0, b"irk")
        self.emit(_SET_SECRET, 10, b"irk", bytes(16))

    def scan(self, duration_ms: int, interval_us: int, window_us: int, is_active: bool) -> None:
        _require(not self._initiator, _EBUSY)
        _require(not self._scanner, errno.EALREADY)
        _require(window_us <= interval_us, self._BAD_PARAMETERS)
        super().scan(duration_ms, interval_us, window_us, is_active)

    def stop_scan(self) -> None:
        if self._scanner:
            self._end_scan()

    def connect(
        self, wanted: "tuple[int, bytes]", duration_ms: int, least_us: int, most_us: int
    ) -> None:
        def expire() -> None:
            if self._initiator is initiator:
                self._cancel(DISCONNECT, self._NO_HANDLE, *_NOBODY)

        self.stop_scan()
        _require(not self._initiator, errno.EALREADY)
        _require(self._handle_of(wanted) is None, errno.EIO)
        least_us, most_us = least_us or 30_000, most_us or 50_000
        is_accepted = _controller_accepts(least_us, most_us, 0, self._SUPERVISION_MS)
        _require(is_accepted, self._BAD_PARAMETERS)
        timing = (most_us // 1250 * 1.25, 0, self._SUPERVISION_MS)
        initiator = self._initiate(wanted, (10_000, 10_000), timing)
        self.after(duration_ms or 30_000, expire)

    def cancel_connect(self) -> None:
        _require(self._initiator, errno.EALREADY)
        _require(self._cancel(DISCONNECT, self._NO_HANDLE, *_NOBODY), self._DISALLOWED)

    def disconnect(self, handle: int) -> bool:
        client = self._clients.get(handle)
        if client:
            _require(not client.is_terminating, errno.EALREADY)
            client.is_terminating = True
            client.link.hang_up()
        return client is not None

    def exchange_mtu(self, handle: int) -> None:
        client = self._ready_client(handle)
        _require(not client.has_asked_mtu, errno.EALREADY)
        self._ask_mtu(client)

    def discover_characteristics(
        self, handle: int, start: int, end: int, uuid: "int | None"
    ) -> None:
        running = [query.done for client in self._clients.values() for query in client.queries]
        _require(_gatt.CHARACTERISTIC_DONE not in running, _EBUSY)
        _require(0 < start <= end, errno.EINVAL)
        super().discover_characteristics(handle, start, end, uuid)

    def discover_descriptors(self, handle: int, start: int, end: int) -> None:
        _require(start < end, errno.EINVAL)
        super().discover_descriptors(handle, start, end)

    def write(self, handle: int, attribute: int, data: bytes, has_response: bool) -> None:
        super().write(handle, attribute, data[: self._ready_client(handle).mtu - 3], has_response)

    def pair(self, handle: int) -> None:
        """Starts pairing. As a central, MicroPython passes on no request for a passkey."""

        def on_features(needs_passkey: bool) -> None:
            can_type = self.security["mitm"] and self.security["io"] in self._KEYBOARDS
            client.awaits_passkey = bool(needs_passkey and can_type)
            if not client.awaits_passkey:
                self._confirm(handle, client, None)

        client = self._ready_client(handle)
        _require(not client.is_pairing, errno.EALREADY)
        client.is_pairing = True
        client.link.send(lambda: client.link.peripheral.passkey is not None, on_features)

    def enter_passkey(self, handle: int, action: int, passkey: int) -> None:
        """Gives the passkey, which is taken only while the pairing waits for it."""
        client = self._ready_client(handle)
        _require(client.is_pairing, errno.ENOENT)
        _require(client.awaits_passkey and action == self._INPUT, errno.EINVAL)
        client.awaits_passkey = False
        self._confirm(handle, client, passkey)

    def _confirm(self, handle: int, client: Client, passkey: "int | None") -> None:
        def end(is_paired: bool) -> None:
            client.is_pairing = False
            state = (
                int(is_paired),
                int(is_paired and passkey is not None),
                0,
                16 if is_paired else 0,
            )
            self.post(lambda: self.emit(_ENCRYPTION_UPDATE, handle, *state))

        client.link.send(lambda: client.link.peripheral._pair(passkey), end)

    def on_att_timeout(self, client: Client) -> None:
        client.fail(self._TIMEOUT_STATUS)
        client.is_terminating = True
        client.link.hang_up()

    def _ready_client(self, handle: int) -> Client:
        _require(handle in self._clients, errno.ENOTCONN)
        return self._clients[handle]


class BtStack(Stack):
    """MicroPython passes on its every "connection complete" as CONNECT, whatever the status."""

    FIRST_HANDLE = 64
    ATT_ERROR_BASE = 0
    DISCONNECTED_STATUS = 0x1F
    LARGEST_MTU = preferred_mtu = 1017
    # It goes on waiting after an error, and sends no other request on that connection.
    STALLS_WITHOUT_MTU = True
    # The newest query's: one made during the MTU exchange swallows the exchange's event.
    HAS_ONE_CALLBACK = True
    SHORTENS_UUIDS = True
    _TIMEOUT_STATUS = 0x7F
    _LATENCY = 4
    # MicroPython keeps a record of each, on its heap, until `gap_disconnect` is given the handle.
    _false_connections = 0

    def stop(self) -> None:
        super().stop()
        for handle in self._clients:
            self.emit(DISCONNECT, handle, *_NOBODY)

    def connect(
        self, wanted: "tuple[int, bytes]", duration_ms: int, least_us: int, most_us: int
    ) -> None:
        if self._initiator or self._clients:
            _require(self._clients or wanted == self._wanted, errno.EINVAL)
            handle = self._handle_of(wanted)
            self.emit(CONNECT, handle or 0, *wanted)
            _require(handle, errno.ENOTCONN if self._clients else errno.EALREADY)
            return
        least_us, most_us = least_us or 10_000, most_us or 30_000
        # The duration is taken for the supervision timeout. Nobody hears of a refusal.
        if _controller_accepts(least_us, most_us, self._LATENCY, duration_ms):
            timing = (most_us // 1250 * 1.25, self._LATENCY, duration_ms)
            self._initiate(wanted, (60_000, 30_000), timing)

    def cancel_connect(self) -> None:
        # The controller chooses this handle and address. The real address misleads the most.
        self._false_connections += self._cancel(CONNECT, 0, *self._wanted)

    def report_false_connection(self) -> None:
        self._false_connections += 1
        self.emit(CONNECT, 0, *self._wanted)

    def disconnect(self, handle: int) -> bool:
        if handle in self._clients:
            self._clients[handle].link.hang_up()
        else:
            self._false_connections = max(0, self._false_connections - 1)
            self.emit(DISCONNECT, handle, *_NOBODY)
        return True

    def exchange_mtu(self, handle: int) -> None:
        if handle in self._clients and not self._clients[handle].has_asked_mtu:
            self._ask_mtu(self._clients[handle])

    def discover_descriptors(self, handle: int, start: int, end: int) -> None:
        last_done = self._ready_client(handle).last_done
        if start != end:
            super().discover_descriptors(handle, start, end)
        elif last_done and last_done != _gatt.WRITE_DONE:
            # It ends an empty range at once, through the callback of the query before.
            self.emit(last_done, handle, 0)

    def write(self, handle: int, attribute: int, data: bytes, has_response: bool) -> None:
        _require(self._clients or self._false_connections or not has_response, errno.ENOTCONN)
        _require(handle in self._clients, errno.EINVAL)
        _require(has_response or len(data) <= self._clients[handle].mtu - 3, errno.EINVAL)
        super().write(handle, attribute, data, has_response)

    def on_att_timeout(self, client: Client) -> None:
        client.fail(self._TIMEOUT_STATUS)

    def _ready_client(self, handle: int) -> Client:
        _require(handle in self._clients, errno.EINVAL)
        client = self._clients[handle]
        _require(not any(query.done for query in client.queries), errno.EALREADY)
        return client

    def _peer_in_disconnection(self, peer: "Peripheral") -> "tuple[int, bytes]":
        return _NOBODY
