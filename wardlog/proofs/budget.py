"""The limits of a proof search: matches, time and memory."""

from __future__ import annotations

from wardlog.frontend.diagnostics import Diagnostic, LimitError
from wardlog.runners.workspace.workspace import Workspace


class OutOfEffort(Exception):
    """The matches are used up."""


class Budget:
    def __init__(self, matches: int, workspace: Workspace) -> None:
        self.limit, self.spent, self._workspace = matches, 0, workspace
        self._most_bytes = workspace.memory and _resident_bytes() + workspace.memory

    def spend(self) -> None:
        self.spent += 1
        if self.spent > self.limit:
            raise OutOfEffort
        if not self.spent & 0xFFF:
            self.checkpoint()

    def checkpoint(self) -> None:
        self._workspace.checkpoint()
        if self._most_bytes and _resident_bytes() > self._most_bytes:
            message = "the search for a proof passed the memory limit"
            raise LimitError(Diagnostic("memory-limit", message, None, "raise --memory"))


def _resident_bytes() -> int:
    import psutil

    return psutil.Process().memory_info().rss
