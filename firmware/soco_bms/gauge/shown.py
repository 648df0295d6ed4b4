"""The number on the dashboard: it falls with the count, and bends towards the estimate."""

# Of a gap to the estimate, this share is closed with each percent counted; more near empty.
_BEND = 0.7
_HURRY_BELOW_PCT = 20.0
# However far below the estimate, it falls by this share of what is counted.
_LEAST_PACE = 0.4
# Braking gives back less than this before the next draw, so more is a charger or a long descent.
_MOST_OWED_PCT = 2.0
_FOLLOW_PCT_PER_S = 0.3


class Shown:
    def __init__(self, pct: float) -> None:
        self.pct = pct
        self._owed_pct = 0.0

    @property
    def is_charged(self) -> bool:
        return self._owed_pct >= _MOST_OWED_PCT

    def follow(self, elapsed_s: float, estimate_pct: float) -> None:
        most_pct = elapsed_s * _FOLLOW_PCT_PER_S
        self.pct += min(max(estimate_pct - self.pct, -most_pct), most_pct)

    def count(self, used_pct: float, estimate_pct: float) -> None:
        """Lower it by what was used. What is given back is set against the next draw."""
        used_pct -= self._owed_pct
        self._owed_pct = min(max(-used_pct, 0.0), _MOST_OWED_PCT)
        if used_pct > 0:
            gap_pct = self.pct - used_pct - estimate_pct
            bend = used_pct * _BEND * (1 + _HURRY_BELOW_PCT / max(self.pct, 2.0))
            step_pct = used_pct + gap_pct * min(bend, 1.0)
            self.pct = max(self.pct - max(step_pct, used_pct * _LEAST_PACE), 0.0)
