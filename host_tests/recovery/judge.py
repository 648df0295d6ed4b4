"""Holds each poll of a ride to the invariants. It reads the wires without the firmware's codec."""

import struct

from .faults import LATEST_MS

PROMISED_MS = 10_000
# The fallbacks' values. No BMS here has these voltages, so a reply shows where it came from.
_FIXED_TOLD = (41, 5, 25, 0)
GAUGE_V = 63.767
# The Daly's voltage, which is near 63 % on the gauge's curve.
GAUGED_V = 66
_GAUGED_PCT = range(57, 69)
# The default hold_s, for a reply that was as late as any is, after a FoxESS's longer round.
_OLDEST_MS = 10_000 + LATEST_MS + 3000
_EARLIEST_REPLY_MS, _LATEST_REPLY_MS, _JUDGED_AFTER_MS = 0.7, 52, 75
_REPLY_START, _REPLY_BYTES, _BYTE_MS = b"\xb6\x6b\xaa\x5a\x0a", 17, 10 / 9.6
_LONGEST_DE_MS = _REPLY_BYTES * _BYTE_MS + 2
_CONTROLLER_REPLY = b"\xb6\x6b\xaa\xda"
_DEFAULT_C = 25
_WATCHDOG_MS = 8000
# 2.8 km/h.
_MOVING_RAW = 100
# A board that hears nothing of the controller may go by its last word for 2 s, or 3 rounds.
_STALE_SPEED_MS = 2400
_USUAL_PERIOD_MS = 358


def xor_of(data):
    result = 0
    for byte in data:
        result ^= byte
    return result


