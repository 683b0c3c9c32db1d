"""One step of a proof."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from wardlog.frontend.values.types import Null, Value

Kind = Literal[
    "fact",
    "rule",
    "absence",
    "comparison",
    "computation",
    "equality",
    "merge",
    "contradiction",
    "contribution",
    "total",
    "bound",
    "cases",
    "case",
    "supposition",
    "attempt",
    "match",
    "failure",
    "near",
    "undecided",
]


@dataclass(frozen=True, kw_only=True, slots=True)
class Step:
    """One conclusion, and what justifies it. docs/explain.md describes the kinds."""

    kind: Kind
    text: str
    predicate: str | None = None
    """Or the operator of a comparison."""
    values: tuple[Value | None, ...] = ()
    """None stands for a missing value, or for any value, as the `_` of a negated atom does."""
    premises: tuple[int, ...] = ()
    """Positions in the list of steps, all before this one."""
    rule: str | None = None
    file: str | None = None
    line: int | None = None
    bindings: Mapping[str, Value | None] = field(default_factory=dict)
    invented: tuple[Null, ...] = ()
    aggregate: str | None = None
    """The aggregate in a recursion whose value, or term, this is."""
    bounds: Mapping[int, str] = field(default_factory=dict)
    """The positions in `values` that are not final, each with "at least", "at most" or "any"."""
    note: str | None = None
    """In a why-not or a proof by cases, what was found out about the text."""
