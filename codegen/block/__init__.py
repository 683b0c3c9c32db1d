"""Blocking: an infinite chase as a finite graph that the engine builds. docs/how-it-works.md explains the method."""

from __future__ import annotations

from collections.abc import Callable

from wardlog.codegen.ruleset import RuleSet

from .vocabulary import Blocking


def block(ruleset: RuleSet, checkpoint: Callable[[], None]) -> Blocking:
    """Takes rules after `split_heads`, in which `first_unguarded` finds nothing. Raises OverBudget."""
    from .assemble import assemble  # Imported late, since most programs fold.

    return assemble(ruleset, checkpoint)
