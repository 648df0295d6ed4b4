"""What can happen to a message on its way."""

MESSAGE_FAULTS = ("lost", "late", "doubled", "cut", "holed", "echoed")
LATEST_MS = 3000


class Channel:
    """Carries messages one way. `on_fault` is told how long each fault goes on."""

    def __init__(self, after, on_fault):
        self._after = after
        self._on_fault = on_fault
        self._pending = []

    def add_faults(self, kind, skipped, count, share):
        """Let `skipped` messages pass, and then hit `count` of them.

        `share`, from 0 to 1, says how late a message is, or where it is cut.
        """
        self._pending = [None] * skipped + [(kind, share)] * count

    def carry(self, data, deliver, echo):
        fault = self._pending.pop(0) if self._pending else None
        if fault is None:
            deliver(data)
            return
        kind, share = fault
        at = 1 + int(share * (len(data) - 2))
        self._on_fault(share * LATEST_MS if kind == "late" else 0)
        if kind == "late":
            self._after(share * LATEST_MS, lambda: deliver(data))
        elif kind == "cut":
            deliver(data[:at])
        elif kind == "holed":
            deliver(data[:at] + data[at + 1 + len(data) // 8 :])
        elif kind != "lost":
            (echo if kind == "echoed" else deliver)(data)
            deliver(data)
