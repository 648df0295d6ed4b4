"""The part that starts the radio for a BMS, and a Pico W's LED with it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..app import App
    from ..hardware import Hardware


def radio_of(app: "App") -> "Any":
    """Return the board's one radio, which may not have started yet."""
    radio = app.hooks.radio
    if radio is None:
        from ..radio.adapter import Radio

        if app.config["port"] == "esp32":
            from .._heap import has_room_for_radio

            radio = Radio(app.may_block, has_room_for_radio)
        else:
            radio = Radio(app.may_block)
        app.hooks.radio = radio
    radio.may_block = app.may_block
    if not (app.watchdog.allows_radio or radio.ble or radio.failure):
        radio.failure = ("left_off",)
    return radio


def attach(app: "App", hardware: "Hardware") -> None:
    source: Any = app.emulator.feeds[0].source
    if not hasattr(source, "reader"):
        return
    radio = radio_of(app)
    app.radio_pack = source
    app.hooks.on_stop.append(source.reader.stop)
    app.hooks.on_short_of_ram.append(source.reader.make_room)
    if hardware.is_classic_esp32 and app.config["watchdog"]:
        from .._heap import restart_if_short

        app.hooks.add_task("memory", restart_if_short, source.reader, app.emulator.battery)
    led = None
    # Only beside a BMS, since starting the radio chip for the LED would delay the first reply.
    if app.config.get("has_radio_led"):
        from ..radio.led import RadioLed

        led = RadioLed(app.emulator, radio.may_call)
        app.hooks.add_task("led", led.run)
        app.hooks.on_stop.append(led.stop)

    def start() -> None:
        # An ESP32 has had its first try before the core.
        for _ in range(2 if app.config["port"] == "rp2" else 1):
            if app.watchdog.allows_radio:
                radio.start()
        if radio.failure:
            app.emulator.events.add(("bluetooth", radio.failure))
        elif led:
            led.start(hardware.radio_led)

    # After the bus, so that a fallback answers meanwhile.
    app.hooks.after_start.append(("radio", start))
