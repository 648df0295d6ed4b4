"""Keeps a source's memory in a file: read at boot, and written by a task."""

import json
import os

from .. import storage
from .guard import guard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from .guard import GuardedFlash

    class Remembering(Protocol):
        @property
        def is_due(self) -> bool: ...

        def document(self) -> dict[str, Any]: ...

        def recall(self, document: dict[str, Any]) -> None: ...


_MAX_BYTES = 1024


class Store:
    """`problem` says why the file was set aside, or why it cannot be written."""

    def __init__(self, root: str, name: str, known_format: int, memory: "Remembering") -> None:
        self.path = root + name
        self.problem: str | None = None
        self.save_count = self.put_off_count = 0
        self._name, self._memory = name, memory
        self._guard: GuardedFlash | None = None
        self._is_there = self._is_usable = self._has_failed = False
        try:
            self._recall(known_format)
            self._guard = guard()
            self._is_usable = True
        except OSError as error:
            self.problem = f"{self._name} cannot be kept on this board ({error})"

    @property
    def is_due(self) -> bool:
        return self._is_usable and self._memory.is_due

    def save(self) -> None:
        """May block for an erase of the flash. Inside another file operation it does nothing."""
        if self._guard and self._guard.is_busy:
            self.put_off_count += 1
            return
        text = json.dumps(self._memory.document(), separators=(",", ":"))
        # littlefs replaces a file's content in one step when it is closed, but makes a new file
        # empty first. Renaming each time would triple the wear.
        path = self.path if self._is_there else self.path + ".new"
        try:
            with open(path, "w") as file:
                file.write(text)
            if not self._is_there:
                os.rename(path, self.path)
        except OSError as error:
            self.problem, self._has_failed = f"{self._name} cannot be written ({error})", True
            return
        self._is_there, self.save_count = True, self.save_count + 1
        if self._has_failed:
            self.problem, self._has_failed = None, False

    def remove(self) -> None:
        self._is_there = False
        if storage.exists(self.path):
            os.remove(self.path)

    def _recall(self, known_format: int) -> None:
        if not storage.exists(self.path):
            return
        try:
            self._memory.recall(storage.load_document(self.path, known_format, _MAX_BYTES))
            self._is_there = True
        except Exception as error:
            # Whatever is in that file, the boot goes on.
            reason, kept_path = str(error) or type(error).__name__, storage.set_aside(self.path)
            self.problem = f"{self._name} was set aside as {kept_path}: {reason}"
