"""The firmware's responder on a USB-RS485 adapter."""

import time
from collections.abc import Callable

from soco_bms import clock, fields
from soco_bms.emulator import Emulator
from soco_bms.frames import BAUD_RATE
from soco_bms.sources.fixed import FixedSource

from .config.resolve import emulator_config
from .config.schema import Config
from .ports import Port

Say = Callable[[str], None]


def emulate(port_name: str, config: Config, overrides: dict[str, float], say: Say) -> None:
    """Runs until Ctrl-C. A computer has no knobs, so their fields keep fixed values."""
    whole = fields.check_values(overrides)
    config = config.model_copy(update={"values": config.values | whole})
    resolved = emulator_config(config)
    emulator = Emulator(resolved, FixedSource(resolved["source"]))
    emulator.battery.set(whole)
    with Port(port_name, BAUD_RATE) as port:
        emulator.read_source(clock.ticks_ms())
        _introduce(emulator, port_name, say)
        try:
            _serve(emulator, port, config.bus.min_delay_ms / 1000, say)
        finally:
            counts = emulator.responder.counts
            say(", ".join(f"{name} {count}" for name, count in counts.items() if count) or "idle")


def _introduce(emulator: Emulator, port_name: str, say: Say) -> None:
    told = emulator.battery.told
    if told:
        shown = (
            f"{name}={told.values[name]}"
            + " (default)" * (emulator.source.origin(name) == "default")
            for name in fields.NAMES[:3]
        )
        say(f"The bike is told {', '.join(shown)}")
        for note in fields.consequences(told.values):
            say(f"Note: {note}")
    say(f"Answering on {port_name}; Ctrl-C ends it")


def _serve(emulator: Emulator, port: Port, min_delay_s: float, say: Say) -> None:
    responder = emulator.responder
    drained_ms = clock.ticks_ms()
    last_event = None
    while True:
        # Taken before the read: if this process is held up, the request counts as old.
        after_ms, drained_ms = drained_ms, clock.ticks_ms()
        responder.receive(port.read(), after_ms, clock.ticks_ms())
        if responder.is_asked:
            time.sleep(min_delay_s)
            responder.receive(port.read_waiting(), drained_ms, clock.ticks_ms())
            if reply := responder.take_reply(clock.ticks_ms()):
                port.write(reply)
        emulator.read_source(clock.ticks_ms())
        emulator.keep_time(clock.ticks_ms())
        events = emulator.events.recent()
        if events and events[-1] != last_event:
            last_event = events[-1]
            say(last_event.text.capitalize())
