"""The part that opens the source and its fallback, and gives each its task."""

from .. import sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..app import App
    from ..flash.store import Store
    from ..hardware import Hardware
    from ..shapes.config import SourceConfig


class Unstarted(sources.Source):
    """Holds the place of a source that could not start. Without an error, it had no room."""

    def __init__(self, config: "SourceConfig", kind: str, error: "Exception | None") -> None:
        super().__init__(config)
        self.kind = kind
        self.start_error = error

    def read(self, now_ms: int) -> None:
        return None


def attach(app: "App", hardware: "Hardware") -> None:
    emulator = app.emulator
    controller = emulator.responder.controller
    parts = sources.Parts(hardware, controller, app.is_free_time, app.radio, emulator.events.add)
    # The fallback first, so that it is not the one for which there is no room.
    kinds = reversed(sources.names_in(app.config["source"]))
    opened = [_open(app, kind, parts) for kind in kinds]
    # A first try may have got half way.
    del emulator.feeds[:]
    for task_name, source in zip(("source", "fallback"), reversed(opened)):
        emulator.add_source(source)
        app.hooks.add_task(task_name, emulator.follow, emulator.feeds[-1])
        keep_saved(app, source.remember)
        if hasattr(source, "recall_packs"):
            keep_saved(app, source.recall_packs)


def keep_saved(app: "App", remember: "Callable[[str], Store | None]") -> None:
    """Have a file recalled at the boot, and give it a task that saves it."""
    is_just_polled = app.emulator.responder.health.is_just_polled

    def recall(root: str) -> None:
        if store := remember(root):
            app.hooks.add_task("saving", store.run, is_just_polled, app.emulator.events.add)
            if store.failure:
                app.emulator.events.add(store.failure)

    app.hooks.on_remember.append(("saving", recall))


def _open(app: "App", kind: str, parts: sources.Parts) -> sources.Source:
    config = app.config["source"]
    if kind == sources.RADIO_PACK and app.config["port"] == "esp32":
        from .._heap import fits_beside_radio

        if not fits_beside_radio(config):
            return Unstarted(config, kind, None)
    part = "the_source", kind
    source = app.hooks.attempt(part, sources.open_named, kind, config, parts)
    return source or Unstarted(config, kind, app.hooks.failures.pop(part))
