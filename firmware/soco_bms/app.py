"""Puts the emulator on a board: opens the hardware and starts the tasks."""

import gc
import sys

from . import clock, health, sources
from ._blinking import blink
from ._errors import in_words
from ._modules import unload_all_but
from ._watchdog import Watchdog
from .bus import Bus
from .emulator import Emulator
from .flash.guard import guard
from .hardware import Hardware
from .instruments.delays import ReplyDelays
from .scheduler import TICK_MS, Scheduler
from .sources._unstarted import Unstarted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from machine import I2C, UART

    from .flash.guard import GuardedFlash
    from .flash.store import Store
    from .indicators import Display
    from .instruments.tap import Tap
    from .radio.adapter import Radio
    from .radio.led import RadioLed
    from .scheduler import Pause, Work
    from .shapes.config import BoardConfig
    from .sources.gauge import GaugeSource
    from .sources.radio_pack import RadioPackSource
    from .tracking.feeds import Feed

    T = TypeVar("T")

_TRIES = 2
_HOUSEKEEPING_MS = 200
_COLLECT_MS = 260
_IDLE_COLLECT_MS = 1000
_FREE_TIME_CHECK_MS = 60
_BUS_STALLED_MS = 1000
# A gauge that fears a cut-off must be saved after the very next poll.
_SAVE_CHECK_MS, _SAVE_WAIT_MS = 100, 15
_KEEPS_RESETTING = "the radio is left off, as the board kept restarting; bms.connect() tries it"


def _answers(i2c: "I2C", address: int) -> bool:
    try:
        # Its backlight, and no more.
        i2c.writeto(address, b"\x08")
    except OSError:
        return False
    return True


