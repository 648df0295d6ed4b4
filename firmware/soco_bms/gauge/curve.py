"""A cell's voltage at rest. A level is a place on that curve, from 0 to 100."""

# Where the bike or the BMS cuts off. The stock 17S pack does near 52 V.
EMPTY_MV = {"nmc": 3060, "lfp": 2600}
_HIGHEST_LFP_MV = 3800


def chemistry_of(rest_curve_mv: "list[int]") -> str:
    return "lfp" if rest_curve_mv[-1] < _HIGHEST_LFP_MV else "nmc"


class Curve:
    """Beyond either end it goes on straight."""

    def __init__(self, rest_curve_mv: "list[int]") -> None:
        self._volts = [rest_curve_mv[0] / 1000]
        for point_mv in rest_curve_mv[1:]:
            # An owner's curve may have flat steps, which could not be looked up.
            self._volts.append(max(point_mv / 1000, self._volts[-1] + 0.0002))
        self._step = 100 / (len(rest_curve_mv) - 1)
        self.full_v = self._volts[-1]

    def volts_at(self, level: float) -> float:
        volts = self._volts
        place = level / self._step
        low = min(max(int(place), 0), len(volts) - 2)
        return volts[low] + (volts[low + 1] - volts[low]) * (place - low)

    def level_at(self, rest_v: float) -> float:
        volts = self._volts
        low = 0
        high = len(volts) - 1
        while high - low > 1:
            middle = (low + high) >> 1
            if volts[middle] <= rest_v:
                low = middle
            else:
                high = middle
        return (low + (rest_v - volts[low]) / (volts[high] - volts[low])) * self._step
