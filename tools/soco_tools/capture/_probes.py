"""What the board's account of a BMS's probes says about the temperature that the bike is told."""

# A board's own probe runs this far above the cells under load; a pack's cells stay closer.
_FAR_ABOVE_C = 15


def probe_notes(details: list[str]) -> list[str]:
    """Picks out the notes on an `ignore_probes` that leaves no probe, or names a missing one."""
    return [line.strip() for line in details if "ignore_probes" in line]


def far_above(probes_c: dict[int, float]) -> list[int]:
    """The hottest, if they are at most half of all: one cold probe does not accuse the rest."""
    numbers = sorted(probes_c, key=probes_c.__getitem__, reverse=True)
    for count in range(len(numbers) // 2, 0, -1):
        if probes_c[numbers[count - 1]] - probes_c[numbers[count]] >= _FAR_ABOVE_C:
            return sorted(numbers[:count])
    return []
