"""The bus's envelope: `type(2) destination source length payload check 0D`."""

from collections import namedtuple

BAUD_RATE = 9600
BYTE_US = 1042

REQUEST = b"\xc5\x5c"
REPLY = b"\xb6\x6b"
TERMINATOR = 0x0D
OVERHEAD_BYTES = 7
# The longest known payload has 16 bytes; cell voltages for 20S would need 40.
MAX_PAYLOAD_BYTES = 64
# A bad frame is held back while an unfinished one that starts inside it is still open.
MAX_PENDING_BYTES = 2 * (MAX_PAYLOAD_BYTES + OVERHEAD_BYTES)

MASTER = 0xAA
BATTERY = 0x5A
BATTERY_ALIAS = 0xA0
CONTROLLER = 0xDA
DASHBOARD = 0xBA

FRAME = "frame"
BAD_CHECKSUM = "bad_checksum"
NOISE = "noise"

# A stretch of the stream. `kind` is FRAME, BAD_CHECKSUM or NOISE.
Piece = namedtuple("Piece", ("kind", "raw"))


def checksum(length_and_payload: bytes) -> int:
    check = 0
    for byte in length_and_payload:
        check ^= byte
    return check


def encode_frame(header: bytes, destination: int, source: int, payload: bytes) -> bytes:
    if header not in (REQUEST, REPLY):
        raise ValueError("header must be REQUEST or REPLY")
    if not (0 <= destination <= 255 and 0 <= source <= 255):
        raise ValueError("an address must be 0 to 255")
    if len(payload) > MAX_PAYLOAD_BYTES:
        raise ValueError(f"a payload holds at most {MAX_PAYLOAD_BYTES} bytes")
    body = bytes((len(payload),)) + payload
    return header + bytes((destination, source)) + body + bytes((checksum(body), TERMINATOR))


class FrameParser:
    """Cuts a byte stream into pieces. Every byte comes out once, in order.

    Nothing on this bus is escaped, so any header may be the start of a frame or a part of one.
    All are tried, and the sound frame that ends first wins (the shorter, if two end together).
    A cut frame therefore never delays the next, and how the stream is split changes nothing.
    """

    def __init__(self) -> None:
        self.pending = b""

    def feed(self, data: bytes) -> "list[Piece]":
        return self._cut(self.pending + data, False)

    def finish(self) -> "list[Piece]":
        """Give up on an unfinished frame, as at the end of a file."""
        return self._cut(self.pending, True)

    def _cut(self, stream: bytes, is_last: bool) -> "list[Piece]":
        pieces: list[Piece] = []
        bad_spans: list[tuple[int, int]] = []
        size = unfinished_at = len(stream)
        done = 0
        best_start = 0
        best_end = 0
        # The modulus turns find()'s -1 into `size`.
        request_at = stream.find(REQUEST) % (size + 1)
        reply_at = stream.find(REPLY) % (size + 1)
        while True:
            start = request_at if request_at < reply_at else reply_at
            if best_end and start >= best_end:
                if best_start > done:
                    add_skipped(stream, done, best_start, bad_spans, pieces, False)
                pieces.append(Piece(FRAME, stream[best_start:best_end]))
                done = best_end
                best_end = 0
                unfinished_at = size
                bad_spans = []
            if start == size:
                break
            if start == request_at:
                request_at = stream.find(REQUEST, start + 2) % (size + 1)
            else:
                reply_at = stream.find(REPLY, start + 2) % (size + 1)
            length = stream[start + 4] if start + 4 < size else 0
            end = start + length + OVERHEAD_BYTES
            if length > MAX_PAYLOAD_BYTES:
                continue
            if end > size:
                unfinished_at = min(unfinished_at, start)
            elif stream[end - 1] == TERMINATOR:
                if checksum(stream[start + 4 : end - 1]):
                    bad_spans.append((start, end))
                elif not best_end or end <= best_end:
                    best_start = start
                    best_end = end
        if is_last:
            unfinished_at = size
        elif unfinished_at == size > done and stream[-1] in (REQUEST[0], REPLY[0]):
            unfinished_at -= 1
        if unfinished_at > done:
            done = add_skipped(stream, done, unfinished_at, bad_spans, pieces, True)
        self.pending = stream[done:]
        return pieces


def add_skipped(
    stream: bytes,
    done: int,
    limit: int,
    bad_spans: "list[tuple[int, int]]",
    pieces: "list[Piece]",
    may_stop_short: bool,
) -> int:
    """Add `stream[done:limit]` to `pieces` as noise and bad frames; return where that ended."""
    for start, end in bad_spans:
        if not done <= start < limit:
            continue
        if end <= limit:
            if start > done:
                pieces.append(Piece(NOISE, stream[done:start]))
            pieces.append(Piece(BAD_CHECKSUM, stream[start:end]))
            done = end
        elif may_stop_short:
            limit = start
    if limit > done:
        pieces.append(Piece(NOISE, stream[done:limit]))
    return limit
