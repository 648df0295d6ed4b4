"""Turns a connection into a port: finds the BMS's service, and subscribes to its replies."""

from . import LinkError
from .adapter import CHARACTERISTICS_DONE, DESCRIPTORS_DONE, MTU_DONE, SERVICES_DONE, WRITE_DONE
from .makes import SERVICES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from .connection import Connection

_WRITES_BLIND, _WRITES, _NOTIFIES = 0x04, 0x08, 0x10
_SUBSCRIPTION = 0x2902
_WITH_RESPONSE = 1
# Neither stack reports a refused exchange, and BTstack then sends nothing more. So the next query
# gets little time, and the next connection does without.
_MTU_MS, _QUERY_MS, _QUERY_IN_DOUBT_MS = 400, 4000, 700
_CLEARED_BYTES = 4096


class Port:
    """`service` is the one that was found. Requests go without response, as the makers' do."""

    def __init__(self, connection: "Connection") -> None:
        self.connection = connection
        self.service = 0
        self._radio = radio = connection.radio
        self.read_waiting, self.may_write = radio.inbox.take, radio.may_call
        self._write_handle = self._write_properties = self._write_mode = 0
        self._has_stalled = False

    def open(self, services: "list[int]") -> "Generator[int, None, None]":
        """With the first of these that the device has."""
        radio, ble = self._radio, self._radio.ble
        may_exchange, self._has_stalled = not self._has_stalled, False
        try:
            if may_exchange:
                has_ended = yield from self._ask(MTU_DONE, _MTU_MS, ble.gattc_exchange_mtu)
                self._has_stalled = not has_ended
        except OSError:
            # The BMS has begun the exchange itself.
            pass
        span = yield from self._find_service(services)
        found = yield from self._query(
            CHARACTERISTICS_DONE, ble.gattc_discover_characteristics, *span
        )
        notify_uuid, write_uuid, _ = SERVICES[self.service]
        # A newer JK has two with the same UUID.
        notifying = _pick(found, radio.uuid(notify_uuid), _NOTIFIES)
        writable = _pick(found, radio.uuid(write_uuid), _WRITES_BLIND) or _pick(
            found, radio.uuid(write_uuid), _WRITES
        )
        if not (notifying and writable):
            raise LinkError("its service lacks what a BMS's has: check the address")
        _, self._write_handle, self._write_properties = writable
        self._write_mode = 0 if self._write_properties & _WRITES_BLIND else _WITH_RESPONSE
        radio.inbox.take(_CLEARED_BYTES)
        radio.inbox.has_reached_gap()
        yield from self._subscribe(notifying[1], notifying[0])

    def write(self, data: bytes) -> None:
        radio = self._radio
        handle = radio.handle
        try:
            if handle is not None:
                radio.ble.gattc_write(handle, self._write_handle, data, self._write_mode)
        except OSError:
            # The stack is busy, or the link is going. Either way the request goes unanswered.
            pass

    def try_with_response(self) -> None:
        if self._write_properties & _WRITES:
            self._write_mode = _WITH_RESPONSE

    def _find_service(self, services: "list[int]") -> "Generator[int, None, list[int]]":
        """One by one, since an ANT has been reported to fall silent after a full discovery."""
        discover = self._radio.ble.gattc_discover_services
        for service in services:
            found = yield from self._query(SERVICES_DONE, discover, self._radio.uuid(service))
            if found:
                self.service = service
                span: list[int] = found[0][0]
                return span
        raise LinkError('it has no service of that make: check the address, or try type "auto"')

    def _subscribe(self, value_handle: int, end_handle: int) -> "Generator[int, None, None]":
        radio, found = self._radio, []
        # Some modules have no descriptor, and notify unasked.
        if end_handle > value_handle:
            discover = radio.ble.gattc_discover_descriptors
            found = yield from self._query(DESCRIPTORS_DONE, discover, value_handle, end_handle)
        radio.notify_handle = value_handle
        for handles, uuid in found:
            if uuid == radio.uuid(_SUBSCRIPTION):
                arguments = handles[0], b"\x01\x00", _WITH_RESPONSE
                yield from self._query(WRITE_DONE, radio.ble.gattc_write, *arguments)
                if radio.ended[WRITE_DONE]:
                    raise LinkError("it refuses to send to us, and may want pairing")
                return

    def _query(
        self, ending: int, call: "Callable[..., object]", *arguments: object
    ) -> "Generator[int, None, list[Any]]":
        limit_ms = _QUERY_IN_DOUBT_MS if self._has_stalled else _QUERY_MS
        if not (yield from self._ask(ending, limit_ms, call, *arguments)):
            raise LinkError("it connects, but then says nothing: is it far off?")
        self._has_stalled = False
        return self._radio.results

    def _ask(
        self, ending: int, limit_ms: int, call: "Callable[..., object]", *arguments: object
    ) -> "Generator[int, None, bool]":
        radio, connection = self._radio, self.connection
        yield from connection.turn_to_call()
        radio.ended.pop(ending, None)
        radio.results = []
        handle = radio.handle
        if handle is not None:
            call(handle, *arguments)
        has_ended = yield from connection.wait(lambda: ending in radio.ended, limit_ms)
        connection.check()
        return has_ended


def _pick(found: "list[Any]", wanted: object, properties: int) -> "list[int] | None":
    """The last handle, the value's handle and the properties."""
    for numbers, uuid in found:
        if uuid == wanted and numbers[2] & properties:
            picked: list[int] = numbers
            return picked
    return None
