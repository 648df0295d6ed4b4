"""Bytes that wait for a slower reader, in bounded room."""


class Backlog:
    """`add` may land inside `take`, so the buffer changes by single calls only.

    After an overflow it takes nothing until it has been emptied. So the gap lies at its end, and
    no two frames are spliced into one.
    """

    def __init__(self, size_bytes: int) -> None:
        self.has_gap = False
        self.overflow_count = 0
        self._size_bytes = size_bytes
        # MicroPython keeps the room of an emptied bytearray, so `add` need not allocate.
        self._data = bytearray(size_bytes)
        self._data[:] = b""

    def add(self, data: bytes) -> bool:
        if not self.has_gap and len(self._data) + len(data) > self._size_bytes:
            self.has_gap = True
            self.overflow_count += 1
        if self.has_gap:
            return False
        self._data.extend(data)
        return True

    def take(self, max_bytes: int) -> bytes:
        if not self._data:
            return b""
        data = bytes(self._data[:max_bytes])
        self._data[: len(data)] = b""
        return data

    def has_reached_gap(self) -> bool:
        """Return True once, when all has been taken that came before lost bytes."""
        if not self.has_gap or self._data:
            return False
        self.has_gap = False
        return True