class Judge:
    """`breaches` gathers what it finds, since the firmware would swallow an exception."""

    def __init__(self, board, setup, true_told, bms, de_pins):
        self.breaches = []
        self.last_fault_end_ms = self.longest_recovery_ms = 0
        self.poll_count = self.charging_count = 0
        self.period_ms = _USUAL_PERIOD_MS
        self._board = board
        self._fallback = setup["fallback"]
        self._is_gauged = setup["is_gauged"]
        self._true_told = true_told
        self._bms = bms
        self._bus_de = setup["config"]["bus"]["de"]
        self._de_pins = de_pins
        self._asked_ms = self._de_rose_ms = self._moving_since_ms = None
        self._may_miss_until_ms = 0
        self._may_starve_until_ms = 0
        self._sent = []
        board.on_byte_sent = self._hear
        board.on_pin = self._see_pin

    def note_fault(self, duration_ms):
        self.last_fault_end_ms = max(self.last_fault_end_ms, self._board.now_ms + duration_ms)

    def note_missed_frames(self, duration_ms):
        """The board may miss some of the bike's frames."""
        self._may_miss_until_ms = max(
            self._may_miss_until_ms, self._board.now_ms + duration_ms + self.period_ms + 42
        )

    def note_burst_error(self):
        """A reset is the right answer to errors without end, so the watchdog counts from here."""
        self._may_starve_until_ms = self._board.now_ms + _WATCHDOG_MS

    def note_frame(self, frame):
        self._asked_ms = None
        if frame.startswith(_CONTROLLER_REPLY):
            if int.from_bytes(frame[8:10], "big") < _MOVING_RAW:
                self._moving_since_ms = None
            elif self._moving_since_ms is None:
                self._moving_since_ms = self._board.now_ms

    def note_poll(self, end_ms, is_whole):
        self._asked_ms, self._sent = end_ms if is_whole else None, []
        self._board.after(end_ms - self._board.now_ms + _JUDGED_AFTER_MS, self._judge_poll)

    def check_board(self):
        """Check the DE pins and the watchdog. Call it between ticks."""
        board = self._board
        self._require(not any(map(board.pins.get, self._de_pins)), "DE is left high")
        due_ms = board.watchdog_due_ms
        is_fed = due_ms is None or max(due_ms, self._may_starve_until_ms) > board.now_ms
        self._require(is_fed, "the watchdog would have reset the board")

    def _require(self, condition, breach):
        if not condition:
            self.breaches.append(f"{breach} (at {self._board.now_ms:.0f} ms)")
        return condition

    def _see_pin(self, pin, is_high):
        if pin == self._bus_de and is_high:
            self._de_rose_ms = self._board.now_ms
            self._require(self._is_our_turn(self._board.now_ms + 1), "DE is raised out of turn")
        elif pin == self._bus_de and self._de_rose_ms is not None:
            held_ms = self._board.now_ms - self._de_rose_ms
            self._require(held_ms < _LONGEST_DE_MS, f"DE is held for {held_ms:.1f} ms")

    def _is_our_turn(self, start_ms):
        if self._asked_ms is None or self._sent:
            return False
        return _EARLIEST_REPLY_MS <= start_ms - self._asked_ms <= _LATEST_REPLY_MS

    def _hear(self, start_ms, byte):
        if len(self._sent) % _REPLY_BYTES == 0:
            self._require(self._is_our_turn(start_ms), "a transmission out of turn")
            self._require(self._board.pins.get(self._bus_de, True), "a reply with DE low")
        self._sent.append(byte)

    def _judge_poll(self):
        self.poll_count += 1
        reply, told = bytes(self._sent), None
        if reply:
            is_sound = reply.startswith(_REPLY_START) and reply[-2:] == bytes(
                [xor_of(reply[4:-2]), 0x0D]
            )
            if not self._require(is_sound, f"a broken reply, {reply.hex()}"):
                return
            told = struct.unpack_from("BBbb", reply, 5)
            self._require(self._was_given(told), f"a reading that the source did not give, {told}")
            self._judge_flag(is_charging=reply[14] == 1)
        self._judge_truth(told)

    def _judge_truth(self, told):
        voltage_v, temp_c, current_a = self._true_told
        true_pcts = _GAUGED_PCT if self._is_gauged else [self._bms.soc_pct]
        truths = [(voltage_v, soc_pct, temp_c, current_a) for soc_pct in true_pcts]
        self._judge_promise(told, told in truths)

    def _judge_promise(self, told, is_true):
        if not is_true:
            # On a slow bus the radio waits longer for its turns.
            slower_ms = self.period_ms - _USUAL_PERIOD_MS
            fault_free_ms = self._board.now_ms - _JUDGED_AFTER_MS - self.last_fault_end_ms
            self.longest_recovery_ms = max(self.longest_recovery_ms, fault_free_ms - slower_ms)
            words = f"{fault_free_ms:.0f} ms after the last fault, the bike is told {told}"
            self._require(fault_free_ms < PROMISED_MS + slower_ms, "the promise: " + words)

    def _was_given(self, told):
        voltage_v, soc_pct, temp_c, current_a = told
        true_told = self._true_told
        # The frame cannot say "unknown", so a temperature that is not known is the default.
        if (voltage_v, true_told[1] if temp_c == _DEFAULT_C else temp_c, current_a) == true_told:
            if self._is_gauged and soc_pct in _GAUGED_PCT:
                return True
            return self._is_recent_charge(soc_pct)
        return self._is_fallbacks(told)

    def _is_recent_charge(self, soc_pct):
        return self._board.now_ms - self._bms.given_ms.get(soc_pct, -1e9) < _OLDEST_MS

    def _is_fallbacks(self, told):
        voltage_v, soc_pct = told[:2]
        if self._fallback == "gauge":
            # That is the middle of its cells' curve.
            return voltage_v == round(GAUGE_V) and 45 <= soc_pct <= 55
        return self._fallback == "fixed" and told == _FIXED_TOLD

    def _judge_flag(self, is_charging):
        self.charging_count += is_charging
        if is_charging and self._moving_since_ms is not None:
            now_ms = self._board.now_ms
            may_not_know = (
                self._moving_since_ms < self._may_miss_until_ms
                and now_ms - self._moving_since_ms < max(_STALE_SPEED_MS, 3 * self.period_ms)
            )
            self._require(may_not_know, "the charging flag while moving")
