"""What an engine can compute exactly, and the refusal of all else."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class Arithmetic(NamedTuple):
    widths: tuple[int, ...]
    """The bits of its integer types, from the narrowest."""
    wraps: bool
    """Whether an overflow passes in silence, so that rules must watch for it."""
    on_keys: bool = False
    """Whether it can take a key apart: for text functions, and for numbers in a mixed column."""
    in_recursion: tuple[str, ...] = ()
    """The aggregates that it can take there."""
    has_budget: bool = False
    """Whether it can stop a recursion that is not proved to end."""
    max_columns: int | None = None


class Inexpressible(Exception):
    """Some computations are not for this engine, or not on this data."""

    def __init__(self, reasons: Mapping[str, str], *, for_strategy: bool = False) -> None:
        self.reasons = reasons
        """By the result predicate of each. A reason completes "it"."""
        self.for_strategy = for_strategy
        """Whether the obstacle is only the invented values around them."""
