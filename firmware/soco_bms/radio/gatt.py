"""Turns a connection into a port: finds the BMS's service, and subscribes to its replies."""

import errno

from .. import clock
from . import LinkError
from .adapter import CHARACTERISTICS_DONE, DESCRIPTORS_DONE, MTU_DONE, SERVICES_DONE, WRITE_DONE
from .makes import SERVICES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .connection import Connection

    # A service; the handles of its replies, of the subscription to them (or 0) and of requests;
    # and the ways in which that last may be written.
    Route = tuple[int, int, int, int, int]

_WRITES_BLIND = 0x04
_WRITES = 0x08
_NOTIFIES = 0x10
_SUBSCRIPTION = 0x2902
_WITH_RESPONSE = 1
# Neither stack reports a refused exchange, and BTstack then sends nothing more. So the next query
# gets little time, and the next connection does without.
_MTU_MS = 400
_QUERY_MS = 2000
_QUERY_IN_DOUBT_MS = 700
# A 16-bit UUID in 128 bits, with the low byte first, is this, the UUID and two zeros.
_BASE_UUID = b"\xfb\x34\x9b\x5f\x80\x00\x00\x80\x00\x10\x00\x00"
_CLEARED_BYTES = 4096


class Port:
    """`service` is the one that was found. Requests go without response, as the makers' do."""

    def __init__(self, connection: "Connection") -> None:
        self.connection = connection
        self.service = 0
        self._radio = radio = connection.radio
        self.read_waiting = radio.inbox.take
        self.may_write = radio.may_call
        # Kept for the next connection, as is the mode.
        self.route: Route = (0, 0, 0, 0, 0)
        self._write_mode = 0
        self.discovered = self.route
        self.has_stalled = False
        self.has_skipped_mtu = False

    async def open(self, services: "list[int]") -> None:
        """Subscribe to the service last used, or else to the first of these that is there."""
        self.has_skipped_mtu = self.has_stalled
        self.has_stalled = False
        if not self.has_skipped_mtu:
            await self.exchange_mtu()
        if self.service not in services:
            await self.discover(services)
            self.use(self.discovered)
        self._radio.inbox.take(_CLEARED_BYTES)
        self._radio.inbox.has_reached_gap()
        # Only a request without response may follow before this has been answered.
        await self._subscribe(self.has_stalled or bool(self._write_mode))

    def write(self, data: bytes) -> None:
        radio = self._radio
        handle = radio.handle
        try:
            if handle is not None:
                radio.ble.gattc_write(handle, self.route[3], data, self._write_mode)
        except OSError as error:
            # Otherwise the stack is busy, and the request goes unanswered.
            if error.args[0] in (errno.ENOTCONN, errno.EINVAL):
                radio.handle = None

    def try_with_response(self) -> None:
        if self.route[4] & _WRITES:
            self._write_mode = _WITH_RESPONSE

    async def exchange_mtu(self) -> None:
        self.has_skipped_mtu = False
        try:
            has_ended = await self._ask(MTU_DONE, _MTU_MS, self._radio.ble.gattc_exchange_mtu)
            self.has_stalled = not has_ended
        except OSError:
            # The BMS has begun the exchange itself.
            pass

    def use(self, route: "Route") -> None:
        self._write_mode = 0 if route[4] & _WRITES_BLIND else _WITH_RESPONSE
        self.route = route
        self.service = route[0]

    async def change_to(self, route: "Route") -> None:
        """Use a route, and subscribe anew in any case, since the BMS may have forgotten."""
        if route[0] != self.service:
            await self._subscribe(True, b"\0\0")
        self.use(route)
        await self._subscribe(True)

    async def discover(self, services: "list[int]") -> None:
        """Find the first of these services that has a route, and keep that in `discovered`."""
        # One by one, since an ANT has been reported to fall silent after a full discovery.
        discover = self._radio.ble.gattc_discover_services
        for service in services:
            for uuid in self._forms(service):
                found = await self._query(SERVICES_DONE, discover, uuid)
                route = await self._route_in(service, found[0][0]) if found else None
                if route:
                    self.discovered = route
                    return
        self.service = 0
        raise LinkError(("no_service",))

    async def _route_in(self, service: int, span: "list[int]") -> "Route | None":
        ble = self._radio.ble
        discover = ble.gattc_discover_characteristics
        found = await self._query(CHARACTERISTICS_DONE, discover, *span)
        notify_uuid, write_uuid, _ = SERVICES[service]
        # A newer JK has two with the same UUID.
        notifying = self._pick(found, notify_uuid, _NOTIFIES)
        writable = self._pick(found, write_uuid, _WRITES_BLIND) or self._pick(
            found, write_uuid, _WRITES
        )
        if not (notifying and writable):
            return None
        end_handle, value_handle, _ = notifying
        subscription = None
        # Some modules have no descriptor, and notify unasked.
        if end_handle > value_handle:
            discover = ble.gattc_discover_descriptors
            found = await self._query(DESCRIPTORS_DONE, discover, value_handle, end_handle)
            subscription = self._pick(found, _SUBSCRIPTION)
        return (
            service,
            value_handle,
            subscription[0] if subscription else 0,
            writable[1],
            writable[2],
        )

    def _forms(self, uuid: int) -> "tuple[object, object]":
        """Return a UUID in both of its lengths, which NimBLE takes to be unequal."""
        long_uuid = _BASE_UUID + uuid.to_bytes(4, "little")
        return self._radio.uuid(uuid), self._radio.uuid(long_uuid)

    def _pick(self, found: "list[Any]", wanted: int, properties: int = 0) -> "list[int] | None":
        """A descriptor's handle; or the last handle, the value's handle and the properties."""
        forms = self._forms(wanted)
        for numbers, uuid in found:
            if uuid in forms and (not properties or numbers[2] & properties):
                picked: list[int] = numbers
                return picked
        return None

    async def _subscribe(self, waits: bool, value: bytes = b"\1\0") -> None:
        """Switch the notifications on or off. ATT's result is left in the radio's `ended`."""
        radio = self._radio
        _, value_handle, subscription, _, _ = self.route
        radio.notify_handle = value_handle
        if subscription:
            call = radio.ble.gattc_write, subscription, value, _WITH_RESPONSE
            await (self._query(WRITE_DONE, *call) if waits else self._ask(WRITE_DONE, 0, *call))

    async def _query(
        self, ending: int, call: "Callable[..., object]", *arguments: object
    ) -> "list[Any]":
        limit_ms = _QUERY_IN_DOUBT_MS if self.has_stalled else _QUERY_MS
        if not await self._ask(ending, limit_ms, call, *arguments):
            raise LinkError(("stalled",))
        self.has_stalled = False
        return self._radio.results

    async def _ask(
        self, ending: int, limit_ms: int, call: "Callable[..., object]", *arguments: object
    ) -> bool:
        radio = self._radio
        connection = self.connection
        await connection.turn_to_call()
        radio.ended.pop(ending, None)
        # Each kind of find has the number before that of its ending.
        radio.results = []
        radio.wanted_event = ending - 1
        handle = radio.handle
        count = -1
        if handle is not None:
            call(handle, *arguments)
        # Calls that block, one after the other, would keep a fallback from its turn.
        await clock.pause(0)
        # The limit counts anew while finds come in.
        while ending not in radio.ended and len(radio.results) > count:
            count = len(radio.results)
            await connection.wait(lambda: ending in radio.ended, limit_ms)
        connection.check()
        return ending in radio.ended
