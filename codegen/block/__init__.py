"""Blocking: an infinite chase as a finite graph that the engine builds. docs/how-it-works.md explains the method."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from wardlog.codegen.ruleset import RuleSet


class Blocking(NamedTuple):
    """Stratified rules with Skolem terms, which end on any data. Their tables are in `vocabulary`."""

    ruleset: RuleSet
    atom_width: int
    """The columns of an inherited atom: its predicate, and its padded arguments."""
    own_keys: frozenset[str]
    """Those that are in the rules, and so say nothing of the data."""
    on_nodes: frozenset[str]
    """The outputs that may lack rows while a firing is open."""


def block(ruleset: RuleSet, checkpoint: Callable[[], None]) -> Blocking:
    """Takes rules after `split_heads`, in which `first_unguarded` finds nothing. Raises OverBudget."""
    from .assemble import assemble  # Imported late, since most programs fold.

    return Blocking(*assemble(ruleset, checkpoint))
