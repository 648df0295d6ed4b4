"""Markdown in a terminal, with nothing cut off."""

from rich.console import Console, ConsoleOptions, RenderResult
from rich.markdown import Markdown, TableElement
from rich.table import Table

_MOST_COLUMNS = 120


class _WholeTable(TableElement):
    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for table in super().__rich_console__(console, options):
            for column in table.columns if isinstance(table, Table) else ():
                column.overflow = "fold"
            yield table


class _Page(Markdown):
    elements = Markdown.elements | {"table_open": _WholeTable}


def show_markdown(text: str) -> None:
    console = Console()
    console.print(_Page(text, hyperlinks=False), width=min(console.width, _MOST_COLUMNS))
