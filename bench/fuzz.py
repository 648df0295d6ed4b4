"""Coverage-guided fuzzing of every parser and of the log reader. Not part of the tests.

    pip install atheris && python -m bench.fuzz -max_total_time=300 -max_len=600

What it finds goes into host_tests/test_fuzz_findings.py.
"""

import io
import sys
from contextlib import suppress

from soco_bms.frames import FRAME
from soco_tools.capture.reader import Recording
from soco_tools.errors import UserError
from soco_tools.protocols import NAMES, SOCO, open_protocol
from soco_tools.workbench.doctor import Examination

_MOST_PENDING_BYTES = 1000


def check(data: bytes) -> None:
    """The first byte chooses the protocol, and the second the size of the chunks."""
    if len(data) < 2:
        return
    protocol, step, stream = open_protocol(NAMES[data[0] % len(NAMES)]), data[1] + 1, data[2:]
    results = []
    for size in (step, len(stream) + 1):
        parser, pieces = protocol.new_parser(), []
        for start in range(0, len(stream), size):
            pieces += parser.feed(stream[start : start + size])
            assert len(parser.pending) <= _MOST_PENDING_BYTES
        pieces += parser.finish()
        assert b"".join(raw for _, raw in pieces) == stream
        results.append([raw for kind, raw in pieces if kind == FRAME])
    assert results[0] == results[1]
    for frame in results[0]:
        assert protocol.describe(frame)[2].isprintable()
    with suppress(UserError):
        events = list(Recording(io.BytesIO(stream), "fuzz").events(protocol, lambda message: None))
        if protocol.name == SOCO:
            Examination(protocol, events).problems()


if __name__ == "__main__":
    import atheris

    for name in NAMES:
        open_protocol(name)
    atheris.instrument_all()
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
