"""Coverage-guided fuzzing of every parser and of the log reader. Not part of the tests.

    pip install atheris && python -m bench.fuzz -max_total_time=300 -max_len=600

Add whatever it finds to host_tests/test_parser_properties.py, as an @example.
"""

import io
import sys
from contextlib import suppress

from soco_bms import packs
from soco_bms.frames import FRAME
from soco_bms.packs.protocol import HEAD_BYTES
from soco_bms.packs.reading import PackState
from soco_tools._basics.errors import UserError
from soco_tools._board.adapter.read_pack import format_reading
from soco_tools._doctor.examination import Examination
from soco_tools.capture._describe_pack import flatten, in_words
from soco_tools.capture.protocols import NAMES, SOCO, open_protocol
from soco_tools.capture.reader import Recording

_MOST_PENDING_BYTES = 1000


def check(data: bytes) -> None:
    """The first byte chooses the protocol, and the second the size of the chunks."""
    if len(data) < 2:
        return
    protocol = open_protocol(NAMES[data[0] % len(NAMES)])
    step = data[1] + 1
    stream = data[2:]
    results = []
    for size in (step, len(stream) + 1):
        parser = protocol.new_parser()
        pieces = []
        for start in range(0, len(stream), size):
            pieces += parser.feed(stream[start : start + size])
            assert len(parser.pending) <= _MOST_PENDING_BYTES
        pieces += parser.finish()
        assert b"".join(raw for _, raw in pieces) == stream
        results.append([raw for kind, raw in pieces if kind == FRAME])
    assert results[0] == results[1]
    for frame in results[0]:
        assert protocol.describe(frame)[2].isprintable()
    if protocol.name != SOCO:
        _decode_unchecked(protocol.name, stream)
    with suppress(UserError):
        events = list(Recording(io.BytesIO(stream), "fuzz").events(protocol, lambda message: None))
        if protocol.name == SOCO:
            Examination(protocol, events).problems()


def _decode_unchecked(name: str, stream: bytes) -> None:
    """Chance hardly ever gets a checksum right, so this takes each candidate for sound."""
    pack = packs.load(name)()
    state = PackState()
    while len(stream) >= HEAD_BYTES and (sizes := pack.sizes(stream[:HEAD_BYTES])):
        size = sizes[stream[-1] % len(sizes)]
        kind, values = pack.decode(stream[:size].ljust(size, b"\0"))
        in_words(flatten(values))
        state.add(kind, values)
        if reading := state.reading():
            format_reading(name, reading, "text")
        stream = stream[size:]


if __name__ == "__main__":
    import atheris

    for name in NAMES:
        open_protocol(name)
    atheris.instrument_all()
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
