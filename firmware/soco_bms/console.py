"""`bms`, the object at the REPL. Most of its work is in `instruments/`, and loaded when needed."""

from . import fields

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .app import App
    from .radio.adapter import Radio
    from .shapes.report import Facts, Report
    from .storage import Settings

USUAL_CORRECTION = 0.08


def _show(lines: "Iterable[str]") -> None:
    for line in lines:
        print(line)


class Console:
    def __init__(self, app: "App", settings: "Settings") -> None:
        self._app = app
        self._battery = app.emulator.battery
        self._settings = settings

    def __repr__(self) -> str:
        return "<Soco BMS: try bms.status() or bms.help()>"

    def __setattr__(self, name: str, value: object) -> None:
        # `bms.soc = 80` would otherwise be accepted, and do nothing.
        if not name.startswith("_"):
            raise AttributeError(
                "use bms.set(name=value); the names are " + ", ".join(fields.NAMES)
            )
        object.__setattr__(self, name, value)

    def set(self, **values: object) -> None:
        self._battery.set(values)
        for note in fields.consequences({name: self._battery.overrides[name] for name in values}):
            print("Note:", note)
        if self._battery.told is None:
            print("Note: the source gives no reading, so the bike is told nothing for now")

    def feed(self, **values: object) -> None:
        source = self._app.emulator.feeds[0].source
        if not hasattr(source, "feed"):
            raise ValueError('bms.feed needs type = "own" under [source]; bms.set overrides any')
        source.feed(values)

    def release(self, *names: str) -> None:
        self._battery.release(names or fields.NAMES)

    def poke(self, byte: int, value: int) -> None:
        from .instruments._poke import poke

        _show(poke(self._app.emulator, byte, value))

    def calibrate(self, voltage: float) -> None:
        from .instruments._commands import calibrate

        _show(calibrate(self._app, voltage, USUAL_CORRECTION))

    def save(self) -> None:
        from .instruments._commands import save

        _show(save(self._app, self._settings))

    def forget(self) -> None:
        from .instruments._commands import forget

        _show(forget(self._app))

    def scan(self, seconds: float = 6, all: bool = False) -> None:
        from .instruments._commands import scan

        _show(scan(self._app, seconds, all))

    def disconnect(self) -> None:
        from .instruments._commands import disconnect

        _show(disconnect(self._app))

    def connect(self) -> None:
        from .instruments._commands import connect

        connect(self._app)

    def stop(self) -> None:
        self._app.stop()

    def start(self) -> None:
        if not self._app.is_running:
            self._app.start()

    def help(self) -> None:
        from .instruments.help import help_lines

        _show(help_lines())

    def report(self) -> "Report":
        from .instruments._report import report_of

        return report_of(self._app, self._settings)

    def status(self) -> None:
        from .instruments._status import status_lines

        _show(status_lines(self._app, self._settings))

    def _tap(self) -> None:
        """What `--via-board` types."""
        self._app.wait_until_free()
        from .instruments.tap import serve_repl

        serve_repl(self._app, self._facts)

    def _facts(self) -> "Facts":
        # No tick runs while a module is loaded.
        self._app.wait_until_free()
        from .instruments._report import facts_of

        return facts_of(self._app, self.report())

    def _started_radio(self) -> "Radio":
        from .instruments._commands import started_radio

        return started_radio(self._app)
