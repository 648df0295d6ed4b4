"""An ESP32's RAM, which Python shares with the system. It stands in for the module `esp32`.

The sizes are those of a classic ESP32 without PSRAM, as measured on its MicroPython 1.26.1.
The heap grows by the rule of `gc_try_add_heap` in MicroPython's py/gc.c.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from soco_bms.app import App

_KB = 1024
_TOTAL_BYTES, _FIRST_AREA_BYTES = 234 * _KB, 56 * _KB
# The system's free RAM: one large block, and pieces that are no use to Python.
_LARGE_BYTES, _PIECES_BYTES, _LARGEST_PIECE_BYTES = 109 * _KB, 32 * _KB, 14 * _KB
# An allowance, not a measurement.
_MORE_ON_S3_BYTES = 100 * _KB
_RADIO_BYTES, _CONNECTION_BYTES = 31 * _KB, 4 * _KB
_CORE_KB, _GAUGE_KB, _WIRED_KB, _RADIO_KB, _AUTO_KB = 74, 46, 22, 54, 6
# What charge = "gauge" adds to a gauge.
_BEHIND_BMS_KB = 8


class Esp32Memory:
    """`panic_count` is how often NimBLE would have crashed the board for want of RAM."""

    def __init__(self, chip: str) -> None:
        more_bytes = _MORE_ON_S3_BYTES if chip == "esp32s3" else 0
        self.panic_count = 0
        self._total_bytes = _TOTAL_BYTES + more_bytes
        self._large_bytes, self._pieces_bytes = _LARGE_BYTES + more_bytes, _PIECES_BYTES
        self._heap_bytes, self._used_bytes = _FIRST_AREA_BYTES, 0
        self._has_radio = False

    @property
    def system_free_bytes(self) -> int:
        return self._large_bytes + self._pieces_bytes

    def idf_heap_info(self, capabilities: int) -> "list[tuple[int, int, int, int]]":
        largest_bytes = max(self._large_bytes, min(self._pieces_bytes, _LARGEST_PIECE_BYTES))
        return [(self._total_bytes, self.system_free_bytes, largest_bytes, 0)]

    def add_area(self, size_bytes: int) -> None:
        size_bytes = min(self._large_bytes, max(self._heap_bytes, size_bytes))
        self._large_bytes -= size_bytes
        self._heap_bytes += size_bytes

    def allocate(self, size_bytes: int) -> None:
        """For Python."""
        self._used_bytes += size_bytes
        while self._used_bytes > self._heap_bytes and self._large_bytes:
            self.add_area(0)

    def load(self, app: "App") -> None:
        """What the firmware holds once it has started."""
        source, size_kb = app.config["source"], _CORE_KB + _GAUGE_KB * bool(app.gauge)
        if "link" in source and (app.radio_pack or "bluetooth" not in source["link"]):
            size_kb += _RADIO_KB if app.radio_pack else _WIRED_KB
            size_kb += _AUTO_KB * (len(source["link"]["protocols"]) > 1)
            size_kb += _BEHIND_BMS_KB * bool(app.gauge and "gauge" in source["link"])
        self.allocate(max(size_kb * _KB - self._used_bytes, 0))

    def start_radio(self) -> None:
        if not self._has_radio and self._has_room(_RADIO_BYTES):
            from_pieces = min(self._pieces_bytes, _RADIO_BYTES)
            self._pieces_bytes -= from_pieces
            self._large_bytes -= _RADIO_BYTES - from_pieces
            self._has_radio = True

    def connect(self) -> None:
        self._has_room(_CONNECTION_BYTES)

    def _has_room(self, size_bytes: int) -> bool:
        self.panic_count += self.system_free_bytes < size_bytes
        return self.system_free_bytes >= size_bytes
