"""Joins a very long body a few atoms at a time, since a SQL planner's search grows steeply with their number."""

from __future__ import annotations

from collections.abc import Iterator

from wardlog.codegen.ruleset import Names, RuleSet
from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.model import Atom, Rule, variables_in, variables_of

MAX_ATOMS = 16
_ATOMS_IN_A_STEP = 8


def split_long_bodies(ruleset: RuleSet) -> RuleSet:
    """Takes bodies in their join order. Recursive rules stay whole, so that each can start from its new rows."""
    if all(len(rule.body) <= MAX_ATOMS for rule in ruleset.rules):
        return ruleset
    names, recursive = Names(ruleset), recursive_predicates(ruleset.rules)
    return ruleset.with_rules(
        step
        for rule in ruleset.rules
        for step in ([rule] if rule.head[0].predicate in recursive else _steps(rule, names))
    )


def _steps(rule: Rule, names: Names) -> Iterator[Rule]:
    while len(rule.body) > MAX_ATOMS:
        first = rule.body[:_ATOMS_IN_A_STEP]
        bound = variables_of(first)
        decided = tuple(c for c in rule.conditions if set(bound).issuperset(variables_in(c.terms)))
        rule = rule._replace(
            body=rule.body[len(first) :], conditions=tuple(c for c in rule.conditions if c not in decided)
        )
        needed = {*variables_of(rule.head + rule.body), *rule.tested_variables}
        joined = Atom(names.fresh(rule.head[0].predicate, "part"), tuple(v for v in bound if v in needed))
        yield Rule((joined,), first, (), decided, rule.origin)
        rule = rule._replace(body=(joined, *rule.body))
    yield rule
