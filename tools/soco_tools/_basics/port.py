"""All that the core asks of a serial port. Each front end brings its own."""

from typing import Protocol


class AnyPort(Protocol):
    """A failure is a UserError that says what to do."""

    name: str

    def read(self) -> bytes:
        """What has arrived, waiting a moment if nothing has."""

    def read_waiting(self) -> bytes:
        """What has arrived, at once."""

    def write(self, data: bytes) -> None: ...

    def drain(self) -> None:
        """Wait until all that was written has left."""


class UsbPort(AnyPort, Protocol):
    """A board's own, which goes away for a while when the board resets."""

    def close(self) -> None: ...

    def open(self) -> None: ...
