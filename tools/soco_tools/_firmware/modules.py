"""Which of the firmware's modules a configuration needs, by what they import."""

import ast
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import TYPE_CHECKING

from soco_bms import sources
from soco_bms._parts.table import parts_of

from .._basics.resources import PACKAGE_DIR
from .slim import is_for_type_checkers

if TYPE_CHECKING:
    from soco_bms.shapes.config import BoardConfig


def needed_files(config: "BoardConfig") -> list[Path]:
    """Without the other sources' modules, which would only slow an install down."""
    source = config["source"]
    wanted = [f"soco_bms.{path.stem}" for path in PACKAGE_DIR.glob("*.py")]
    # Knobs are small, and an owner's program may use them beside any source.
    wanted += map(sources.module_name, [sources.KNOBS, *sources.names_in(source)])
    # `bms.scan()` needs the radio beside any source.
    wanted += [f"soco_bms._parts.{name}" for name in ("table", "radio", *parts_of(config))]
    wanted += _modules_in("instruments")
    if "link" in source:
        # A link loads some of these by a name that it only learns on the bike.
        wanted += _modules_in("packs")
        if "packs" in source["link"]:
            wanted.append("soco_bms.sources._several_packs")
        if "gauge" in source["link"]:
            wanted.append("soco_bms.sources._bms_gauge")
    if sources.RADIO_PACK in sources.names_in(source):
        wanted += _modules_in("radio")
    # Without radio/, the console tells that the board has no Bluetooth.
    left_out = () if config.get("has_radio") else ("soco_bms.radio",)
    found: set[Path] = set()
    while wanted:
        name = wanted.pop()
        if not name.startswith(left_out) and (path := _file_of(name)) and path not in found:
            found.add(path)
            wanted += [name.rpartition(".")[0], *_imports_of(path)]
    return sorted(found)


def _modules_in(package: str) -> list[str]:
    paths = (PACKAGE_DIR / package).glob("*.py")
    return [f"soco_bms.{package}.{path.stem}" for path in paths]


def _file_of(module_name: str) -> Path | None:
    package, *inner = module_name.split(".")
    stem = PACKAGE_DIR.joinpath(*inner)
    paths = (stem / "__init__.py", stem.with_suffix(".py")) if package == "soco_bms" else ()
    return next(filter(Path.is_file, paths), None)


@cache
def _imports_of(path: Path) -> tuple[str, ...]:
    package = ".".join(path.relative_to(PACKAGE_DIR.parent).parent.parts)
    return tuple(_imported_names(ast.parse(path.read_text("utf-8")), package))


def _imported_names(tree: ast.Module, package: str) -> Iterator[str]:
    """The firmware imports its own modules by relative names. Some of these are no modules."""
    for statement in tree.body:
        for node in () if is_for_type_checkers(statement) else ast.walk(statement):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield module
                # A class such as Link would pass for link.py where file names have no case.
                yield from (f"{module}.{each.name}" for each in node.names if each.name.islower())
