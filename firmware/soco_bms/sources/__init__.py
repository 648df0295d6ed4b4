"""Where the values come from. The board imports only the source that it uses."""


class Source:
    period_ms = 1000

    def read(self, now_ms: int) -> "dict[str, int] | None":
        """A new dict with a value for each of `fields.NAMES`, or None if there is no news."""
        raise NotImplementedError

    def origin(self, name: str) -> str:
        """Where a field's value comes from, in a word or two."""
        raise NotImplementedError
