"""What a chip keeps over a reset, and what it says of the reason."""

POWER_ON, HARD, WATCHDOG, SOFT = 1, 2, 3, 5
# An ESP32 reports this as a power-on, but keeps its RTC memory.
BROWN_OUT = 9

_CHIP_ID = 0x40000000
_CHIP_IDS = {"rp2040": 0x20002927, "rp2350": 0x20004927}
_WATCHDOG_BASES = {"rp2040": 0x40058000, "rp2350": 0x400D8000}
_CONTROL, _REASON, _FIRST_SCRATCH, _SCRATCH_4, _LAST_SCRATCH = 0x00, 0x08, 0x0C, 0x1C, 0x28
_ENABLE_BIT, _TIMER_BIT, _FORCE_BIT = 1 << 30, 1, 2
_WAS_ENABLED_WORD = 0x6AB73121
_NEVER = float("inf")


class Resets:
    """Indexed by address, it is an rp2's `machine.mem32`. `due_ms` is when the watchdog bites."""

    def __init__(self, chip: str) -> None:
        self._chip = chip
        self.due_ms: float | None = None
        self.reset(POWER_ON)

    def reset(self, cause: int) -> None:
        self.cause = POWER_ON if cause == BROWN_OUT else cause
        if cause == POWER_ON:
            self.rtc_memory = b""
            self._registers: dict[int, int] = {}
        elif cause == HARD:
            self._registers.update({_REASON: _FORCE_BIT, _SCRATCH_4: 0})
        elif cause == WATCHDOG:
            self._registers[_REASON] = _TIMER_BIT
        if cause != SOFT:
            self.due_ms = None

    def enable(self) -> None:
        self._registers[_SCRATCH_4] = _WAS_ENABLED_WORD

    def __getitem__(self, address: int) -> int:
        if address == _CHIP_ID:
            return _CHIP_IDS[self._chip]
        offset = self._offset(address)
        if offset == _CONTROL:
            return 0 if self.due_ms in (None, _NEVER) else _ENABLE_BIT
        return self._registers.get(offset, 0)

    def __setitem__(self, address: int, word: int) -> None:
        offset = self._offset(address)
        if offset >= _FIRST_SCRATCH:
            self._registers[offset] = word
        elif (offset, word) == (_CONTROL, 0):
            self.due_ms = _NEVER
        else:
            raise ValueError("only stopping the watchdog is modelled")

    def _offset(self, address: int) -> int:
        offset = address - _WATCHDOG_BASES[self._chip]
        if not _CONTROL <= offset <= _LAST_SCRATCH:
            raise ValueError("that is no register of this chip's watchdog")
        return offset
