"""Stands in for MicroPython's `bluetooth` in the central role: BTstack on rp2, NimBLE on esp32.

It follows extmod/modbluetooth.c. `board.radio = Radio(board)` puts it in place.
"""

import errno

from soco_bms import clock

from . import _gatt
from ._air import Listener, PseudoRandom
from ._stacks import BtStack, NimBle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .bare_board import BareBoard
    from .peripheral import Peripheral

# Set by the VirtualBoard that puts this module in place.
_radio: "Radio" = None  # type: ignore[assignment]

_EVENTS_WITH_UUID = (_gatt.SERVICE_RESULT, _gatt.CHARACTERISTIC_RESULT, _gatt.DESCRIPTOR_RESULT)
_GARBAGE = 0xA5
_MOST_LOOKS_BEFORE_LANDING = 6
_LONGEST_SWAP_MS = 500


class UUID(bytearray):
    """A bytearray only so that `bytes(uuid)` works on both interpreters."""

    def __init__(self, value: "int | bytes | str | UUID") -> None:
        if isinstance(value, int):
            if value > 0xFFFF:
                raise ValueError("invalid UUID")
            value = bytes((value & 0xFF, value >> 8))
        elif isinstance(value, str):
            value = bytes(reversed(bytes.fromhex(value.replace("-", ""))))
        if len(value) not in (2, 4, 16):
            raise ValueError("invalid UUID")
        super().__init__(bytes(value))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UUID) and bytes(self) == bytes(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(bytes(self))

    def __repr__(self) -> str:
        return "UUID(0x" + bytes(reversed(bytes(self))).hex() + ")"


def _number(uuid: "UUID | None") -> "int | None":
    if uuid is not None and not isinstance(uuid, UUID):
        raise TypeError("UUID")
    return None if uuid is None else int.from_bytes(bytes(uuid), "little")


class _Faulty:
    """An event's data, which raises when the handler reads it."""

    def __init__(self, radio: "Radio", error: BaseException) -> None:
        self._radio = radio
        self._error = error

    def __getitem__(self, index: object) -> None:
        self._radio._planted_error = None
        raise self._error


class Radio:
    """A board's radio and the devices around it. Another `seed` gives other random delays."""

    def __init__(self, board: "BareBoard", seed: int = 1) -> None:
        self.peripherals: list[Peripheral] = []
        self.fails_to_start = False
        # How long `active(True)` takes, with ticks; and how long any other call takes, without.
        self.start_ms: float = 300
        self.block_ms: float = 0
        # Until a cancelled connection is reported, which BTstack does as one made, with handle 0.
        self.cancel_ms: float = 1
        # How many of the next events never reach the handler; how many reach it `late_ms` late;
        # and how many change places with the one after, if that comes within half a second.
        self.missing_events = self.late_events = self.swapped_events = 0
        self.late_ms: float = 400
        self.calls: list[tuple[float, str]] = []
        # What MicroPython would have printed, as it removed the handler.
        self.handler_errors: list[BaseException] = []
        self._board = board
        self._is_btstack = board.chip.startswith("rp")
        self._rng = PseudoRandom(seed * 2654435761 >> 3)
        self._ble = _Ble(self) if self._is_btstack else _PairingBle(self)
        self._stack: BtStack | NimBle | None = None
        self._handler: Callable[[int, Any], object] | None = None
        self._planted_error: BaseException | None = None
        self._waiting: list[Callable[[], object]] = []
        self._overtaken: list[tuple[Any, tuple[Any, ...]]] = []
        self._is_stack_running = self._is_in_call = False
        self._looks_before_landing = 0
        if not self._is_btstack:
            clock.ticks_ms = self._interruptible(clock.ticks_ms)
            clock.ticks_us = self._interruptible(clock.ticks_us)

    def lose_handler(self) -> None:
        self._handler = None

    def raise_in_handler(self, error: BaseException) -> None:
        """Raises `error` once, where the handler next reads an event's data."""
        self._planted_error = error

    def report_false_connection(self) -> None:
        """Reports a connection for a cancelled attempt, as BTstack does and NimBLE never does."""
        if isinstance(self._stack, BtStack):
            self._post(self._stack.report_false_connection)

    def _listen(
        self, interval_us: int, window_us: int, on_heard: "Callable[[Peripheral], None]"
    ) -> Listener:
        board = self._board
        rng = self._rng
        return Listener(board, lambda: self.peripherals, rng, interval_us, window_us, on_heard)

    def _post(self, action: "Callable[[], object]") -> None:
        self._waiting.append(action)
        is_busy = self._board.is_in_tick or self._is_in_call
        if self._is_btstack:
            # It runs from the scheduler, as the tick does.
            if not is_busy:
                self._run_stack()
        elif is_busy or not self._board._tick or self._rng.below(2):
            self._run_stack()
        else:
            # NimBLE has a task of its own. Code takes no time here, so wait for the next tick.
            self._looks_before_landing = 1 + self._rng.below(_MOST_LOOKS_BEFORE_LANDING)

    def _interruptible(self, ticks: "Callable[[], int]") -> "Callable[[], int]":
        def look() -> int:
            now = ticks()
            if self._waiting:
                self._looks_before_landing -= 1
                if self._looks_before_landing <= 0:
                    self._run_stack()
            return now

        return look

    def _run_stack(self) -> None:
        if self._waiting and not self._is_stack_running:
            self._is_stack_running = True
            try:
                while self._waiting:
                    self._waiting.pop(0)()
            finally:
                self._is_stack_running = False

    def _emit(self, event: "Any", *values: "Any") -> None:
        if self.missing_events:
            self.missing_events -= 1
        elif self.late_events:
            self.late_events -= 1
            self._later(self.late_ms, lambda: self._deliver(event, values))
        elif self.swapped_events and not self._overtaken:
            self.swapped_events -= 1
            held = self._overtaken = [(event, values)]
            self._later(_LONGEST_SWAP_MS, lambda: self._deliver(*held.pop()) if held else None)
        else:
            self._deliver(event, values)
            if self._overtaken:
                self._deliver(*self._overtaken.pop())

    def _later(self, delay_ms: float, action: "Callable[[], object]") -> None:
        self._board.after(delay_ms, lambda: self._post(action))

    def _deliver(self, event: "Any", values: "tuple[Any, ...]") -> None:
        if not self._handler:
            return
        # On a board all this is on the C stack, the tuple too. A list can be spoilt afterwards.
        data = [memoryview(bytearray(v)) if isinstance(v, bytes) else v for v in values]
        if event in _EVENTS_WITH_UUID:
            data[-1] = UUID(values[-1])
        error = self._planted_error
        try:
            self._handler(event, data if error is None else _Faulty(self, error))
        except (Exception, KeyboardInterrupt) as escaped:
            self.handler_errors.append(escaped)
            self._handler = None
        for index, value in enumerate(data):
            if isinstance(value, (memoryview, UUID)):
                memoryview(value)[:] = bytes((_GARBAGE,)) * len(value)
            data[index] = _GARBAGE

    def _start(self) -> None:
        if self._stack and self._is_btstack:
            return
        self._stop()
        self.calls.append((self._board.now_ms, "active"))
        if self._board.is_in_tick:
            # NimBLE gives up after 2 s. BTstack never does, which a test could not wait for.
            self._board.run(15_000 if self._is_btstack else 2000)
            raise OSError(errno.ETIMEDOUT)
        self._board.run(self.start_ms)
        if self.fails_to_start:
            raise OSError(errno.EINVAL if self._is_btstack else errno.ETIMEDOUT)
        if self._board._memory:
            self._board._memory.start_radio()
        self._stack = BtStack(self) if self._is_btstack else NimBle(self)

    def _stop(self) -> None:
        if self._stack:
            self.calls.append((self._board.now_ms, "active"))
            self._stack.stop()
            self._stack = None

    def _active_stack(self) -> "BtStack | NimBle":
        if not self._stack:
            raise OSError(errno.ENODEV)
        return self._stack

    def _call(self, name: str, method: str, *arguments: object) -> "Any":
        stack = self._active_stack()
        # Neither stack troubles the controller with a handle that it does not know.
        is_local = method == "disconnect" and arguments[0] not in stack._clients
        if method == "connect" and self._board._memory:
            self._board._memory.connect()
        result = getattr(stack, method)(*arguments)
        self.calls.append((self._board.now_ms, name))
        was_in_call = self._is_in_call
        self._is_in_call = True
        self._board.sleep_us(0 if is_local else round(self.block_ms * 1000))
        self._is_in_call = was_in_call
        if not (self._is_btstack and self._board.is_in_tick):
            self._run_stack()
        return result


class _Ble:
    """Stands in for `bluetooth.BLE`.

    Only `config` takes keywords, so other arguments begin with `_`.
    """

    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        self._call = radio._call

    def active(self, _is_wanted: object = None) -> bool:
        if _is_wanted:
            self._radio._start()
        elif _is_wanted is not None:
            self._radio._stop()
        return self._radio._stack is not None

    def config(self, _name: "str | None" = None, **settings: int) -> "int | None":
        if (list(settings) or [str(_name)]) != ["mtu"]:
            raise ValueError("unknown config param")
        if _name:
            return self._radio._active_stack().preferred_mtu
        self._radio._active_stack().set_mtu(settings["mtu"])
        return None

    def irq(self, _handler: "Callable[[int, Any], object] | None") -> None:
        if _handler is not None and not callable(_handler):
            raise ValueError("invalid handler")
        self._radio._handler = _handler

    def gap_scan(
        self,
        _duration_ms: "int | None" = 0,
        _interval_us: int = 1_280_000,
        _window_us: int = 11_250,
        _is_active: bool = False,
    ) -> None:
        if _duration_ms is None:
            self._call("gap_scan", "stop_scan")
        else:
            self._call("gap_scan", "scan", _duration_ms, _interval_us, _window_us, _is_active)

    def gap_connect(
        self,
        _address_type: "int | None",
        _address: "bytes | None" = None,
        _duration_ms: "int | None" = None,
        _least_us: "int | None" = None,
        _most_us: "int | None" = None,
    ) -> None:
        if _address is None:
            if _address_type is not None:
                raise TypeError("invalid addr")
            self._call("gap_connect", "cancel_connect")
            return
        if len(_address) != 6:
            raise ValueError("invalid addr")
        wanted = (_address_type, bytes(_address))
        duration_ms = 2000 if _duration_ms is None else _duration_ms
        self._call("gap_connect", "connect", wanted, duration_ms, _least_us, _most_us)

    def gap_disconnect(self, _handle: int) -> bool:
        return bool(self._call("gap_disconnect", "disconnect", int(_handle)))

    def gattc_exchange_mtu(self, _handle: int) -> None:
        self._call("gattc_exchange_mtu", "exchange_mtu", int(_handle))

    def gattc_discover_services(self, _handle: int, _uuid: "UUID | None" = None) -> None:
        self._call("gattc_discover_services", "discover_services", int(_handle), _number(_uuid))

    def gattc_discover_characteristics(
        self, _handle: int, _start: int, _end: int, _uuid: "UUID | None" = None
    ) -> None:
        arguments = (int(_handle), _start, _end, _number(_uuid))
        self._call("gattc_discover_characteristics", "discover_characteristics", *arguments)

    def gattc_discover_descriptors(self, _handle: int, _start: int, _end: int) -> None:
        arguments = (int(_handle), _start, _end)
        self._call("gattc_discover_descriptors", "discover_descriptors", *arguments)

    def gattc_write(self, _handle: int, _attribute: int, _data: bytes, _mode: int = 0) -> None:
        if _mode not in (0, 1):
            raise OSError(errno.EINVAL)
        self._call("gattc_write", "write", int(_handle), _attribute, bytes(_data), _mode == 1)


class _PairingBle(_Ble):
    """Adds pairing, which of the two ports only esp32 is built with."""

    def config(self, _name: "str | None" = None, **settings: int) -> "int | None":
        stack = self._radio._stack
        if isinstance(stack, NimBle) and settings and set(settings) <= set(stack.security):
            stack.security.update(settings)
            return None
        return super().config(_name, **settings)

    def gap_pair(self, _handle: int) -> None:
        self._call("gap_pair", "pair", int(_handle))

    def gap_passkey(self, _handle: int, _action: int, _passkey: int) -> None:
        self._call("gap_passkey", "enter_passkey", int(_handle), _action, _passkey)


def BLE() -> _Ble:
    return _radio._ble
