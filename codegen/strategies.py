"""Chooses how to get from existential rules to something that an engine can finish."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.guards import Unguarded, first_unguarded, without_unread_nulls
from wardlog.frontend.analysis.nullflow import NullFlow, union
from wardlog.frontend.analysis.strata import dependencies, negation_cycles
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError

from .block import block
from .block.vocabulary import Blocking
from .budget import Budget, Inapplicable, OverBudget
from .fold import fold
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
_BOUNDED = "the chase may not end, so it is bounded from both sides"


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
    blocking: Callable[[Callable[[], None]], Blocking] | None = None
    """Takes a checkpoint, and may raise OverBudget. Beside Skolem terms, it is for where their bounds stay apart."""
    unguarded: Unguarded | None = None
    """What kept `auto` from blocking."""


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
    if wanted == "block":
        return _blocked(problem, slimmed, checkpoint)
    try:
        _require_hidden_nulls(problem, "folding")
        try:
            folded = fold(slimmed, Budget(QUICK_FOLD_BUDGET if wanted == "auto" else FOLD_BUDGET, checkpoint))
        except OverBudget:
            if wanted != "auto" or not _skolem(problem, slimmed, "").guarded:
                raise
            folded = fold(slimmed, Budget(FOLD_BUDGET, checkpoint))
        return _fixed("fold", "every rule that passes nulls on has a ward or a guard", drop_unused(folded))
    except Inapplicable as obstacle:
        if wanted == "fold":
            raise _refusal("fold", obstacle) from None
        strategy = _skolem(problem, slimmed, f"cannot fold: {obstacle}")
    if not strategy.guarded or problem.nulls or problem.merges:
        return strategy
    slimmed = slimmed.with_rules(without_unread_nulls(slimmed.rules))
    if unguarded := first_unguarded(slimmed.rules):
        return replace(strategy, reason=f"cannot fold or block: {unguarded}; {_BOUNDED}", unguarded=unguarded)
    reason = f"{strategy.reason}, and blocked if the bounds do not meet at once"
    return replace(strategy, reason=reason, blocking=partial(block, slimmed))


def _require_hidden_nulls(problem: Problem, method: str) -> None:
    if problem.nulls:
        raise Inapplicable(f"{method} makes no nulls to show")
    if problem.merges:
        raise Inapplicable("equality rules merge nulls")


def _refusal(verb: str, obstacle: object) -> UnsupportedError:
    hint = "--strategy auto takes another way"
    return UnsupportedError(Diagnostic(f"unsupported-{verb}", f"cannot {verb}: {obstacle}", None, hint))


def _blocked(problem: Problem, slimmed: RuleSet, checkpoint: Callable[[], None]) -> Strategy:
    try:
        _require_hidden_nulls(problem, "blocking")
        slimmed = slimmed.with_rules(without_unread_nulls(slimmed.rules))
        if unguarded := first_unguarded(slimmed.rules):
            raise Inapplicable(str(unguarded))
        blocking = block(slimmed, checkpoint)
    except Inapplicable as obstacle:
        raise _refusal("block", obstacle) from None
    return replace(
        _fixed("block", "it was asked for", blocking.ruleset), blocking=lambda checkpoint: blocking
    )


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

    method = "the chase is proved to end" if skolemizer.terminates else _BOUNDED
    reason, guarded = f"{why}; {method}", not skolemizer.terminates
    return Strategy("skolem", reason, at_depth, guarded, inventors, blockers, merge_finder)
