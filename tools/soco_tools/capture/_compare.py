"""Finds the payload bytes whose values differ between two recordings of the bike's bus."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from soco_bms import messages
from soco_bms.frames import FRAME

from .._basics.errors import UserError
from ._damage import Damage, no_frames_error
from ._describe import Kind, kind_of, payload_of
from .protocols import SOCO, open_protocol
from .reader import Recording

# The checksum leaves out the addresses, so a noisy bus makes up new kinds without end.
_MAX_UNKNOWN_KINDS = 256
# A byte of unknown meaning with more values than this is taken for a number.
_MAX_FLAG_VALUES = 8
# The bytes that are known to hold a quantity, with its field in the codec's record.
_QUANTITIES = {
    "battery_status": {
        0: "voltage_v",
        1: "soc_pct",
        2: "temp_c",
        3: "current_a",
        4: "cycles",
        5: "cycles",
        6: "discharge_cycles",
        7: "discharge_cycles",
    },
    "controller_status": {
        1: "current_da",
        2: "current_da",
        3: "speed_raw",
        4: "speed_raw",
        5: "temp_c",
    },
    "dashboard_request": {
        0: "soc_pct",
        1: "current_bar",
        2: "speed_kmh",
        3: "temp_bar",
        4: "hour",
        5: "minute",
        10: "speed_raw",
        11: "speed_raw",
        13: "range_km",
    },
}


class Tally:
    """Counts the values of each payload byte, over the frames of one kind."""

    def __init__(self, frame: bytes) -> None:
        self._counts = [[0] * 256 for _ in payload_of(frame)]
        kind, record = messages.decode(frame)
        self._lowest: Any = record if kind in _QUANTITIES else None
        self._highest: Any = self._lowest

    def add(self, frame: bytes) -> None:
        for counts, value in zip(self._counts, payload_of(frame), strict=True):
            counts[value] += 1
        if self._lowest:
            record = messages.decode(frame)[1]
            self._lowest = record._make(map(min, self._lowest, record))
            self._highest = record._make(map(max, self._highest, record))

    def histograms(self) -> list[dict[int, int]]:
        """For each byte, its values in rising order, and how many frames had each."""
        return [
            {value: count for value, count in enumerate(counts) if count}
            for counts in self._counts
        ]

    def span(self, quantity: str) -> range:
        """From a quantity's lowest value to its highest."""
        return range(getattr(self._lowest, quantity), getattr(self._highest, quantity) + 1)


class Difference(NamedTuple):
    kind: Kind
    byte: int
    quantity: str | None
    first: dict[int, int]
    second: dict[int, int]
    bits: list[int]


def tally(recording: Recording, say: Callable[[str], None]) -> dict[Kind, Tally]:
    """Reads a recording to its end, and says what it had to leave out."""
    _check_protocol(recording, recording.protocol_name)
    protocol = open_protocol(SOCO)
    damage = Damage()
    tallies: dict[Kind, Tally] = {}
    unknown_kind_count = 0
    left_out_count = 0
    for event in recording.events(protocol, lambda text: say(f"{recording.name}: {text}")):
        if event.kind != FRAME:
            damage.add(event)
            continue
        kind = kind_of(event.raw)
        if kind not in tallies:
            if kind.name == messages.UNKNOWN:
                if unknown_kind_count == _MAX_UNKNOWN_KINDS:
                    left_out_count += 1
                    continue
                unknown_kind_count += 1
            tallies[kind] = Tally(event.raw)
        tallies[kind].add(event.raw)
    if not tallies:
        other = damage.other_protocol(protocol) or recording.other_protocol(protocol)
        _check_protocol(recording, other)
        raise no_frames_error(recording, protocol, damage)
    if damage.byte_count:
        say(f"{recording.name}: {damage.summary()}")
    if left_out_count:
        say(f"{recording.name}: too many unknown kinds, so {left_out_count} frames are left out")
    return tallies


def _check_protocol(recording: Recording, name: str | None) -> None:
    if name not in (None, SOCO):
        raise UserError(
            f"{recording.name} holds the protocol {name}, and compare is for the bike's bus"
        )


def differences(first: dict[Kind, Tally], second: dict[Kind, Tally]) -> Iterator[Difference]:
    """Gives the bytes that differ, in the kinds of frame that both recordings have."""
    for kind in sorted(first.keys() & second.keys()):
        pairs = zip(first[kind].histograms(), second[kind].histograms(), strict=True)
        for byte, (one, other) in enumerate(pairs):
            if one.keys() == other.keys():
                continue
            quantity = _QUANTITIES.get(kind.name, {}).get(byte)
            bits = [bit for bit in range(8) if _levels(one, bit) != _levels(other, bit)]
            if quantity:
                is_alike = _are_spans_alike(
                    first[kind].span(quantity), second[kind].span(quantity)
                )
            else:
                is_alike = _are_numbers_alike(list(one), list(other), bits)
            if not is_alike:
                yield Difference(kind, byte, quantity, one, other, bits)


def _levels(histogram: dict[int, int], bit: int) -> set[int]:
    return {value >> bit & 1 for value in histogram}


def _are_spans_alike(one: range, other: range) -> bool:
    """Whether both vary, overlap, and neither is over three times as wide as the other."""
    narrow, wide = sorted((len(one), len(other)))
    return narrow > 1 and wide <= 3 * narrow and (one[0] in other or other[0] in one)


def _are_numbers_alike(one: list[int], other: list[int], bits: list[int]) -> bool:
    """Whether both lists of rising values look like the same number, with no flag beside it."""
    if min(len(one), len(other)) <= _MAX_FLAG_VALUES:
        return False
    width = min(one[-1] - one[0], other[-1] - other[0])
    shift = max(abs(one[0] - other[0]), abs(one[-1] - other[-1]))
    # A number that covers this width moves all of its lower bits, so one that differs is a flag.
    has_low_flag = any(2 << bit <= width for bit in bits)
    return shift <= width / 4 and not has_low_flag
