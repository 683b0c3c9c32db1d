"""A fact that the search has derived, with the match that derived it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from wardlog.runners.tables.table import Row

from .plans import Clause


@dataclass(eq=False, slots=True, repr=False)
class Fact:
    predicate: str
    row: Row
    clause: Clause | None = None
    """None if the fact is given."""
    made: Row = ()
    """The row before its new nulls were merged."""
    match: Sequence[str] = ()
    used: Used = None


Used: TypeAlias = "tuple[int, Fact, Used] | None"
"""The derived facts in a match, as a linked list, each with the index of its body atom."""
