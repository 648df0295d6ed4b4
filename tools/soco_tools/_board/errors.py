"""The ways in which a board can fail to answer, for a front end that advises in its own words."""

from .._basics.errors import UserError


class NoAnswerError(UserError):
    pass


class NoPromptError(NoAnswerError):
    pass


class BusAdapterError(UserError):
    pass


class CopyFailedError(UserError):
    """The old firmware is only replaced once all of the new one has arrived."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"copying failed; check the cable and install again ({cause})")
        self.cause = cause
