"""Folding: an infinite chase as plain Datalog. docs/how-it-works.md explains the method."""

from __future__ import annotations

from wardlog.codegen.budget import Budget, OverBudget
from wardlog.codegen.ruleset import Names, RuleSet


def fold(ruleset: RuleSet, budget: Budget) -> RuleSet:
    """Datalog with the same null-free consequences. Takes rules after `split_heads`. Raises Inapplicable."""
    # Imported late, since a program without existential rules never folds.
    from . import emit, localize, saturate

    names = Names(ruleset)
    try:
        program = localize.localize(ruleset, names, budget)
    except RecursionError:
        raise OverBudget("a body joins on too many nulls") from None
    saturation = saturate.Saturation(program, budget)
    return ruleset.with_rules([*program.global_rules, *emit.emit_datalog(saturation, names)])
