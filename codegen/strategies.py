"""Chooses how to get from existential rules to something that an engine can finish."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.nullflow import NullFlow, union
from wardlog.frontend.analysis.strata import dependencies, negation_cycles
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError

from .fold import fold
from .fold.budget import Budget, NotFoldable, OverBudget
from .optimise.project_columns import project_columns
from .passes.drop_idle_tests import drop_idle_tests
from .passes.drop_unused import drop_unused
from .passes.split_heads import split_heads
from .problem import Problem
from .ruleset import RuleSet
from .skolem.merges import merge_blockers, merged_nulls
from .skolem.singularise import singularise
from .skolem.skolemize import Inventor, Skolemizer
from .skolem.split_bounds import split_bounds

FOLD_BUDGET = 2_000_000
QUICK_FOLD_BUDGET = 200_000
"""For a program whose chase ends, where Skolem terms are exact too."""


@dataclass(frozen=True)
class Strategy:
    name: str
    reason: str
    at_depth: Callable[[int], RuleSet]
    guarded: bool = False
    """Whether the depth matters. If so, each output that may be cut short has a `possible` twin."""
    inventors: tuple[Inventor, ...] = ()
    blockers: Mapping[str, frozenset[str]] = field(default_factory=dict)
    merge_finder: Callable[[int], RuleSet | None] = lambda depth: None
    """Rules that find a whole chain of merges in one run, with those merges and some logs as outputs."""


def choose_strategy(
    problem: Problem, wanted: str, projecting: bool, checkpoint: Callable[[], None]
) -> Strategy:
    ruleset = problem.ruleset
    if not any(rule.existentials for rule in ruleset.rules) and not problem.merges:
        return _fixed(
            "datalog", "no rule that is needed invents values", _without_nulls(split_heads(ruleset))
        )
    slimmed = split_heads(project_columns(ruleset) if projecting else ruleset)
    if wanted == "skolem":
        return _skolem(problem, slimmed, "it was asked for")
    try:
        if problem.nulls:
            raise NotFoldable("folding makes no nulls to show")
        if problem.merges:
            raise NotFoldable("equality rules merge nulls")
        try:
            folded = fold(slimmed, Budget(QUICK_FOLD_BUDGET if wanted == "auto" else FOLD_BUDGET, checkpoint))
        except OverBudget:
            if wanted != "auto" or not _skolem(problem, slimmed, "").guarded:
                raise
            folded = fold(slimmed, Budget(FOLD_BUDGET, checkpoint))
        return _fixed("fold", "every rule that passes nulls on has a ward or a guard", drop_unused(folded))
    except NotFoldable as obstacle:
        if wanted == "fold":
            hint = "--strategy auto takes another way"
            raise UnsupportedError(
                Diagnostic("unsupported-fold", f"cannot fold: {obstacle}", None, hint)
            ) from None
        return _skolem(problem, slimmed, f"cannot fold: {obstacle}")


def _fixed(name: str, reason: str, ruleset: RuleSet) -> Strategy:
    return Strategy(name, reason, lambda depth: ruleset)


def _without_nulls(ruleset: RuleSet) -> RuleSet:
    return drop_idle_tests(ruleset, NullFlow(()))


def _skolem(problem: Problem, slimmed: RuleSet, why: str) -> Strategy:
    merging = bool(problem.merges)
    ruleset = problem.ruleset
    flow = NullFlow(ruleset.rules, merging=merging)
    # Slimming leaves fewer nulls, which is wrong if they are shown or counted.
    if not problem.nulls and not any(flow.told_apart(rule) for rule in ruleset.rules):
        ruleset = slimmed
    skolemizer = Skolemizer(ruleset, logged=problem.nulls, merges=problem.merges)
    inventors = tuple(skolemizer.inventors.values())
    blockers = merge_blockers(ruleset, skolemizer.flow, problem.merges) if merging else {}

    def at_depth(depth: int) -> RuleSet:
        return drop_unused(split_bounds(skolemizer.at_depth(depth), ruleset.outputs))

    def merge_finder(depth: int) -> RuleSet | None:
        free = {name: equality for name, equality in problem.merges.items() if not blockers[name]}
        merged = merged_nulls(ruleset, skolemizer.flow, free)
        rules = split_bounds(skolemizer.at_depth(depth), ())
        needed = reachable(dependencies(rules.rules), free)
        kept = [*free, *(inventor.log for inventor in inventors if inventor.name in needed)]
        rules = drop_unused(replace(rules, outputs={name: rules.outputs[name] for name in kept}))
        finder = drop_unused(singularise(rules, free, skolemizer.flow, union(list(merged.values()))))
        # The tables of depths can tie strata together that are apart in the user's rules.
        return finder if free and not negation_cycles(finder.rules) else None

    method = (
        "the chase is proved to end"
        if skolemizer.terminates
        else "the chase may not end, so it is bounded from both sides"
    )
    reason, guarded = f"{why}; {method}", not skolemizer.terminates
    return Strategy("skolem", reason, at_depth, guarded, inventors, blockers, merge_finder)
