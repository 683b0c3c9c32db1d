"""The limits of a proof search: matches, time and memory."""

from __future__ import annotations

from wardlog.runners.workspace.memory import MemoryWatch
from wardlog.runners.workspace.workspace import Workspace

_CHARACTERS_IN_A_MATCH = 64


class OutOfEffort(Exception):
    """The matches are used up."""


class Budget:
    def __init__(self, matches: int, workspace: Workspace) -> None:
        self.limit, self.spent = matches, 0
        self.checkpoint = MemoryWatch(workspace, "the search for a proof").checkpoint

    def spend(self) -> None:
        self.spent += 1
        if self.spent > self.limit:
            raise OutOfEffort
        if not self.spent & 0xFFF:
            self.checkpoint()

    def spend_many(self, matches: int) -> None:
        """Before the work is done, and only if all of it is within the limit."""
        if self.spent + matches > self.limit:
            raise OutOfEffort
        self.spent += matches
        self.checkpoint()

    def spend_on(self, value: str) -> None:
        """Long values cost more, or one that doubles would fill the memory within the budget."""
        for _ in range(len(value) // _CHARACTERS_IN_A_MATCH):
            self.spend()
