"""Moves the depths: by blocks of counted charge and voltage, or by the voltage alone."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .curve import Curve
    from .depths import Depths
    from .sag import Sag
    from .trial import Trial

_BLOCK_S = 10.0

# Fitted to measured cells; bench/tune_gauge.py does that again with each cell type left out.
# How far a block's voltage at rest may be off: always, and as a share of the slow sag.
_REST_ERROR_V = 0.016
_SLOW_ERROR_SHARE = 0.07
# Such errors last for about this much charge, so more blocks within it add little.
_ERROR_LASTS_PCT = 5.5
# The sag at a start under load is unknown, by as much as this current would give.
_OFFSET_UNDER_LOAD_C = 0.35

# Chosen on the same cells, and not fitted.
# The whole of the fast sag may be wrong, until swings of this weight have shown the resistance.
_FAST_ERROR_SHARE = 1.0
_SURE_WEIGHT = 1.5
_CURVE_STD_DEV_PCT = 0.2
# Time at a standstill tells as much as riding this many percent a second.
_IDLE_PCT_PER_S = 0.005
# The unknown sag of a start at rest. It fades as the slow sag does, and riding adds a little.
_OFFSET_AT_REST_V = 0.018
_OFFSET_FADES_S = 80.0
_OFFSET_DRIFT = 2e-4

# A cell's whole sag, fast and slow, at 1 C. These are low guesses, which make the charge low.
_SAG_AT_1C_V = {"nmc": 0.09, "lfp": 0.05}
# A sag under the first is a standstill. A short one is as under 1 C at the second, at most.
_STILL_V = 0.04
_PEAK_AT_1C_V = 0.165
# A voltage that stays above the expected one for this long is no braking, and is followed.
_RISEN_S = 10.0
_RISE_S = 30.0
_VARIANCE_PER_S = 0.02
_MOST_STD_DEV_PCT = 10.0


class Block:
    """Sums the count, and the voltage beside it, over the ten seconds that are weighed together.

    `used` is in percent of the label's capacity, and `last_c` is the latest current.
    """

    def __init__(self, last_c: float) -> None:
        self.last_c = last_c
        self.seconds = 0.0
        self.used = 0.0
        self._rest_vs = 0.0
        self._slow_vs = 0.0
        self._fast_vs = 0.0
        self._skipped_s = 0.0

    @property
    def is_full(self) -> bool:
        return self.seconds >= _BLOCK_S

    def add(self, elapsed_s: float, cell_v: float, rate_c: float, sag: "Sag") -> float:
        """Returns what this sample has used."""
        used = -(rate_c + self.last_c) * elapsed_s / 72
        self.last_c = rate_c
        self.seconds += elapsed_s
        self.used += used
        self._rest_vs += (cell_v - sag.fast_v - sag.slow_v) * elapsed_s
        self._slow_vs += abs(sag.slow_v) * elapsed_s
        self._fast_vs += abs(sag.fast_v) * elapsed_s
        return used

    def skip(self, elapsed_s: float) -> bool:
        """Pass over a sample with no current, and return whether a block's time is up."""
        self.last_c = 0.0
        self._skipped_s = (self._skipped_s + elapsed_s) % _BLOCK_S
        return self._skipped_s < elapsed_s

    def means_v(self) -> "list[float]":
        """Return the means of the voltage at rest, the slow sag and the fast one."""
        return [total / self.seconds for total in (self._rest_vs, self._slow_vs, self._fast_vs)]


def first_offset_v(rate_c: "float | None", sag: "Sag") -> float:
    """How much sag may be left from before a start."""
    load_share = 1.0 if rate_c is None else min(4 * abs(rate_c), 1.0)
    return _OFFSET_AT_REST_V + _OFFSET_UNDER_LOAD_C * sag.ohm_ah * load_share


def fast_error_v(fast_v: float, sag: "Sag") -> float:
    return fast_v * _FAST_ERROR_SHARE / (1 + sag.weight / _SURE_WEIGHT)


def learn(
    block: "Block", sag: "Sag", curve: "Curve", depths: "Depths", trial: "Trial"
) -> "Iterator[None]":
    """Give the Kalman filter a block's voltage at rest, weighed by how far it may be off."""
    seconds = block.seconds
    counted = abs(block.used)
    rest_v, slow_v, fast_v = block.means_v()
    kept = _OFFSET_FADES_S / (_OFFSET_FADES_S + seconds)
    yield from depths.drift(counted, kept, _OFFSET_DRIFT * counted * sag.ohm_ah**2)
    error_v = fast_error_v(fast_v, sag) + (_REST_ERROR_V + _SLOW_ERROR_SHARE * slow_v)
    news = (counted + _IDLE_PCT_PER_S * seconds) / _ERROR_LASTS_PCT
    depth = depths.now - block.used / 2
    rest_v = rest_v - depths.offset_v
    level = depths.level_at(depth)
    innovation_v = rest_v - curve.volts_at(level)
    trial.misfit_v += (innovation_v - trial.misfit_v) / 4
    # Near a flat stretch, as LFP has, the error spans more charge than the local slope says.
    low = min(level, curve.level_at(rest_v - error_v))
    high = max(level, curve.level_at(rest_v + error_v))
    slope = curve.volts_at(high) - curve.volts_at(low)
    slope /= depths.at_level(low) - depths.at_level(high)
    variance = (error_v**2 + (slope * _CURVE_STD_DEV_PCT) ** 2) * (1 + 1 / news)
    yield
    yield from depths.learn_voltage(depth, innovation_v, slope, variance)


def draw_c_at(sag_v: float) -> float:
    """The least current that this sag speaks of."""
    return sag_v / _PEAK_AT_1C_V if sag_v > _STILL_V else 0.0


class VoltageOnlyEstimator:
    """Counts by the sag, for when no current can be believed.

    A sag that is taken for too large a current brings the voltage at rest down to the real
    voltage, and the count then slows. So an error in the resistance does not add up.
    """

    def __init__(self, curve: "Curve", depths: "Depths", chemistry: str) -> None:
        self._curve = curve
        self._depths = depths
        self._sag_at_1c_v = _SAG_AT_1C_V[chemistry]
        self._risen_s = 0.0

    def count(self, elapsed_s: float, cell_v: float, sag_v: float) -> float:
        """Moves the depth, and returns by how much."""
        depths = self._depths
        self._risen_s = min(self._risen_s + elapsed_s, _RISEN_S) if sag_v < 0 else 0.0
        if self._risen_s < _RISEN_S:
            used = sag_v / self._sag_at_1c_v * elapsed_s / 36
        else:
            depth = depths.at_level(min(self._curve.level_at(cell_v), 100.0))
            used = (depth - depths.now) * elapsed_s / (elapsed_s + _RISE_S)
        is_too_unsure = depths.now_doubt >= _MOST_STD_DEV_PCT
        depths.move(used, 0.0 if is_too_unsure else _VARIANCE_PER_S * elapsed_s)
        return used
