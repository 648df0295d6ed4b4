"""The firmware's responder on a USB-RS485 adapter, with fixed values or bridging a pack."""

import time
from collections.abc import Callable
from contextlib import ExitStack

from soco_bms import clock, fields
from soco_bms.emulator import Emulator
from soco_bms.frames import BAUD_RATE
from soco_bms.sources import Source
from soco_bms.sources._bms_gauge import BmsGauge
from soco_bms.sources.pack import PackSource

from ..._basics.advice import command
from ..._basics.errors import UserError
from ..._bike.config.resolve import emulator_config
from ..._bike.config.schema import Config
from ..._bike.config.sources import kind_of
from ...capture._probes import probe_notes
from ..ports import PackAdapter, Port

Say = Callable[[str], None]

# Long enough for any BMS to have listed its probes.
_PROBE_LOOK_MS = 5000


def emulate(
    port_name: str,
    pack_port_name: str | None,
    config: Config,
    overrides: dict[str, float],
    say: Say,
) -> None:
    """Runs until Ctrl-C. A computer has no knobs, so their fields keep fixed values."""
    if config.link.bluetooth and kind_of(config.source.type) == "pack":
        raise UserError(
            "link.bluetooth needs a board's radio. Take that line out and wire the BMS to "
            f"--pack-port, or set up a board:\n  {command('setup')}"
        )
    whole = fields.check_values(overrides)
    resolved = emulator_config(config.model_copy(update={"values": config.values | whole}))
    source, (kind, *fallback) = resolved["source"], resolved["source"]["kinds"]
    if kind == "gauge":
        raise UserError(
            "the gauge needs a board's ADC. This tells how to run it over a log instead:\n"
            f"  {command('gauge', '--help')}"
        )
    if kind == "own":
        raise UserError('the source "own" needs a board that runs your program')
    if kind == "pack" and not pack_port_name:
        raise UserError(f'the source is "{config.source.type}": give its port with --pack-port')
    emulator = Emulator(resolved)
    emulator.battery.set(whole)
    with ExitStack() as ports:
        if pack_port_name:
            pack_port = ports.enter_context(PackAdapter(pack_port_name, BAUD_RATE))
            pack = PackSource(source, pack_port, emulator.responder.controller)
            emulator.add_source(pack)
            if "gauge" in source["link"]:
                pack.gauge = BmsGauge(source["link"]["gauge"], emulator.responder.controller, None)
                say("Note: on a computer the gauge keeps nothing, so it starts from the voltage")
        if kind != "pack" or fallback == ["fixed"]:
            emulator.add_source(Source(source))
        elif fallback:
            say(f"Note: a computer has no {fallback[0]}, so there is no fallback")
        port = ports.enter_context(Port(port_name, BAUD_RATE))
        _read_sources(emulator)
        _introduce(emulator, say)
        try:
            say(f"Answering on {port_name}; Ctrl-C ends it")
            _serve(emulator, port, config.bus.min_delay_ms / 1000, say)
        finally:
            counts = emulator.responder.counts
            say(", ".join(f"{name} {count}" for name, count in counts.items() if count) or "idle")


def _introduce(emulator: Emulator, say: Say) -> None:
    if told := emulator.battery.told:
        shown = (
            f"{name}={told.values[name]}"
            + " (default)" * (emulator.source.origin(name) == "default")
            for name in fields.NAMES[:3]
        )
        say(f"The bike is told {', '.join(shown)}")
    for note in fields.consequences(told.values if told else emulator.battery.overrides):
        say(f"Note: {note}")


def _read_sources(emulator: Emulator) -> None:
    for feed in emulator.feeds:
        emulator.read_source(feed, clock.ticks_ms())
    emulator.keep_time(clock.ticks_ms())


def _serve(emulator: Emulator, port: Port, min_delay_s: float, say: Say) -> None:
    responder = emulator.responder
    drained_ms = clock.ticks_ms()
    said_events = emulator.events.recent()
    looked_ms, said_notes = drained_ms, list[str]()
    while True:
        # Taken before the read: if this process is held up, the request counts as old.
        after_ms, drained_ms = drained_ms, clock.ticks_ms()
        responder.receive(port.read(), after_ms, clock.ticks_ms())
        if responder.is_asked:
            time.sleep(min_delay_s)
            responder.receive(port.read_waiting(), drained_ms, clock.ticks_ms())
            if reply := responder.take_reply(clock.ticks_ms()):
                port.write(reply)
        _read_sources(emulator)
        events = emulator.events.recent()
        for event in events:
            if event not in said_events:
                say(event.text[0].upper() + event.text[1:])
        said_events = events
        if clock.age_ms(looked_ms, drained_ms) > _PROBE_LOOK_MS:
            looked_ms = drained_ms
            for note in probe_notes(emulator.feeds[0].source.details()):
                if note not in said_notes:
                    said_notes.append(note)
                    say(f"Note: {note}")
