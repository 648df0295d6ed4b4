"""Opens a recording, tells its form from its content, and streams it."""

import codecs
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from soco_bms.frames import FRAME

from ..errors import UserError
from ..protocols import Protocol
from ..textfile import detect_encoding
from . import native, ssm
from .events import Chunk, Event, cut_events
from .hextext import HexReader

_BLOCK_BYTES = 64 * 1024
_RAW_CHUNK_BYTES = 2048
_MAX_LINE_CHARS = 16 * 1024
_SOME_HEX = re.compile(r"(?:(?:0x)?[0-9A-Fa-f]{2}[ ,:-]*){6}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f\ufffd]")
_LINE_END = re.compile(r"\r\n|[\r\n]")
_PACKED_FORMS = {b"PK\x03\x04": "a zip or Office file", b"\x1f\x8b\x08": "a gzip file"}

Warn = Callable[[str], None]


class Recording:
    """Can be read once. `form` says what it was taken for."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name = name
        self.form = "raw bytes"
        self.on_progress: Callable[[int], None] = lambda byte_count: None
        self._file = file
        self._head = file.read(_BLOCK_BYTES)
        self._encoding = detect_encoding(self._head)
        self._head_text = self._head.decode(self._encoding, errors="replace")
        self._native_header = native.HEADER.match(self._head_text)
        for magic, form in _PACKED_FORMS.items():
            if self._head.startswith(magic):
                raise UserError(f"{name} is {form}: unpack it, or save it as plain text")

    @property
    def protocol_name(self) -> str | None:
        """Only our own captures say."""
        return self._native_header[2] if self._native_header else None

    @property
    def is_empty(self) -> bool:
        return not self._head

    def events(self, protocol: Protocol, warn: Warn) -> Iterator[Event]:
        return cut_events(self._chunks(protocol, warn), protocol)

    def _chunks(self, protocol: Protocol, warn: Warn) -> Iterator[Chunk]:
        if self._head.startswith(ssm.MAGIC):
            self.form = "an .ssm file"
            return ssm.read_ssm(self._blocks())
        if self._native_header:
            self.form = "a capture"
            return native.read_native(self._lines(), warn)
        if self._is_text(protocol):
            self.form = "text"
            return HexReader(protocol).read(self._lines())
        return _raw_chunks(self._blocks())

    def _is_text(self, protocol: Protocol) -> bool:
        parser = protocol.new_parser()
        if any(kind == FRAME for kind, _ in parser.feed(self._head) + parser.finish()):
            return False
        odd_share = len(_CONTROL.findall(self._head_text)) / max(len(self._head_text), 1)
        return odd_share <= (0.3 if _SOME_HEX.search(self._head_text) else 0.05)

    def _blocks(self) -> Iterator[bytes]:
        for block in chain([self._head], iter(lambda: self._file.read(_BLOCK_BYTES), b"")):
            self.on_progress(len(block))
            yield block

    def _lines(self) -> Iterator[tuple[int, str]]:
        """With their numbers. An endless line comes in parts, so memory stays flat."""
        number, rest = 1, ""
        for text in codecs.iterdecode(self._blocks(), self._encoding, errors="replace"):
            # A last CR may be half of a CRLF.
            text, held = rest + text.removesuffix("\r"), "\r" * text.endswith("\r")
            *lines, rest = _LINE_END.split(text.replace("\ufeff", ""))
            for line in lines:
                yield number, line
                number += 1
            if len(rest) > _MAX_LINE_CHARS:
                cut = max(rest.rfind(separator, -64) for separator in " ,;\t:-") + 1 or len(rest)
                yield number, rest[:cut]
                rest = rest[cut:]
            rest += held
        yield number, rest.removesuffix("\r")


def _raw_chunks(blocks: Iterable[bytes]) -> Iterator[Chunk]:
    offset = 0
    for block in blocks:
        # Few events alive at a time keep Python's collector from walking them.
        for start in range(0, len(block), _RAW_CHUNK_BYTES):
            yield Chunk(block[start : start + _RAW_CHUNK_BYTES], file_offset=offset + start)
        offset += len(block)


@contextmanager
def open_recording(path: Path) -> Iterator[Recording]:
    """`-` is standard input."""
    if str(path) == "-":
        yield Recording(sys.stdin.buffer, "standard input")
    else:
        with path.open("rb") as file:
            yield Recording(file, str(path))
