"""A Bluetooth LE device in range of the virtual board: what it advertises, and its attributes."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    class Link(Protocol):
        mtu: int

        def notify(self, handle: int, data: bytes) -> None: ...

        def hang_up(self) -> None: ...

        def fall_silent(self) -> None: ...


# A characteristic's properties.
READ = 0x02
WRITE_NO_RESPONSE = 0x04
WRITE = 0x08
NOTIFY = 0x10

_SERVICE = 0x2800
_CHARACTERISTIC = 0x2803
_SUBSCRIPTION = 0x2902
_INVALID_HANDLE = 0x01
_WRITE_NOT_PERMITTED = 0x03
_ADVERTISEMENT_BYTES = 31
# A 16-bit UUID stands for this one, with its own bits from bit 96 up.
_BASE_UUID = 0x00000000_0000_1000_8000_00805F9B34FB
_SHORT_AT = 96


def _shortened(uuid: int) -> int:
    is_standard = uuid & ~(0xFFFF << _SHORT_AT) == _BASE_UUID
    return uuid >> _SHORT_AT if is_standard else uuid


class Peripheral:
    """`services` is {uuid: [(uuid, properties), ...]}. Handles count from 1, in order of UUID."""

    def __init__(
        self,
        address: bytes,
        services: "dict[int, list[tuple[int, int]]]",
        advertisement: bytes = b"",
        scan_response: bytes = b"",
        address_type: int = 0,
        advertising_ms: float = 200,
        mtu: int = 247,
        rssi: int = -60,
    ) -> None:
        if len(address) != 6 or max(len(advertisement), len(scan_response)) > _ADVERTISEMENT_BYTES:
            raise ValueError("an address has 6 bytes, and an advertisement 31 at most")
        self.address = bytes(address)
        self.address_type = address_type
        self.advertisement = advertisement
        self.scan_response = scan_response
        self.advertising_ms = advertising_ms
        self.mtu = mtu
        self.rssi = rssi
        self.on_write: Callable[[bytes], object] | None = None
        self.on_subscribe: Callable[[], object] | None = None
        self.writes: list[bytes] = []
        self.connection_count = 0
        self.is_in_range = True
        # The maker's app is connected to it, so it does not advertise.
        self.is_taken = False
        self.refuses_mtu = False
        self.fails_to_connect = False
        self.hides_services = False
        self.ignores_att = False
        # Of a notification longer than the MTU allows, it sends only the first piece.
        self.truncates = False
        # While it has nothing to send, it sleeps through as many events as the central allows.
        self.uses_latency = False
        self.notifications_per_event = 4
        # It declares its services, characteristics and descriptors in 128 bits.
        self.has_long_uuids = False
        # It sends each write back, before any reply.
        self.echoes = False
        # Writes are taken and then ignored: all of them, or those to the one with this UUID.
        self.is_busy = False
        self.deaf_characteristic: int | None = None
        # Until a connection is paired, with `passkey` if that is set, it refuses a subscription
        # with ATT's code `pairing_error`. If that is 0, it only echoes.
        self.wants_pairing = self.is_paired = False
        self.passkey: int | None = None
        self.pairing_error = 0
        self._link: Link | None = None
        self.set_services(services)

    def set_services(self, services: "dict[int, list[tuple[int, int]]]") -> None:
        """Hangs up and replaces the services and their handles, as a firmware update does."""
        self.drop()
        self._subscribed: list[int] = []
        self._attributes: list[int] = []
        self._services: list[tuple[int, int, int]] = []
        self._characteristics: list[tuple[int, int, int]] = []
        # Sorted, since MicroPython's dicts keep no order.
        for uuid in sorted(services):
            self._add_service(uuid, services[uuid])

    @property
    def is_connected(self) -> bool:
        return self._link is not None

    def notify(self, data: bytes) -> None:
        """Sends `data` on the first characteristic that has a subscriber, if any has."""
        if self._link and self._subscribed:
            size = self._link.mtu - 3
            for start in range(0, 1 if self.truncates else len(data) or 1, size):
                self._link.notify(self._subscribed[0], bytes(data[start : start + size]))

    def drop(self) -> None:
        """Hang up. One more connection event carries what it can, and the rest is lost."""
        if self._link:
            self._link.hang_up()
            self._link = None

    def restart(self) -> None:
        """Forgets the connection without a word, so the central has to wait that out."""
        if self._link:
            self._link.fall_silent()
            self._link = None

    def forget_subscriptions(self) -> None:
        """The connection stays."""
        self._subscribed = []

    def _add_service(self, uuid: int, characteristics: "list[tuple[int, int]]") -> None:
        attributes = self._attributes
        attributes.append(_SERVICE)
        start = len(attributes)
        for characteristic, properties in characteristics:
            attributes += [_CHARACTERISTIC, characteristic]
            self._characteristics.append((len(attributes), properties, characteristic))
            if properties & NOTIFY:
                attributes.append(_SUBSCRIPTION)
        self._services.append((start, len(attributes), uuid))

    def _is_advertising(self) -> bool:
        return self.is_in_range and not (self.is_taken or self._link)

    def _accept(self, link: "Link") -> None:
        self._link = link
        self._subscribed = []
        self.is_paired = False
        self.connection_count += 1

    def _pair(self, passkey: "int | None") -> bool:
        self.is_paired = self.wants_pairing and passkey == self.passkey
        return self.is_paired

    def _declared(self, uuid: int) -> int:
        return _BASE_UUID | uuid << _SHORT_AT if self.has_long_uuids else uuid

    def _entries_in(self, mtu: int, head_bytes: int) -> int:
        """How many fit in one answer."""
        return (mtu - 2) // (head_bytes + (16 if self.has_long_uuids else 2))

    def _find_services(
        self, start: int, uuid: "int | None", mtu: int
    ) -> "list[tuple[int, int, int]]":
        declared = [(first, last, self._declared(each)) for first, last, each in self._services]
        found = [each for each in declared if each[0] >= start and uuid in (None, each[2])]
        return [] if self.hides_services else found[: self._entries_in(mtu, 4)]

    def _find_characteristics(
        self, start: int, end: int, mtu: int
    ) -> "list[tuple[int, int, int]]":
        found = [each for each in self._characteristics if start <= each[0] - 1 <= end]
        found = found[: self._entries_in(mtu, 5)]
        return [(handle, properties, self._declared(uuid)) for handle, properties, uuid in found]

    def _find_attributes(self, start: int, end: int, mtu: int) -> "list[tuple[int, int]]":
        found = [each for each in enumerate(self._attributes, 1) if start <= each[0] <= end]
        return [(at, self._declared(uuid)) for at, uuid in found[: self._entries_in(mtu, 2)]]

    def _write(self, handle: int, data: bytes, kind: int) -> int:
        """Returns ATT's error code, or 0."""
        if not 1 <= handle <= len(self._attributes):
            return _INVALID_HANDLE
        is_locked = self.wants_pairing and not self.is_paired
        if is_locked and self.pairing_error:
            return self.pairing_error
        if self._attributes[handle - 1] == _SUBSCRIPTION and kind == WRITE:
            self._subscribed = [each for each in self._subscribed if each != handle - 1]
            if data == b"\x01\x00":
                self._subscribed.append(handle - 1)
                if self.on_subscribe:
                    self.on_subscribe()
            return 0
        if not any(each[0] == handle and each[1] & kind for each in self._characteristics):
            return _WRITE_NOT_PERMITTED
        self.writes.append(data)
        if self.echoes or is_locked:
            self.notify(data)
        is_deaf = self.is_busy or self._attributes[handle - 1] == self.deaf_characteristic
        if self.on_write and not (is_deaf or is_locked):
            self.on_write(data)
        return 0
