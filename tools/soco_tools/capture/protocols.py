"""What the tools need to know of a protocol: how to cut it up, and how to put it in words."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol as Interface

from soco_bms import frames, packs
from soco_bms.packs.protocol import PackParser

from . import _describe, _describe_pack
from ._describe import Describe

SOCO = "soco"
NAMES = (SOCO, *packs.ALL_NAMES)


class Parser(Interface):
    pending: bytes

    def feed(self, data: bytes) -> list[frames.Piece]: ...
    def finish(self) -> list[frames.Piece]: ...


@dataclass(frozen=True)
class Protocol:
    name: str
    baud_rate: int
    # How frames begin, as far as that is fixed.
    headers: tuple[bytes, ...]
    new_parser: Callable[[], Parser]
    describe: Describe
    # A frame's description depends on that frame alone, so it may be cached.
    is_stateless: bool
    columns: tuple[str, ...]
    # What there is to say about all the frames that were described.
    notes: Callable[[], list[str]] = list
    # Why those frames are of no use, if they say so.
    refusal: Callable[[], str] = str


def likeliest(frame_bytes: dict[str, int]) -> str:
    """jk-modbus overhears the frames of jk-ble too, but only in one layout."""
    return max(frame_bytes, key=lambda name: (frame_bytes[name], name == "jk-ble"))


def open_protocol(
    name: str = SOCO, kmh_per_count: float = _describe.KMH_PER_COUNT_TC_MAX
) -> Protocol:
    if name != SOCO:
        pack = packs.load(name)()
        describer = _describe_pack.PackDescriber(pack)
        return Protocol(
            name,
            pack.baud_rate,
            pack.headers,
            lambda: PackParser(pack),
            describer,
            False,
            _describe_pack.COLUMNS,
            describer.notes,
            lambda: describer.problem,
        )
    return Protocol(
        SOCO,
        frames.BAUD_RATE,
        (frames.REQUEST, frames.REPLY),
        frames.FrameParser,
        _describe.SocoDescriber(kmh_per_count),
        True,
        _describe.SOCO_COLUMNS,
    )
