"""A link to whichever of several BMSs is in range, in an order of preference."""

from .. import clock
from . import until
from .adapter import CONNECTABLE
from .connection import Connection
from .makes import Advertised
from .reader import Reader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# For the BMS that is wanted most, before another that has been heard is taken.
_HEAD_START_MS = 1000


class ChoosingConnection(Connection):
    """`others` are the addresses that will do if `address` is not there."""

    others: "list[bytes]"
    # Called when a connection is to another BMS than the last one.
    on_change: "Callable[[], object]"
    _last_address = b""

    def pass_over(self) -> None:
        """Make this address the last to be wanted."""
        self._change_to(self.others[0])

    async def open(self) -> None:
        # A scan finds any that is there sooner than a vain attempt would end.
        self._address_type = None
        await super().open()
        if self.address != self._last_address:
            self.on_change()
            self._last_address = self.address

    async def _find(self) -> int:
        radio = self.radio
        find_wanted = super()._find
        address_types = []
        began_ms = clock.ticks_ms()

        async def find() -> None:
            address_types.append(await find_wanted())

        def is_another_offered() -> bool:
            is_wanted_there = radio.sighting and radio.sighting[2] == CONNECTABLE
            is_over = clock.age_ms(began_ms, clock.ticks_ms()) >= _HEAD_START_MS
            return is_over and not is_wanted_there and any(radio.offers.values())

        radio.offers = {address: None for address in self.others}
        if not await until(is_another_offered, find()):
            return address_types[0]
        await self.turn_to_call()
        radio.stop_searching()
        radio.wanted_address = None
        sighting = next(filter(None, map(radio.offers.get, self.others)))
        self._change_to(sighting[0])
        self.signal_dbm = sighting[3]
        self.advertised.add(sighting[4])
        return sighting[1]

    def _change_to(self, address: bytes) -> None:
        self.others = [each for each in self.others if each != address] + [self.address]
        self.address = address
        self.advertised = Advertised()
        self.signal_dbm = None


class ChoosingReader(Reader):
    connection: ChoosingConnection
    _connection_type = ChoosingConnection

    def prefer(self, addresses: "list[str]") -> None:
        """Before the first connection: look for these, in this order."""
        connection = self.connection
        connection.on_change = self._forget_bms
        connection.address, *connection.others = [
            bytes.fromhex(each.replace(":", "")) for each in addresses
        ]

    def _forget_bms(self) -> None:
        if self._handshake:
            self._handshake.forget()

    def _back_off(self, failure: "tuple[str, ...]", is_final: bool) -> None:
        # One that cannot be read must not keep the others from their turn.
        super()._back_off(failure, False)
        if self._failure_count:
            self.connection.pass_over()
