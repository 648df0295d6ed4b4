"""The firmware's core: it opens the bike's bus, and runs the tasks that its parts bring."""

import gc

from . import clock, health
from ._modules import load
from ._parts import Hooks
from ._watchdog import Watchdog
from .bus import Bus
from .emulator import Emulator
from .flash.guard import guard
from .instruments.delays import ReplyDelays
from .scheduler import TICK_MS, Scheduler

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .instruments.tap import Tap
    from .scheduler import Pause
    from .shapes.config import BoardConfig

_HOUSEKEEPING_MS = 200
_COLLECT_MS = 260
_IDLE_COLLECT_CHECKS = 12
_FREE_TIME_CHECK_MS = 60
_BUS_STALLED_MS = 1000


class App:
    # The folder of the board's files.
    root = "/"
    # Parts publish themselves here. The core does not use these.
    gauge: "Any" = None
    radio_pack: "Any" = None
    display: "Any" = None
    recorder: "Any" = None

    def __init__(
        self,
        config: "BoardConfig",
        watchdog: "Watchdog | None" = None,
        radio: "Any" = None,
        has_extras: bool = True,
    ) -> None:
        """Without `has_extras`, it attaches only the parts that the replies need."""
        self.config = config
        self.watchdog = watchdog or Watchdog()
        self.is_running = False
        # Not kept, so that its code can leave the RAM after the boot.
        hardware = load("hardware").Hardware(config["port"])
        # First of all: a soft reset leaves DE as it was, and high jams the bus.
        self._de = hardware.de_pin(config["bus"])
        for pin in config["hold_high"]:
            hardware.output(pin, 1)
        # Before the parts, which may leave no RAM for its buffers.
        self._uart = hardware.uart(config["bus"])
        self.board_id = hardware.board_id()
        self.emulator = Emulator(config)
        self.reply_delays = ReplyDelays()
        self.hooks = Hooks(self.emulator.events, radio)
        load("_parts.table").attach_all(self, hardware, needed=True, extras=has_extras)
        self.hooks.add_task("housekeeping", self._keep_house)
        self.hooks.add_task("memory", self._collect_garbage)

    def remember(self, root: str) -> None:
        """Before `start`: let the parts recall their files there, and keep those up to date."""
        self.root = root
        self.hooks.run_once(self.hooks.on_remember, root)

    def start(self) -> None:
        config = self.config["bus"]
        emulator = self.emulator
        hardware = load("hardware").Hardware(self.config["port"])
        self._flash = self.hooks.attempt(("part", "guard"), guard, self._restart_timer)
        # After `stop` the owner may have used it, so only the first start takes it as it is.
        uart = self._uart or hardware.uart(config)
        self._uart = None
        timing = config["min_delay_us"], hardware.is_flush_exact, self.reply_delays
        self._bus = Bus(uart, self._de, emulator.responder, *timing)
        self.scheduler = Scheduler(self._bus, self.hooks.tasks, emulator.events, self._flash)
        self._tick = self.scheduler.tick
        emulator.keep_time(clock.ticks_ms())
        self.scheduler.run_next()
        # Or the boot's garbage would force a collection in some poll. A pack answers meanwhile.
        gc.collect()
        if self.config["watchdog"]:
            self.watchdog.arm()
        self._bus.discard_waiting()
        # Kept, because collecting a timer cancels it.
        self._timer = hardware.timer(TICK_MS, self._tick)
        self.is_running = True

    def start_radio(self) -> None:
        """After `start`, and never in a tick: start the parts that block, such as the radio."""
        self.hooks.run_once(self.hooks.after_start)

    def radio(self) -> "Any":
        """Return the radio, which may not have started yet. Raises ImportError without one."""
        return load("_parts.radio").radio_of(self)

    def stop(self) -> None:
        if self.is_running:
            self.is_running = False
            self.watchdog.rest()
            self._timer.deinit()
            self._bus.release()
            self.scheduler.close()
            self.emulator.state = health.STOPPED
            for stop in self.hooks.on_stop:
                stop()

    def watch(self, tap: "Tap | None") -> None:
        self._bus.tap = tap

    def may_block(self) -> bool:
        """Whether a call of up to 300 ms would cost no reply now."""
        if not self.is_running or self.emulator.battery.told is None:
            return True
        return self.emulator.responder.health.is_just_polled(clock.ticks_ms())

    def wait_until_free(self) -> None:
        """Wait at the REPL until `may_block`, before a call that no tick can land in."""
        clock.wait_for(self.may_block)

    def is_free_time(self) -> bool:
        return self.emulator.responder.health.is_free_time(clock.ticks_ms())

    async def free_time(self, pause: "Pause") -> None:
        """Wait in a task until no poll can be near."""
        await pause(_FREE_TIME_CHECK_MS)
        while not self.is_free_time():
            await pause(_FREE_TIME_CHECK_MS)

    def _restart_timer(self) -> None:
        # It must not allocate: a file's finaliser can get here, in the middle of a collection.
        if self.is_running:
            self._timer.init(mode=self._timer.PERIODIC, period=TICK_MS, callback=self._tick)

    async def _keep_house(self, pause: "Pause") -> None:
        while True:
            now_ms = clock.ticks_ms()
            self.emulator.keep_time(now_ms)
            if clock.age_ms(self._bus.drained_ms, now_ms) < _BUS_STALLED_MS:
                self.watchdog.feed(self.emulator.events.uptime_s)
            await pause(_HOUSEKEEPING_MS)

    async def _collect_garbage(self, pause: "Pause") -> None:
        """Collect before the heap forces it, which could be in the middle of a request."""
        while True:
            await pause(_COLLECT_MS)
            # An idle bus waits longer, until its first poll: a BMS and the gauge soon fill a heap.
            for _ in range(_IDLE_COLLECT_CHECKS):
                if self.emulator.responder.health.polled_ms is None:
                    await pause(_FREE_TIME_CHECK_MS)
            await self.free_time(pause)
            # It closes forgotten files, and so writes to the flash.
            if not (self._flash and self._flash.is_busy):
                gc.collect()
