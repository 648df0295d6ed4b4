"""The part that keeps the display up to date."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

    from ..app import App
    from ..hardware import Hardware

_BACKLIGHT_ONLY = b"\x08"


def attach(app: "App", hardware: "Hardware") -> None:
    config = app.config["display"]
    assert config
    i2c = hardware.i2c(config)
    # The radio needs the RAM of this code then, unless a display does.
    is_tight = app.radio_pack and (app.gauge or hardware.is_classic_esp32)
    if is_tight and not any(_answers(i2c, address) for address in config["addresses"]):
        return
    from ..indicators import Display

    display = Display(i2c, config["addresses"], app.emulator, app.free_time)
    app.display = display
    app.hooks.add_task("display", display.run)
    app.hooks.on_stop.append(display.stop)
    app.hooks.states["display"] = display.state


def _answers(i2c: "I2C", address: int) -> bool:
    try:
        i2c.writeto(address, _BACKLIGHT_ONLY)
    except OSError:
        return False
    return True
