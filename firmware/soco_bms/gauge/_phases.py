"""Where a ride stands: how new its start is, and whether the bike is parked."""

from .trial import TRIAL_S

ON_TRIAL, VERDICT_DUE, DECIDED = range(3)
RIDING, PARKED, CHARGING = range(3)

# From how the bikes are used. No measurement is behind these.
# The first guess may have been made under load, so the display may rise for this long.
_SETTLING_S = 270.0
# Braking shows in the voltage if a block gave back this much, which fades with each later one.
_BRAKED_PCT = 0.05
_BRAKING_KEPT = 0.7
# Longer than a traffic light. A rise in the voltage from then on is a charger at work unseen.
_PARKED_AFTER_S = 180.0
_PARKED_C = 0.04
_CHARGER_RISE_V = 0.03
_PACE_S = 60.0


class StartPhase:
    """The first minutes after a start. `used` is the percent counted since."""

    def __init__(self) -> None:
        self.state = ON_TRIAL
        self.seconds = 0.0
        self.used = 0.0
        self._braked = 0.0

    @property
    def is_settling(self) -> bool:
        return self.seconds < _SETTLING_S

    @property
    def has_just_braked(self) -> bool:
        """Whether charge has just gone back in, which raises LFP's voltage as a charge does."""
        return self._braked > _BRAKED_PCT

    def count(self, used: float) -> None:
        """Add the percent that a block has counted."""
        self.used += used
        self._braked = max(self._braked * _BRAKING_KEPT, -used)

    def age(self, elapsed_s: float) -> None:
        self.seconds = min(self.seconds + elapsed_s, _SETTLING_S)
        if self.state == ON_TRIAL and self.seconds >= TRIAL_S:
            self.state = VERDICT_DUE


class Parking:
    """`pace_c` is the mean draw of the last minute or two."""

    def __init__(self) -> None:
        self.state = RIDING
        self.pace_c = 0.0
        self._still_s = 0.0
        self._first_v: float | None = None

    def note(self, elapsed_s: float, rate_c: float) -> None:
        self.pace_c -= (rate_c + self.pace_c) * elapsed_s / (elapsed_s + _PACE_S)
        if abs(rate_c) >= _PARKED_C:
            self.state = RIDING
            self._still_s = 0.0
            self._first_v = None
        elif self.state == RIDING:
            self._still_s += elapsed_s
            if self._still_s >= _PARKED_AFTER_S:
                self.state = PARKED

    def watch(self, rest_v: float, expected_v: float) -> None:
        """Look for a charger's rise in the voltage, while the bike is parked."""
        if self._first_v is None:
            self._first_v = max(rest_v, expected_v)
        if rest_v > self._first_v + _CHARGER_RISE_V:
            self.state = CHARGING
