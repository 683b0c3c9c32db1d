"""What the reasoner needs of whoever runs clingo."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple, Protocol

from wardlog.frontend.owl.omissions import Omissions

from .forest import Forest


class Verdict(NamedTuple):
    sure: frozenset[str]
    is_inconsistent: bool = False
    obstacle: str | None = None
    """Why more may hold."""

    def report(self, forest: Forest, omissions: Omissions) -> None:
        if self.obstacle is None:
            return
        if not forest.obstacles:
            hint = "with --max-depth, only --timeout limits its time"
            omissions.warn("undecided", f"the search for models {self.obstacle}", hint)
        for obstacle in forest.obstacles:
            if isinstance(obstacle, str):
                omissions.warn("undecided", f"the search for models was left open: {obstacle}")
            else:
                omissions.axiom(*obstacle)


class Search(Protocol):
    def settle(self, forest: Forest) -> Mapping[int | None, Verdict]:
        """By the place of each probe, or None if it has none."""

    def broken(self, forest: Forest) -> Collection[str]:
        """The flaws of an answer set in which axioms may be broken."""

    @property
    def is_spent(self) -> bool:
        """Whether it would give up at once."""
