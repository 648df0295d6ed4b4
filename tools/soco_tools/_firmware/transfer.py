"""Files as short scripts that write them on a board.

mpremote's own `cp` waits for an answer after every 256 bytes, and spells most bytes in four.
"""

from base64 import b64encode
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

# A script is compiled whole, beside a running firmware that may leave 30 KB free, in pieces.
_LINE_BYTES = 512
_PART_BYTES = 3 * _LINE_BYTES


class Script(NamedTuple):
    # What it writes, for a sign of progress.
    label: str
    code: str


def scripts(files: dict[str, bytes], new_folder: str) -> list[Script]:
    """To be run in this order."""
    paths = [PurePosixPath(new_folder, name) for name in files]
    folders = sorted({str(folder) for path in paths for folder in path.parents[:-1]})
    start = f"import binascii, os\nfor _name in {folders!r}: os.mkdir(_name)\n"
    first, *rest = (
        script for name, content in files.items() for script in _parts(new_folder, name, content)
    )
    return [first._replace(code=start + first.code), *rest]


def _parts(folder: str, name: str, content: bytes) -> Iterator[Script]:
    starts = range(0, len(content) or 1, _PART_BYTES)
    for number, start in enumerate(starts, 1):
        label = f"{name}, part {number}" if len(starts) > 1 else name
        lines = []
        # It stays open between parts: littlefs copies a block for each reopening.
        if number == 1:
            # A file takes over 1 KB in one piece. The last one's may be the only such piece left.
            lines.append("_file = None")
            lines.append(f"_file = open({f'{folder}/{name}'!r}, 'wb')")
        for at in range(start, min(start + _PART_BYTES, len(content)), _LINE_BYTES):
            data = content[at : at + _LINE_BYTES]
            written = f"_file.write(binascii.a2b_base64({b64encode(data)!r}))"
            lines.append(f"if {written} != {len(data)}: raise OSError('the flash is full')")
        if number == len(starts):
            lines.append("_file.close()")
        yield Script(label, "\n".join(lines) + "\n")
