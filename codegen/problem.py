"""States what a run must compute: the answers, and the checks that the constraints and equalities need."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from wardlog.frontend.analysis.choices import refuse_choices
from wardlog.frontend.analysis.equalities import (
    EqualityKind,
    as_constraint,
    equality_kinds,
    holds_by_construction,
)
from wardlog.frontend.analysis.staging import needed_computations
from wardlog.frontend.analysis.unseen_merges import merges_are_unseen
from wardlog.frontend.model import Atom, Computation, Equality, Program, Rule

from .passes.drop_unused import drop_unused
from .passes.state_goals import state_goals
from .ruleset import RuleSet
from .skolem.merges import merge_rules


@dataclass(frozen=True)
class Problem:
    ruleset: RuleSet
    queries: Mapping[str, int]
    constraints: Mapping[str, Rule]
    """By the output that holds if it is broken."""
    merges: Mapping[str, Equality]
    """By the output that lists the values to merge."""
    equality_kinds: Sequence[EqualityKind]
    nulls: bool
    computations: Sequence[Computation]
    """Those that are needed and whose results are not given. Each is an output and an input until it is inlined."""


def state_problem(
    program: Program, queries: Mapping[str, int], populated: Collection[str], nulls: bool
) -> Problem:
    computations = needed_computations(program, queries, populated)
    goals = {**queries, **{c.argument: program.arities[c.argument] for c in computations}}
    filled = {*populated, *(name for computation in computations for name in computation.predicates)}
    constraints = {_name("violation", rule, n): rule for n, rule in enumerate(program.constraints)}
    merges = {_name("merge", equality.when, n): equality for n, equality in enumerate(program.equalities)}

    def rules_for(constraints: Mapping[str, Rule], merges: Mapping[str, Equality]) -> RuleSet:
        checks = [rule._replace(head=(Atom(name, ()),)) for name, rule in constraints.items()]
        checks += [rule for name, equality in merges.items() for rule in merge_rules(name, equality)]
        return drop_unused(state_goals(program, goals, checks, filled, nulls), whole_heads=nulls)

    ruleset = rules_for(constraints, merges)
    refuse_choices(ruleset.rules, "here", "`wardlog run` solves it")  # An engine would take every branch.
    kinds = equality_kinds(program.equalities, ruleset.rules)
    if EqualityKind.MERGING in kinds and not nulls:
        rest = tuple(e for e in program.equalities if not holds_by_construction(e, ruleset.rules))
        if EqualityKind.MERGING not in equality_kinds(rest, ruleset.rules):
            problem = state_problem(replace(program, equalities=rest), queries, populated, nulls)
            return replace(problem, equality_kinds=kinds)
    # Rows with nulls would show the merges that a non-conflicting key lets us skip.
    if merges and EqualityKind.MERGING not in kinds and not (nulls and EqualityKind.KEY in kinds):
        for equality, kind in zip(program.equalities, kinds, strict=True):
            constraints[_name("violation", equality.when, len(constraints))] = as_constraint(equality, kind)
        merges = {}
        ruleset = rules_for(constraints, merges)
    elif merges and not nulls:
        others = [rule for rule in ruleset.rules if rule.head[0].predicate not in merges]
        if merges_are_unseen(program.equalities, others, ruleset.inputs):
            merges = {}
            ruleset = rules_for(constraints, merges)
    return Problem(ruleset, queries, constraints, merges, kinds, nulls, computations)


def _name(role: str, rule: Rule, number: int) -> str:
    return f"{role}#{number + 1}_line{rule.origin.line if rule.origin else 0}"
