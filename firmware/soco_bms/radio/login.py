"""Gives a JBD module its password: `FF AA command length data sum`. It changes no setting."""

from . import LinkError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .gatt import Port

_HELLO = 0x15
_NONCE = 0x17
_PASSWORD = 0x18
_APP_KEY = b"000000"
_ACCEPTED = 0
_REFUSED = 1
_NO_PASSWORD = 2
_REPLY_BYTES = 6
# A module can miss the first request, and one from before passwords answers none of these.
_WAITS_MS = (400, 800)
_BYTES_PER_LOOK = 512
# A nonce that is late or asked for twice makes the right password look wrong.
_REFUSALS_TO_BELIEVE = 3


async def log_in(port: "Port", password: str) -> None:
    for _ in range(_REFUSALS_TO_BELIEVE):
        if await _offer(port, password.encode()) in (None, _ACCEPTED, _NO_PASSWORD):
            return
    raise LinkError(("password",), is_final=True)


async def _offer(port: "Port", secret: bytes) -> "int | None":
    result = await _ask(port, _HELLO, _APP_KEY)
    if result == _REFUSED:
        # Some modules want it in place of the app's key.
        result = await _ask(port, _HELLO, secret)
    elif result == _ACCEPTED:
        nonce, result = await _ask(port, _NONCE, b""), None
        if nonce is not None:
            mixed = [(a ^ b) + nonce & 0xFF for a, b in zip(port.connection.address, secret)]
            result = await _ask(port, _PASSWORD, bytes(mixed))
    return result


async def _ask(port: "Port", command: int, data: bytes) -> "int | None":
    body = bytes((command, len(data))) + data
    start = bytes((0xFF, 0xAA, command, 1))
    heard = b""
    results = []

    def is_answered() -> bool:
        nonlocal heard
        heard = heard[1 - _REPLY_BYTES :] + port.read_waiting(_BYTES_PER_LOOK)
        at = heard.find(start)
        reply = heard[at : at + _REPLY_BYTES] if at >= 0 else b""
        if len(reply) == _REPLY_BYTES and sum(reply[2:-1]) & 0xFF == reply[-1]:
            results.append(reply[4])
        return bool(results)

    for wait_ms in _WAITS_MS:
        await port.connection.turn_to_call()
        # What has come by now answers an earlier request.
        port.read_waiting(_BYTES_PER_LOOK)
        port.write(b"\xff\xaa" + body + bytes((sum(body) & 0xFF,)))
        if await port.connection.wait(is_answered, wait_ms):
            return results[0]
    return None
