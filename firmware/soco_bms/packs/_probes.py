"""A reading's temperature probes by their numbers, and leaving some of them out."""

from .reading import Reading, real_temps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def probes_of(reading: Reading) -> "list[tuple[int, int]]":
    """Each one's number and temperature."""
    slots = enumerate(getattr(reading, "probes_dc", reading.temps_dc), 1)
    return [(number, dc) for number, dc in slots if real_temps([dc])]


def without_probes(reading: Reading, ignored: "Sequence[int]") -> Reading:
    """A maximum that the BMS gives no longer counts, since it may be one of those."""
    if not ignored:
        return reading
    temps_dc = tuple([dc for number, dc in probes_of(reading) if number not in ignored])
    fields = list(reading)
    fields[3:5] = [max(temps_dc) if temps_dc else None, temps_dc]
    return Reading(*fields)
