"""The part that blinks an LED on one of the board's pins."""

from .._blinking import Led

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..app import App
    from ..hardware import Hardware


def attach(app: "App", hardware: "Hardware") -> None:
    config = app.config["led"]
    assert config
    led = Led(app.emulator, hardware.led(config))
    app.hooks.add_task("led", led.run)
    app.hooks.on_stop.append(led.stop)
