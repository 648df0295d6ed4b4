"""Whether the charge that the dashboard is sent is the one that we hear the battery report."""

from collections import deque

# The bike passes a change on a poll or two later. One more is allowed.
_RECENT_REPLIES = 4
# A single one may be a damaged frame that passed its 8-bit checksum.
_LEAST_DISAGREEMENTS = 2


class ChargeAgreement:
    def __init__(self) -> None:
        # The dashboard's and the battery's, when they last differed.
        self.sent_pct = self.reported_pct = 0
        self._recent_pct: deque[int] = deque(maxlen=_RECENT_REPLIES)
        self._disagreements = 0
        self._has_agreed = self._has_differed = False
        self._are_all_zero = True
        # The dashboard's latest, and whether the battery had reported that.
        self._shown_pct: int | None = None
        self._is_shown_reported = False

    def add_reply(self, soc_pct: int) -> None:
        if not self._recent_pct:
            # It came from a reply before we began to listen, which this one repeats.
            self._is_shown_reported = soc_pct == self._shown_pct
        self._recent_pct.append(soc_pct)

    def add_dashboard(self, soc_pct: int) -> None:
        recent_pct = self._recent_pct
        self._shown_pct = soc_pct
        self._is_shown_reported = soc_pct in recent_pct
        if soc_pct in recent_pct:
            if not self._has_agreed and self._are_all_zero:
                # The bike was only just switched on, and had no charge to pass on.
                self._disagreements = 0
            self._has_agreed = True
        # What the bike makes of a charge above 100 % is unknown.
        elif recent_pct and max(recent_pct) <= 100:
            self._has_differed = True
            # Until then, it may come from a reply before we began to listen.
            is_judged = len(recent_pct) == _RECENT_REPLIES
            self.sent_pct = soc_pct
            self.reported_pct = recent_pct[-1]
            self._disagreements += is_judged
            self._are_all_zero &= not (is_judged and soc_pct)

    @property
    def is_broken(self) -> bool:
        return self._disagreements >= _LEAST_DISAGREEMENTS

    @property
    def is_confirmed(self) -> bool:
        """A 0 proves nothing: a bike that has heard no battery sends that too."""
        return self._is_shown_reported and bool(self._shown_pct)

    @property
    def is_in_doubt(self) -> bool:
        """Whether the two charges never agreed, though perhaps too briefly to tell."""
        return self._has_differed and not self._has_agreed
