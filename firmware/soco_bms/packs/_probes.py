"""Leaves some of a reading's temperature probes out."""

from .reading import Reading, probes_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def without_probes(reading: Reading, ignored: "Sequence[int]") -> Reading:
    """A maximum that the BMS gives no longer counts, since it may be one of those."""
    if not ignored:
        return reading
    temps_dc = tuple([dc for number, dc in probes_of(reading) if number not in ignored])
    fields = list(reading)
    fields[3:5] = [max(temps_dc) if temps_dc else None, temps_dc]
    return Reading(*fields)
