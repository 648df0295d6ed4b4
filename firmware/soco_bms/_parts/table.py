"""Which parts a configuration has. The boot attaches those, and `build` takes them along."""

from .._modules import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..shapes.config import BoardConfig

# No reply depends on these, so the boot may leave them until after the first.
_EXTRAS = ("display", "led", "rides")


def parts_of(config: "BoardConfig") -> "list[str]":
    """Return the parts' modules, in the order in which they get their RAM."""
    source = config["source"]
    link = source.get("link", ())
    table = (
        ("sources", True),
        ("gauge", "gauge" in source or "gauge" in link),
        ("radio", "bluetooth" in link),
        ("display", config["display"]),
        ("led", config["led"]),
        ("rides", config.get("ride_log", True)),
    )
    return [part for part, is_wanted in table if is_wanted]


def attach_all(app: "Any", hardware: object, *, needed: bool, extras: bool) -> None:
    """Attach the parts that the replies need, the extras, or both."""
    for part in parts_of(app.config):
        if extras if part in _EXTRAS else needed:
            app.hooks.attempt(("part", part), attach, part, app, hardware)


def attach(part: str, app: "Any", hardware: object) -> None:
    """Call a part's `attach`. A try that fails leaves none of its hooks behind."""
    lists = [hooks for hooks in app.hooks.__dict__.values() if isinstance(hooks, list)]
    counts = [len(hooks) for hooks in lists]
    try:
        load("_parts." + part).attach(app, hardware)
    except Exception:
        for hooks, count in zip(lists, counts):
            del hooks[count:]
        raise
