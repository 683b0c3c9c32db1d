"""Folding: an infinite chase as plain Datalog. docs/how-it-works.md explains the method."""

from __future__ import annotations

from wardlog.codegen.ruleset import Names, RuleSet

from .budget import Budget, OverBudget
from .emit import emit_datalog
from .localize import localize
from .saturate import Saturation


def fold(ruleset: RuleSet, budget: Budget) -> RuleSet:
    """Takes rules whose heads are single pieces. Raises NotFoldable."""
    names = Names(ruleset)
    try:
        program = localize(ruleset, names, budget)
    except RecursionError:
        raise OverBudget("a body joins on too many nulls") from None
    return ruleset.with_rules([*program.global_rules, *emit_datalog(Saturation(program, budget), names)])
