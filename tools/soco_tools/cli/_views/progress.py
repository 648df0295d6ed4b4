"""Signs of life during a slow stage: a bar on a terminal, and plain lines anywhere else."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from ..._basics.progress import BeginItem, Stage


def shown(say: Callable[[str], None]) -> Stage:
    @contextmanager
    def as_lines(title: str, item_count: int) -> Iterator[BeginItem]:
        numbers = count(1)
        if not item_count:
            say(title)
        yield lambda name: say(f"  {next(numbers)}/{item_count} {name}")

    console = Console(stderr=True)
    return _as_bar if console.file.isatty() and console.is_interactive else as_lines


@contextmanager
def _as_bar(title: str, item_count: int) -> Iterator[BeginItem]:
    with Progress(
        BarColumn(20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(title, total=item_count or None)
        done_counts = count()
        yield lambda name: bar.update(task, description=name, completed=next(done_counts))