class App:
    def __init__(
        self,
        config: "BoardConfig",
        watchdog: "Watchdog | None" = None,
        radio: "Radio | None" = None,
    ) -> None:
        self.config = config
        self.watchdog = watchdog or Watchdog()
        self.is_running = False
        self._hardware = hardware = Hardware(config["port"])
        # First of all: a soft reset leaves DE as it was, and high jams the bus.
        self._de = hardware.de_pin(config["bus"])
        for pin in config["hold_high"]:
            hardware.output(pin, 1)
        # Before the sources, which may leave no RAM for its buffers.
        self._uart: UART | None = hardware.uart(config["bus"])
        self.emulator = Emulator(config)
        self.reply_delays = ReplyDelays()
        self.gauge: GaugeSource | None = None
        self.radio_pack: RadioPackSource | None = None
        self.display: Display | None = None
        self._radio = radio and self._adopted(radio)
        self._radio_led: RadioLed | None = None
        self._set_led: Callable[[bool], None] | None = None
        self._flash: GuardedFlash | None = None
        self._work: list[tuple[str, Work]] = [
            ("housekeeping", self._keep_house),
            ("memory", self._collect_garbage),
        ]
        self._stores: list[Store] = []
        self._root = "/"
        # Why each part that is missing could not start.
        self._failures: dict[str, Exception] = {}
        self._open_sources()
        self._attempt("the display", self._open_display)
        self._attempt("the LED", self._open_led)

    def remember(self, root: str) -> None:
        """Before `start`: let the sources recall their files there, and keep those up to date."""
        self._root = root
        for feed in self.emulator.feeds:
            store = self._attempt("saving", feed.source.remember, root)
            if store:
                self._stores.append(store)
                if store.problem:
                    self.emulator.events.add(store.problem)
        if self._stores:
            self._work.append(("saving", self._save))

    def start(self) -> None:
        config, emulator = self.config["bus"], self.emulator
        try:
            emulator.keep_time(clock.ticks_ms())
            emulator.read_source(emulator.feeds[0], clock.ticks_ms())
        except Exception as error:
            emulator.events.add_error("first reading", error)
        self._flash = self._attempt("the flash's guard", guard, self._restart_timer)
        # Or the boot's garbage would force a collection in some poll. A pack answers meanwhile.
        gc.collect()
        # After `stop` the owner may have used it, so only the first start takes it as it is.
        uart, self._uart = self._uart or self._hardware.uart(config), None
        is_flush_exact = self._hardware.is_flush_exact
        responder, min_delay_us = emulator.responder, config["min_delay_us"]
        self._bus = Bus(uart, self._de, responder, min_delay_us, is_flush_exact, self.reply_delays)
        self._scheduler = Scheduler(self._bus, self._work, emulator.events, self._flash)
        self._tick = self._scheduler.tick
        if self.config["watchdog"]:
            self.watchdog.arm()
        self._bus.discard_waiting()
        # Kept, because collecting a timer cancels it.
        self._timer = self._hardware.timer(TICK_MS, self._tick)
        self.is_running = True

    def radio(self) -> "Radio":
        """It may not have started yet. Raises ImportError on a board that has none."""
        if self._radio is None:
            from .radio.adapter import Radio

            if self.config["port"] == "esp32":
                from ._heap import has_room_for_radio

                self._radio = self._adopted(Radio(self._may_block, has_room_for_radio))
            else:
                self._radio = self._adopted(Radio(self._may_block))
        return self._radio

    def start_radio(self) -> None:
        """After `start`, so that a fallback answers meanwhile, and never in a tick."""
        if self.radio_pack:
            self._attempt("the radio", self._start_radio)

    def watch(self, tap: "Tap | None") -> None:
        self._bus.tap = tap

    def wait_until_free(self) -> None:
        """For the REPL, before a call that no tick can land in."""
        clock.wait_for(self._may_block)

    def stop(self) -> None:
        if not self.is_running:
            return
        self.is_running = False
        self.watchdog.rest()
        self._timer.deinit()
        self._bus.release()
        self._scheduler.close()
        self.emulator.state = health.STOPPED
        if self.display:
            self.display.stop()
        if self.radio_pack:
            self.radio_pack.reader.stop()
        if self._set_led:
            self._set_led(False)

    def _adopted(self, radio: "Radio") -> "Radio":
        radio._may_block = self._may_block
        if not self.watchdog.allows_radio:
            radio.problem, radio._code = _KEEPS_RESETTING, "left_off"
        return radio

    def _restart_timer(self) -> None:
        """It must not allocate: a file's finaliser can get here, in the middle of a collection."""
        if self.is_running:
            self._timer.init(mode=self._timer.PERIODIC, period=TICK_MS, callback=self._tick)

    def _attempt(self, part: str, action: "Callable[..., T]", *arguments: object) -> "T | None":
        """Twice, and then the ride goes on without that part."""
        for _ in range(_TRIES):
            try:
                return action(*arguments)
            except Exception as error:
                failure = error
                gc.collect()
        self._failures[part] = failure
        self.emulator.events.add_error(part + " could not start", failure)
        return None

    def _open_sources(self) -> None:
        config, emulator = self.config["source"], self.emulator
        controller, tell = emulator.responder.controller, emulator.events.add
        parts = sources.Parts(self._hardware, controller, self._is_free_time, self.radio, tell)
        names = sources.names_in(config)
        # The fallback first, so that it is not the one for which there is no room.
        opened = [self._open_source(name, parts) for name in reversed(names)]
        if "link" in config and "gauge" in config["link"]:
            # By its name, or `build` would take the gauge along for every configuration.
            name = "soco_bms.sources._charge"
            self._attempt(
                "the gauge behind the BMS",
                lambda: __import__(name, None, None, ["open_source"]).open_source(self, opened),
            )
        for task_name in ("source", "fallback")[: len(names)]:
            emulator.add_source(opened.pop())
            self._work.append((task_name, self._follower(emulator.feeds[-1])))

    def _open_source(self, name: str, parts: sources.Parts) -> sources.Source:
        config = self.config["source"]
        if name == sources.RADIO_PACK and self.config["port"] == "esp32":
            from ._heap import TOO_SMALL, fits_beside_radio

            if not fits_beside_radio(config):
                return Unstarted(config, name, TOO_SMALL, "too_small")
        loaded, part = set(sys.modules), "the source " + name
        source = self._attempt(part, sources.open_named, name, config, parts)
        if source is None:
            # The other source may need the RAM of what got half way.
            unload_all_but(loaded)
            failure = self._failures.pop(part)
            code = "no_memory" if isinstance(failure, MemoryError) else "failed"
            return Unstarted(config, name, in_words(failure), code)
        if name == sources.GAUGE:
            self.gauge = source  # type: ignore[assignment]
        elif name == sources.RADIO_PACK:
            self.radio_pack = source  # type: ignore[assignment]
        return source

    def _open_display(self) -> None:
        if config := self.config["display"]:
            hardware = self._hardware
            i2c = hardware.i2c(config)
            # The radio needs the RAM of this code then, unless a display does.
            is_tight = self.radio_pack and (self.gauge or hardware._is_classic_esp32)
            if is_tight and not any(_answers(i2c, address) for address in config["addresses"]):
                return
            from .indicators import Display

            self.display = Display(i2c, config["addresses"], self.emulator, self._free_time)
            self._work.append(("display", self.display.run))

    def _open_led(self) -> None:
        config = self.config
        if config["led"]:
            self._set_led = set_led = self._hardware.led(config["led"])
            self._work.append(("led", lambda pause: blink(set_led, self.emulator, pause)))
        # Starting the radio chip for its LED alone would hold back the first reply.
        if self.radio_pack and "has_radio_led" in config and config["has_radio_led"]:
            from .radio.led import RadioLed

            self._radio_led = led = RadioLed(self.emulator, self.radio().may_call)
            self._set_led = led.set
            self._work.append(("led", led.run))

    def _start_radio(self) -> None:
        # An ESP32 has had its first try.
        for _ in range(_TRIES if self.config["port"] == "rp2" else _TRIES - 1):
            if self.watchdog.allows_radio:
                self.radio().start()
        if problem := self.radio().problem:
            self.emulator.events.add("Bluetooth: " + problem)
        elif self._radio_led:
            self._radio_led.start(self._hardware.radio_led)

    def _follower(self, feed: "Feed") -> "Work":
        async def follow(pause: "Pause") -> None:
            while True:
                self.emulator.read_source(feed, clock.ticks_ms())
                await pause(feed.source.period_ms)

        return follow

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
            is_polled = self.emulator.responder.health.polled_ms is not None
            await pause(_COLLECT_MS if is_polled else _IDLE_COLLECT_MS)
            await self._free_time(pause)
            # It closes forgotten files, and so writes to the flash.
            if not (self._flash and self._flash.is_busy):
                gc.collect()

    async def _save(self, pause: "Pause") -> None:
        health = self.emulator.responder.health
        while True:
            await pause(_SAVE_CHECK_MS)
            for store in self._stores:
                while store.is_due:
                    if health.is_just_polled(clock.ticks_ms()):
                        store.save()
                    await pause(_SAVE_WAIT_MS)

    async def _free_time(self, pause: "Pause") -> None:
        await pause(_FREE_TIME_CHECK_MS)
        while not self._is_free_time():
            await pause(_FREE_TIME_CHECK_MS)

    def _may_block(self) -> bool:
        """For up to 300 ms. While there is nothing to tell the bike, that costs no reply."""
        emulator = self.emulator
        if not self.is_running or emulator.battery.told is None:
            return True
        return emulator.responder.health.is_just_polled(clock.ticks_ms())

    def _is_free_time(self) -> bool:
        return self.emulator.responder.health.is_free_time(clock.ticks_ms())
