"""Pairs one connection, on an ESP32. It does not bond, so neither side keeps a key."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .connection import Connection

_ENCRYPTED = 28
_KEYBOARD_ONLY = 2
_NO_INPUT_OR_OUTPUT = 3
_PASSKEY_INPUT = 2
_LOOK_MS = 250
_LOOK_COUNT = 6


async def pair(connection: "Connection", password: "str | None") -> "int | None":
    """Pair, and return whether the link is encrypted now, or None if the BMS has not said."""
    radio = connection.radio
    ble = connection.radio.ble
    passkey = int(password) if password and password.isdigit() else None
    io = _NO_INPUT_OR_OUTPUT if passkey is None else _KEYBOARD_ONLY
    ble.config(bond=False, mitm=passkey is not None, io=io)
    radio.ended.pop(_ENCRYPTED, None)
    for look in range(_LOOK_COUNT):
        await connection.turn_to_call()
        try:
            if not look:
                ble.gap_pair(connection.handle)
            elif passkey is not None:
                # MicroPython does not tell a central when it is wanted. NimBLE takes it only then.
                ble.gap_passkey(connection.handle, _PASSKEY_INPUT, passkey)
        except OSError:
            # Not now, or the BMS has begun the pairing itself.
            pass
        if await connection.wait(lambda: _ENCRYPTED in radio.ended, _LOOK_MS):
            break
    return radio.ended.get(_ENCRYPTED)
