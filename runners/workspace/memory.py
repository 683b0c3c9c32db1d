"""Holds Python's own work to the limit of memory."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import TypeVar

from wardlog.frontend.diagnostics import Diagnostic, LimitError

from .resources import Resources

Item = TypeVar("Item")

_BYTES_PER_KEY = 64


class MemoryWatch:
    """It counts what this process takes from now on."""

    def __init__(self, resources: Resources, task: str) -> None:
        self._resources, self._task = resources, task
        self._most_bytes = resources.memory and _own_bytes() + resources.memory

    def checkpoint(self, wanted: int = 0) -> None:
        self._resources.checkpoint()
        if self._most_bytes and _own_bytes() + wanted > self._most_bytes:
            message = f"{self._task} passed the memory limit"
            raise LimitError(Diagnostic("memory-limit", message, None, "raise --memory"))

    def collected(self, items: Iterable[Item]) -> list[Item]:
        found: list[Item] = []
        remaining = iter(items)
        while batch := list(islice(remaining, 4096)):
            self.checkpoint()
            found += batch
        return found

    def require_room(self, keys: int) -> None:
        """Fetching rows cannot be stopped halfway."""
        self.checkpoint(keys * _BYTES_PER_KEY)


def _own_bytes() -> int:
    import psutil

    return psutil.Process().memory_info().rss
