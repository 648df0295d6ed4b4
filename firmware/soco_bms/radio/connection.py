"""A connection to the one configured address: finding it, making it, and ending it."""

from .. import clock
from .._modules import explain, moved_to
from . import LinkError
from .adapter import CONNECTABLE, DISCONNECTED
from .makes import Advertised

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .adapter import Radio

# There are some 25 ms for a call after each poll.
LOOK_MS = 9
_CLOSING_LOOK_MS = 25
_IDLE_LOOK_MS = 50
_NOT_HEARD_MS = 3000
# BTstack takes this for the supervision timeout, and would try for ever; so we cancel before it.
_CONNECT_MS = 3300
_CANCEL_AFTER_MS = 3000
_INTERVAL_US = (15_000, 30_000)
# For a cancelled connection to be reported, as BTstack does with the event of a successful one.
_CANCEL_SETTLES_MS = 300
# If it takes longer, the word of it is lost or the BMS out of range. Neither is worth waiting for.
_CLOSING_LOOKS = 20
# A connection whose event never reached us would keep the BMS from advertising for ever, and
# there is no call that lists it. Ending one that does not exist is harmless.
_USUAL_HANDLES = (0, 1, 2, 3, 64, 65, 66, 67)

__getattr__ = moved_to("_rare_words", "NOT_HEARD", "TAKEN", "DROPPED")


class Interrupted(Exception):
    """The owner wants the link or the radio."""


class Connection:
    """`status` is a coded value for what it is doing, and `advertised` what the BMS has said."""

    def __init__(self, radio: "Radio", address: str) -> None:
        self.radio = radio
        self.address = bytes.fromhex(address.replace(":", ""))
        self.status: tuple[str, ...] = ("starting",)
        self.is_released = False
        self.advertised = Advertised()
        self.signal_dbm: int | None = None
        self._is_open = False
        # Of the last connection. The address type is forgotten if it leads to none.
        self.handle: int | None = None
        self._address_type: int | None = None

    @property
    def state(self) -> str:
        """`status` in words."""
        return str(explain(self.status))

    async def open(self) -> None:
        """Connect. It needs no scan if the last connection came about."""
        address_type = self._address_type
        self._address_type = None
        if address_type is not None:
            if await self._connect(address_type):
                return
            await self.close()
        if not await self._connect(await self._find()):
            raise LinkError(("no_connect",))

    async def close(self) -> None:
        """End the scan or the connection, from any state, whichever events were late or lost."""
        radio = self.radio
        self._is_open = False
        was_connecting = radio.is_connecting
        if was_connecting or (radio.is_scanning and radio.wanted_address):
            await self._turn_to_close()
            radio.stop_searching()
            # NimBLE refuses to scan until the controller has confirmed the cancel.
            radio.is_connecting = was_connecting
            await clock.pause(_CANCEL_SETTLES_MS if was_connecting else 0)
        radio.wanted_address = None
        if radio.handle is not None or self.handle is not None:
            await self._turn_to_close()
            # Even after a disconnection, since that event may have been an earlier link's.
            if radio.handle is None:
                radio.handle = self.handle
            if radio.disconnect(radio.handle):
                for _ in range(_CLOSING_LOOKS):
                    if radio.handle is None:
                        break
                    await clock.pause(_CLOSING_LOOK_MS)
        if was_connecting:
            await self._end_unknown_connections()
        radio.is_connecting = False
        radio.notify_handle = -1
        radio.handle = None
        self.handle = None

    def check(self) -> None:
        """Raise Interrupted or LinkError if what is under way cannot go on."""
        is_scanned_for = self.radio.sightings is not None and not self._is_open
        if self.is_released or is_scanned_for:
            raise Interrupted
        if self._is_open and self.radio.handle != self.handle:
            raise LinkError(("dropped",))

    async def turn_to_call(self) -> None:
        self.check()
        while not self.radio.may_call():
            await clock.pause(LOOK_MS)
            self.check()

    async def wait(
        self, condition: "Callable[[], object]", limit_ms: int, look_ms: int = LOOK_MS
    ) -> bool:
        began_ms = clock.ticks_ms()
        while not condition():
            self.check()
            if clock.age_ms(began_ms, clock.ticks_ms()) >= limit_ms:
                return False
            await clock.pause(look_ms)
        return True

    async def _turn_with_room(self) -> None:
        """As `turn_to_call`, and check the RAM, for want of which NimBLE crashes the board."""
        await self.turn_to_call()
        if not self.radio.has_room(True):
            raise LinkError(("no_memory", "connection"))

    async def _turn_to_close(self) -> None:
        """As `turn_to_call`, but nothing interrupts it."""
        while not self.radio.may_call():
            await clock.pause(LOOK_MS)

    async def _end_unknown_connections(self) -> None:
        for handle in _USUAL_HANDLES:
            await self._turn_to_close()
            self.radio.disconnect(handle)
            await clock.pause(0)

    async def _connect(self, address_type: int) -> bool:
        radio = self.radio
        await self._turn_with_room()
        self.status = ("connecting",)
        radio.ended.clear()
        radio.is_connecting = True
        radio.ble.gap_connect(address_type, self.address, _CONNECT_MS, *_INTERVAL_US)
        await self.wait(
            lambda: radio.handle is not None or DISCONNECTED in radio.ended, _CANCEL_AFTER_MS
        )
        self.handle = radio.handle
        if self.handle is not None:
            self._is_open = True
            self._address_type = address_type
        return self._is_open

    async def _find(self) -> int:
        """Scan for the BMS, and return its address's type, which only an advertisement tells."""
        radio = self.radio
        look_ms = LOOK_MS
        self.status = ("looking",)

        def is_offered() -> bool:
            sighting = radio.sighting
            return sighting is not None and sighting[2] == CONNECTABLE

        while True:
            await self._turn_with_room()
            radio.sighting = None
            radio.wanted_address = self.address
            radio.scan()
            if not await self.wait(is_offered, _NOT_HEARD_MS, look_ms):
                self.status = ("taken",) if radio.sighting else ("not_heard",)
                look_ms = _IDLE_LOOK_MS
                await self._end_unknown_connections()
            # Also if it is not heard, in case the controller has given the scan up.
            await self.turn_to_call()
            radio.stop_searching()
            sighting = radio.sighting
            radio.wanted_address = None
            if sighting and sighting[2] == CONNECTABLE:
                self.signal_dbm = sighting[3]
                self.advertised.add(sighting[4])
                return sighting[1]
