"""One ride of the whole firmware on the virtual board, with faults, and a judge of each poll."""

import errno
import json
import random
import tempfile
from contextlib import suppress
from pathlib import Path

from portable.support import printed
from soco_bms import _started
from soco_bms.flash import store
from soco_tools.sim._resets import POWER_ON
from soco_tools.sim.bike import Bike
from soco_tools.sim.board import VirtualBoard

from .bms import RadioBms, WiredBms
from .judge import Judge
from .mishaps import Channel, Tripwire
from .scenarios import GAUGE_V, GAUGED_V, configuration

_TICKS_PERIOD_MS = 1 << 30
_CHIPS = {"pico": "rp2040", "pico-w": "rp2040", "esp32": "esp32"}
_BYTE_MS = 10 / 9.6
_TRIPWIRE_MS = 3000


class _BikesWire:
    """What the simulated bike takes for its bench. Faults hit its polls of the battery."""

    def __init__(self, board, judge, polls):
        self.after, self.on_byte_sent = board.after, None
        self._board, self._judge, self._polls = board, judge, polls

    @property
    def now_ms(self):
        return self._board.now_ms

    def send(self, frame):
        if frame[:3] != b"\xc5\x5c\x5a":
            self._judge.note_frame(frame)
            return self._board.send(frame)
        parts = []
        self._polls.carry(frame, parts.append, parts.append)
        data = b"".join(parts) or bytes(0)
        self._judge.note_poll(self._board.send(data), data.endswith(frame))
        return self.now_ms + len(frame) * _BYTE_MS


class Ride:
    def __init__(self, scenario, wrap_after_ms, seed):
        config = configuration(scenario)
        self._folder = tempfile.TemporaryDirectory()
        Path(self._folder.name, "soco_config.json").write_text(json.dumps(config))
        chip, ticks_ms = _CHIPS.get(scenario.board, "esp32s3"), _TICKS_PERIOD_MS - wrap_after_ms
        self.board = board = VirtualBoard(chip, config["bus"]["uart"], ticks_ms)
        link, self._noise = config["source"]["link"], random.Random(seed)
        if scenario.is_by_radio:
            self.bms = RadioBms(board, scenario.make, self.note_fault, seed)
        else:
            self.bms = WiredBms(board, scenario.make, self.note_fault, link["uart"])
        if gauge := config["source"].get("gauge"):
            divider_v = GAUGED_V if scenario.is_gauged else GAUGE_V
            board.volts[gauge["pin"]] = divider_v / gauge["ratio"]
        self._de_pins = [
            part["de"] for part in (config["bus"], link) if part.get("de") is not None
        ]
        self.judge = Judge(board, scenario, self.bms, config["bus"]["de"], self._de_pins)
        self.polls = Channel(board.after, self.note_bus_fault)
        self.bike = Bike(_BikesWire(board, self.judge, self.polls))
        self.console = None
        self._flash_full_until_ms = self._tripwire_until_ms = 0
        store.open = self._open_on_flash

    def close(self):
        Tripwire.remove()
        vars(store).pop("open", None)
        _started.clear()
        self._folder.cleanup()

    def status(self):
        return printed(self.console.status) or repr(self.console)

    def run(self, duration_ms):
        end_ms = self.board.now_ms + duration_ms
        while self.board.now_ms < end_ms and not self.judge.breaches:
            # What a tick raises on its way in is printed, and the timer goes on.
            with suppress(KeyboardInterrupt, MemoryError):
                self.board.run(min(end_ms - self.board.now_ms + 0.001, 250))
            self.judge.look_at_board()
            if self.board.now_ms > self._tripwire_until_ms:
                Tripwire.remove()

    def note_fault(self, duration_ms=0):
        """The pack's charge moves on as it ends, so a value from before it is not the truth."""
        self.judge.note_fault(duration_ms)
        self.board.after(duration_ms, self.bms.use_some_charge)

    def note_bus_fault(self, duration_ms=0):
        self.judge.note_deafness(duration_ms)
        self.note_fault(duration_ms)

    def power_on(self):
        self.note_bus_fault()
        self.console = self.board.boot(self._folder.name)

    def cut_power(self, duration_ms):
        Tripwire.remove()
        self.note_bus_fault(duration_ms)
        _started.clear()
        self.board.set_timer(0, None)
        self.board._resets.reset(POWER_ON)
        self.bms.lose_board()
        self.board.run(duration_ms)

    def pause_from_repl(self, stop, go_on, duration_ms):
        Tripwire.remove()
        self.note_bus_fault(duration_ms)
        printed(getattr(self.console, stop))
        self.run(duration_ms)
        Tripwire.remove()
        self.note_bus_fault()
        getattr(self.console, go_on)()

    def raise_in_firmware(self, error, part, skipped_lines):
        def note(place):
            self.judge.notes.append(f"{self.board.now_ms:.0f} ms: {error!r} at {place}")
            self.note_bus_fault()

        self._tripwire_until_ms = self.board.now_ms + _TRIPWIRE_MS
        Tripwire(error, part, skipped_lines, note)

    def make_noise(self, is_on_bus, duration_ms, gap_ms):
        deliver = self.board.bus.deliver if is_on_bus else self.bms.add_noise
        (self.note_bus_fault if is_on_bus else self.note_fault)(duration_ms)
        for at_ms in range(0, duration_ms, gap_ms):
            data = self._noise.randbytes(self._noise.randint(1, 4))
            # After a poll that has lost only its last byte, this one would make it a whole poll.
            data = data.lstrip(b"\r") if is_on_bus else data
            self.board.after(at_ms, lambda data=data: deliver(data))

    def echo_replies(self, duration_ms):
        self.note_bus_fault(duration_ms)
        self.board.bus.echoes = True
        self.board.after(duration_ms, lambda: setattr(self.board.bus, "echoes", False))

    def fill_flash(self, duration_ms):
        """No fault for the bike: it must be told the truth all the while."""
        self._flash_full_until_ms = self.board.now_ms + duration_ms

    def set_speed(self, speed_raw):
        self.bike.controller = self.bike.controller._replace(speed_raw=speed_raw)

    def _open_on_flash(self, path, mode):
        if "w" in mode and self.board.now_ms < self._flash_full_until_ms:
            raise OSError(errno.ENOSPC, "the flash is full")
        return open(path, mode)
