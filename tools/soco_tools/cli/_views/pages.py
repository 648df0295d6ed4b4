"""The manual's pages, which travel with the tools."""

import re
from pathlib import Path

from ..._basics.errors import UserError, printable, suggest
from ..._basics.resources import _DOCS_DIR

_PARTS = ("guide", "reference", "contributing")
_PICTURE = re.compile(r"!\[([^\]]*)\]\(([^)]+)\)")
_LINK = re.compile(r"\[([^\]]*)\]\((?!https?:)([^)#]*)[^)]*\)")


def page_titles() -> dict[str, str]:
    return {
        name: path.read_text("utf-8").partition("\n")[0].removeprefix("# ")
        for name, path in _paths().items()
    }


def page_path(name: str) -> Path:
    """`name` may be as a link or an earlier release gives it: docs/wiring.md#parts."""
    paths = _paths()
    stem = Path(name.partition("#")[0]).stem.lower()
    if stem not in paths:
        raise UserError(f"the manual has no page {printable(name)[:60]!r}; {suggest(stem, paths)}")
    return paths[stem]


def without_links(markdown: str) -> str:
    """A terminal follows no link and shows no picture, so each is named in words."""

    def named(link: re.Match[str]) -> str:
        return f"{link[1]} (page `{Path(link[2]).stem}`)" if link[2].endswith(".md") else link[1]

    return _LINK.sub(
        named, _PICTURE.sub(r"*Picture: \1. Its file is named at the end.*", markdown)
    )


def picture_paths(page: Path) -> list[Path]:
    return [page.parent / target for _, target in _PICTURE.findall(page.read_text("utf-8"))]


def _paths() -> dict[str, Path]:
    """The files in docs/ itself only point to these."""
    paths = (path for part in _PARTS for path in sorted((_DOCS_DIR / part).glob("*.md")))
    return {path.stem: path for path in paths}
