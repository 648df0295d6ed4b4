"""How deep the pack is discharged, and at what depth it passes each level of its curve.

A depth is the charge counted out since full, in percent of the label's capacity. So the depths of
the levels are the pack's real capacity and its real curve in one, and take in a wrong scale of the
current too. One Kalman filter learns them all.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

# Closer together near empty, where the rider needs them most. Level 100 is at depth 0.
_LEVELS = (0, 8, 18, 30, 45, 62, 80, 100)
# The filter's values: an error in the voltage that fades, the present depth, then the levels'.
_OFFSET = 0
_NOW = 1
_FIRST_LEVEL = 2
_SIZE = _FIRST_LEVEL + len(_LEVELS) - 1

# Before any learning: the real capacity over the label's, its standard deviation, and that of
# the curve's middle in points.
_FIRST_CAPACITY = 0.91
_CAPACITY_STD_DEV = 0.085
_SHAPE_STD_DEV = 5.5
# The variance that each percent counted adds: to the count, to each level, and to the capacity.
_COUNT_DRIFT = 0.004
_SHAPE_DRIFT = 0.006
_CAPACITY_DRIFT = 2e-6
_UNKNOWN_DEPTH_STD_DEV = 25.0
_LEAST_DEPTH_PER_LEVEL = 0.15
# Just under 1000, so that rounded correlations still make a valid covariance.
_STORED_CORRELATION = 995


class Depths:
    """The methods that are generators yield between turns of the board's."""

    def __init__(self) -> None:
        self._values = [0.0, 0.0] + [(100 - level) * _FIRST_CAPACITY for level in _LEVELS]
        self.doubt_levels()

    @property
    def now(self) -> float:
        return self._values[_NOW]

    @property
    def now_doubt(self) -> float:
        """The standard deviation of `now`."""
        std_dev: float = abs(self._covariance[_NOW][_NOW]) ** 0.5
        return std_dev

    @property
    def offset_v(self) -> float:
        return self._values[_OFFSET]

    def doubt_levels(self) -> None:
        """Make the levels as uncertain as at first. Neighbours are likely to be off alike."""
        spans = [0.0, 0.0] + [1 - level / 100 for level in _LEVELS[:-1]]
        scale = (100 * _FIRST_CAPACITY * _CAPACITY_STD_DEV) ** 2
        shape = 4 * _SHAPE_STD_DEV**2
        self._covariance = [
            [(scale - shape) * a * b + shape * min(a, b) for b in spans] for a in spans
        ]

    def at_level(self, level: float) -> float:
        low = 0
        while low < len(_LEVELS) - 2 and level > _LEVELS[low + 1]:
            low += 1
        deeper = self._values[_FIRST_LEVEL + low]
        shallower = self._values[_FIRST_LEVEL + low + 1]
        share = (level - _LEVELS[low]) / (_LEVELS[low + 1] - _LEVELS[low])
        return deeper + (shallower - deeper) * share

    def level_at(self, depth: float) -> float:
        low, share = self._place(depth)
        return _LEVELS[low] + (_LEVELS[low + 1] - _LEVELS[low]) * share

    def set_now(self, depth: float, doubt: float = _UNKNOWN_DEPTH_STD_DEV) -> None:
        self._set(_NOW, depth, doubt)

    def set_offset(self, doubt_v: float) -> None:
        self._set(_OFFSET, 0.0, doubt_v)

    def move(self, step: float, variance: float = 0.0) -> None:
        self._values[_NOW] = max(self._values[_NOW] + step, 0.0)
        self._covariance[_NOW][_NOW] += variance

    def drift(
        self, counted: float, offset_kept: float, offset_variance: float
    ) -> "Iterator[None]":
        """Lose some certainty over `counted` percent. It keeps an ageing pack in reach."""
        values = self._values
        rows = self._covariance
        values[_OFFSET] *= offset_kept
        for index in range(_SIZE):
            rows[_OFFSET][index] *= offset_kept
            rows[index][_OFFSET] *= offset_kept
        rows[_OFFSET][_OFFSET] += offset_variance
        rows[_NOW][_NOW] += _COUNT_DRIFT * counted
        yield
        for index in range(_FIRST_LEVEL, _SIZE):
            row = rows[index]
            gain = _CAPACITY_DRIFT * counted * values[index]
            row[index] += _SHAPE_DRIFT * counted
            for other in range(_FIRST_LEVEL, _SIZE):
                row[other] += gain * values[other]
        yield

    def learn_voltage(
        self, depth: float, surprise_v: float, volts_per_depth: float, variance: float
    ) -> "Iterator[None]":
        """At `depth`, the voltage at rest was `surprise_v` higher than expected."""
        low, share = self._place(depth)
        effects = [(_OFFSET, 1.0), (_NOW, -volts_per_depth)]
        effects.append((_FIRST_LEVEL + low, volts_per_depth * (1 - share)))
        if _FIRST_LEVEL + low + 1 < _SIZE:
            effects.append((_FIRST_LEVEL + low + 1, volts_per_depth * share))
        return self._learn(effects, surprise_v, variance)

    def learn_now(self, depth: float, variance: float) -> "Iterator[None]":
        return self._learn([(_NOW, 1.0)], depth - self.now, variance)

    def dump(self) -> "list[list[int]]":
        """Return depths and standard deviations in hundredths, and correlations in thousandths."""
        rows = self._covariance
        kept = range(_NOW, _SIZE)
        std_devs = [max(rows[index][index], 1e-4) ** 0.5 for index in range(_SIZE)]
        return [
            [round(100 * self._values[index]) for index in kept],
            [round(100 * std_devs[index]) for index in kept],
            [
                round(
                    _STORED_CORRELATION * min(max(rows[a][b] / std_devs[a] / std_devs[b], -1), 1)
                )
                for a in kept
                for b in range(_NOW, a)
            ],
        ]

    def load(self, dumped: "list[list[int]]") -> None:
        """Raises ValueError, and changes nothing, unless `dump` could have given it."""
        depths, std_devs, correlations = dumped
        count = _SIZE - _NOW
        if [len(part) for part in dumped] != [count, count, count * (count - 1) // 2] or not (
            all(0 <= number < 100_000 for number in depths + std_devs)
            and all(abs(number) <= 1000 for number in correlations)
            and all(a > b for a, b in zip(depths[1:], depths[2:] + [0]))
        ):
            raise ValueError("its depths make no sense")
        self._values = [0.0] + [depth / 100 for depth in depths] + [0.0]
        rows = self._covariance
        rest = iter(correlations)
        for a in range(count):
            rows[_NOW + a][_NOW + a] = (std_devs[a] / 100) ** 2
            for b in range(a):
                covariance = next(rest) / 1e7 * std_devs[a] * std_devs[b]
                rows[_NOW + a][_NOW + b] = rows[_NOW + b][_NOW + a] = covariance

    def _place(self, depth: float) -> "tuple[int, float]":
        """The level below it, and how far it is towards the next."""
        values = self._values
        at = _FIRST_LEVEL
        while at < _SIZE - 1 and depth < values[at + 1]:
            at += 1
        return at - _FIRST_LEVEL, (values[at] - depth) / (values[at] - values[at + 1])

    def _set(self, index: int, value: float, std_dev: float) -> None:
        self._values[index] = value
        for other, row in enumerate(self._covariance):
            row[index] = 0.0
            self._covariance[index][other] = 0.0
        self._covariance[index][index] = std_dev * std_dev

    def _learn(
        self, effects: "list[tuple[int, float]]", innovation: float, variance: float
    ) -> "Iterator[None]":
        values = self._values
        rows = self._covariance
        spread = [0.0] * _SIZE
        for index, effect in effects:
            row = rows[index]
            for other in range(_SIZE):
                spread[other] += row[other] * effect
        # Rounding could take it below zero.
        variance += abs(sum([spread[index] * effect for index, effect in effects]))
        yield
        for index in range(_SIZE):
            row = rows[index]
            gain = spread[index] / variance
            values[index] += gain * innovation
            for other in range(index + 1):
                row[other] = rows[other][index] = row[other] - gain * spread[other]
        values[_NOW] = max(values[_NOW], 0.0)
        for low in range(len(_LEVELS) - 2, -1, -1):
            least = _LEAST_DEPTH_PER_LEVEL * (_LEVELS[low + 1] - _LEVELS[low])
            at = _FIRST_LEVEL + low
            values[at] = max(values[at], values[at + 1] + least)
        yield
