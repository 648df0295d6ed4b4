"""How slow work tells a front end where it is."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

BeginItem = Callable[[str], None]
# Takes a title and the number of items, which is 0 for a mere wait.
Stage = Callable[[str, int], AbstractContextManager[BeginItem]]


@contextmanager
def unseen(title: str, item_count: int) -> Iterator[BeginItem]:
    yield lambda name: None
