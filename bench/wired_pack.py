"""A pack at the far end of a simulated UART, and a JK's reply. Runs on MicroPython too."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_SILENCE_MS = 3


class WiredPack:
    """Give `hear` each byte that the board sends. A request ends when the line falls silent."""

    def __init__(
        self,
        after: "Callable[[float, Callable[[], object]], None]",
        send: "Callable[[bytes], object]",
        answer: "Callable[[bytes], bytes | None]",
        baud_rate: int,
    ) -> None:
        self.answer = answer
        self.delay_ms = 15.0
        self.requests: list[bytes] = []
        self._after = after
        self._send = send
        self._byte_ms = 10_000 / baud_rate
        self._heard = b""

    def hear(self, start_ms: float, byte: int) -> None:
        # The board writes a request in one go, so the rest follows at once.
        if not self._heard:
            self._after(_SILENCE_MS, self._request_written)
        self._heard += bytes((byte,))

    def _request_written(self) -> None:
        request = self._heard
        self._heard = b""
        self.requests.append(request)
        wait_ms = max(0, len(request) * self._byte_ms - _SILENCE_MS) + self.delay_ms
        self._after(wait_ms, lambda: self._send(self.answer(request) or b""))


def jk_reply(soc_pct: int, cell_count: int = 32, changes: "dict[int, int] | None" = None) -> bytes:
    """Built from the tag table in JK's protocol document. `changes` replaces values by tag."""
    values = {0x80: 29, 0x81: 30, 0x82: 28, 0x83: 6600, 0x85: soc_pct, 0x8C: 3, 0xC0: 1}
    values.update(changes or {})
    widths = {0x89: 4, 0xAA: 4, 0xB2: 10, 0xB4: 8, 0xB5: 4, 0xB6: 4, 0xB7: 15, 0xB9: 4, 0xBA: 24}
    for tag in (0x85, 0x86, 0x9D, 0xA9, 0xAB, 0xAC, 0xAE, 0xAF, 0xB1, 0xB3, 0xB8, 0xC0):
        widths[tag] = 1
    data = bytes((0x79, 3 * cell_count))
    data += b"".join(struct.pack(">BH", cell + 1, 3300 + cell) for cell in range(cell_count))
    for tag in list(range(0x80, 0xBB)) + [0xC0]:
        if tag not in (0x88, 0x8D):
            data += bytes((tag,)) + values.get(tag, 0).to_bytes(widths.get(tag, 2), "big")
    body = b"NW" + struct.pack(">HI", len(data) + 18, 0) + b"\x06\x00\x01" + data + b"\0\0\0\0\x68"
    return body + struct.pack(">I", sum(body))
