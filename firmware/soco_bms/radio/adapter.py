"""The only module that uses `bluetooth`: it starts the radio, and notes what the stack reports."""

from .. import clock
from .._modules import explain
from ..tracking.backlog import Backlog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    # Address, its type, the kind of advertisement, dBm, and the payload.
    Sighting = tuple[bytes, int, int, int, bytes]

_CONNECTED = 7
DISCONNECTED = 8
SERVICES_DONE = 10
CHARACTERISTICS_DONE = 12
DESCRIPTORS_DONE = 14
WRITE_DONE = 17
MTU_DONE = 21
_SCAN_RESULT = 5
_NOTIFY = 18
_ENCRYPTED = 28
# BTstack goes by a record that may be gone, to tell which side has been disconnected.
_CENTRAL_DISCONNECTED = 2
_ENDINGS = (SERVICES_DONE, CHARACTERISTICS_DONE, DESCRIPTORS_DONE, WRITE_DONE, MTU_DONE)
CONNECTABLE = 0
# NimBLE's, for an attempt that has ended with no connection.
_NO_HANDLE = 0xFFFF

# A Daly sends up to 200 bytes in one notification.
_MTU_BYTES = 247
# A JK greets us with three frames of 300.
_INBOX_BYTES = 2048
_MOST_RESULTS = 32
_SCAN_WINDOW_US = 30_000


def _sighting(address: bytes, data: "Any") -> "Sighting":
    return address, data[0], data[2], data[3], bytes(data[4])


class Radio:
    """The handler can land anywhere, so each of its notes is one assignment or one append.

    `ended` has the status of each kind of event, and `results` what a discovery has found.
    `is_connecting` lasts until the peer has answered, since BTstack reports false connections.
    """

    def __init__(
        self,
        may_block: "Callable[[], bool]",
        has_room: "Callable[[bool], bool]" = lambda is_on: True,
    ) -> None:
        self.ble: Any = None
        # Why it is off, as a coded value.
        self.failure: tuple[str, ...] | None = None
        self.handle: int | None = None
        self.ended: dict[int, int] = {}
        self.results: list[Any] = []
        self.wanted_address: bytes | None = None
        self.sighting: Sighting | None = None
        # By each other address that would do, its last offer of a connection.
        self.offers: dict[bytes, Sighting | None] = {}
        # While `bms.scan()` runs, of every device.
        self.sightings: list[Sighting] | None = None
        self.notify_handle = -1
        self.inbox = Backlog(_INBOX_BYTES)
        self.is_scanning = False
        self.is_connecting = False
        self.may_block = may_block
        self.has_room = has_room
        self._is_held = False
        self.is_stopped = False
        # The kind of event that belongs in `results`, and the connections that we did not ask for.
        self.wanted_event = 0
        self._strays: list[int] = []
        self._handler = self._on_event

    @property
    def problem(self) -> "str | None":
        """`failure` in words."""
        words: str | None = explain(self.failure)
        return words

    def start(self) -> None:
        """Start it, or set `failure`. Never call this in a tick, as the stacks need ticks."""
        if self.ble:
            return
        try:
            bluetooth: Any = __import__("bluetooth")
            self.uuid = bluetooth.UUID
            ble = bluetooth.BLE()
            if not self.has_room(ble.active()):
                raise MemoryError
            self.call_from_repl(ble.active, True)
            ble.config(mtu=_MTU_BYTES)
            self.ble = ble
            self.failure = None
            self.listen()
        except ImportError:
            self.failure = ("no_radio",)
        except MemoryError:
            self.failure = ("no_memory", "radio")
        except Exception as error:
            self.failure = "no_start", f"{type(error).__name__}: {error}"

    def listen(self) -> None:
        """Set the handler, which MicroPython drops at any exception, even one on its way in."""
        self.ble.irq(self._handler)

    def tend(self) -> None:
        """At each turn: renew the handler, and end a connection that we did not ask for."""
        self.is_stopped = False
        self.listen()
        if self._strays and self.may_call():
            if self._strays[0] != self.handle:
                self.disconnect(self._strays[0])
            self._strays.pop(0)

    def may_call(self) -> bool:
        """Whether a task may call the stack now, which can block for most of a poll's period."""
        return not self._is_held and self.may_block()

    def call_from_repl(self, call: "Callable[..., object]", *arguments: object) -> None:
        """Call the stack just after a poll, and keep the ticks out of it meanwhile."""
        clock.wait_for(self.may_block)
        try:
            self._is_held = True
            call(*arguments)
        finally:
            self._is_held = False

    def scan(self, asks_for_names: bool = False) -> None:
        self.is_scanning = True
        self.ble.gap_scan(0, _SCAN_WINDOW_US, _SCAN_WINDOW_US, asks_for_names)

    def stop_searching(self) -> None:
        """Stop a scan, or cancel a connection that has not come about."""
        try:
            if self.is_scanning:
                self.ble.gap_scan(None)
            elif self.is_connecting:
                self.ble.gap_connect(None)
        except OSError:
            # It has ended by itself.
            pass
        self.is_scanning = False
        self.is_connecting = False

    def disconnect(self, handle: "int | None") -> bool:
        """End a connection, and return whether the stack will report on that."""
        if handle == self.handle:
            self.notify_handle = -1
        try:
            return handle is not None and bool(self.ble.gap_disconnect(handle))
        except OSError:
            return False

    def _on_event(self, event: int, data: "Any") -> None:
        """`data` and all that it holds are only valid in here."""
        try:
            if event != _NOTIFY:
                self._note(event, data)
            elif data[1] == self.notify_handle:
                self.inbox.add(data[2])
        except BaseException:
            # A Ctrl-C, or no memory. The link's own time limits make up for any other event.
            self.inbox.has_gap = True

    def _note(self, event: int, data: "Any") -> None:
        if event == _SCAN_RESULT:
            sightings = self.sightings
            address = bytes(data[1])
            if sightings is not None and len(sightings) < _MOST_RESULTS:
                sightings.append(_sighting(address, data))
            elif address == self.wanted_address:
                self.sighting = _sighting(address, data)
            elif address in self.offers and data[2] == CONNECTABLE:
                self.offers[address] = _sighting(address, data)
        elif event == _CONNECTED:
            if self.is_stopped:
                self.disconnect(data[0])
            elif self.is_connecting and self.handle is None:
                self.handle = data[0]
            else:
                self._strays.append(data[0])
        elif event in (DISCONNECTED, _CENTRAL_DISCONNECTED):
            if data[0] == (_NO_HANDLE if self.handle is None else self.handle):
                self.handle = None
                self.ended[DISCONNECTED] = 0
        elif data and data[0] == self.handle:
            if event in _ENDINGS:
                self.ended[event] = data[-1]
                self.is_connecting = False
            elif event == _ENCRYPTED:
                self.ended[event] = data[1]
            elif event == self.wanted_event and len(self.results) < _MOST_RESULTS:
                self.results.append((list(data[1:-1]), self.uuid(data[-1])))
