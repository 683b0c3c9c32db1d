"""Orders the atoms of each body, for engines that join in the order written."""

from __future__ import annotations

from collections.abc import Mapping
from math import prod

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.graphs import strong_components
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.analysis.strata import dependencies, pairing_predicates
from wardlog.frontend.model import Atom, Rule, Term, Variable

from .rank_comparisons import RANKS

UNKNOWN_SIZE = 1000
_PAIRING_GROWTH = 30
"""A recursion that pairs values mostly outgrows its data, so the data should be joined first."""


def estimate_sizes(ruleset: RuleSet, fact_counts: Mapping[str, int]) -> dict[str, float]:
    """Rough numbers of rows, good enough to tell small relations from large ones."""
    inputs = ruleset.inputs
    sizes = {name: float(fact_counts.get(inputs[name].predicate, UNKNOWN_SIZE)) for name in inputs}
    by_head, pairing = ruleset.by_head(), pairing_predicates(ruleset.rules)
    for component in strong_components(dependencies(ruleset.rules)):
        for predicate in component * min(2, len(component)):
            if predicate in by_head:
                sizes[predicate] = sum(_rule_size(rule, sizes) for rule in by_head[predicate])
        for predicate in pairing.intersection(component):
            sizes[predicate] *= _PAIRING_GROWTH
    return sizes


def _rule_size(rule: Rule, sizes: Mapping[str, float]) -> float:
    matches = [_matches(atom, set(), sizes) for atom in rule.body if atom.predicate in sizes]
    return min(1e15, (min(matches) * max(matches)) ** 0.5) if matches else 1.0


def _matches(atom: Atom, bound: set[Term], sizes: Mapping[str, float]) -> float:
    """Rows per lookup, if each column were equally selective."""
    free = [isinstance(term, Variable) and term not in bound for term in atom.terms]
    if not any(free):
        return 0.0
    if atom.predicate == RANKS:
        return float("inf") if free[0] else 0.5
    return float(max(1.0, sizes.get(atom.predicate, UNKNOWN_SIZE)) ** (sum(free) / len(free)))


def _fewest_matches(
    atom: Atom, bound: set[Term], sizes: Mapping[str, float], distinct: Mapping[Position, int]
) -> float:
    """A lookup by columns with few values, such as a field's name, finds a large part of the table."""
    counts = [distinct.get((atom.predicate, index)) for index, term in enumerate(atom.terms) if term in bound]
    if not counts or len(counts) == len(atom.terms) or not all(counts):
        return 0.0
    return sizes.get(atom.predicate, 0.0) / prod(filter(None, counts))


def join_order(
    rule: Rule,
    sizes: Mapping[str, float],
    first: int | None = None,
    distinct: Mapping[Position, int] | None = None,
) -> list[int]:
    """Greedy: the next atom is the one that multiplies the rows least, and it joins if any does."""
    order: list[int] = []
    bound: set[Term] = set()
    remaining = list(range(len(rule.body)))

    def cost(index: int) -> tuple[bool, float]:
        atom = rule.body[index]
        matches = _matches(atom, bound, sizes)
        if distinct:
            matches = max(matches, _fewest_matches(atom, bound, sizes, distinct))
        unjoined = matches > 1 and bound.isdisjoint(atom.terms)
        return unjoined or matches == float("inf"), matches

    while remaining:
        order.append(first if first is not None and not order else min(remaining, key=cost))
        remaining.remove(order[-1])
        bound.update(term for term in rule.body[order[-1]].terms if isinstance(term, Variable))
    return order


def order_joins(ruleset: RuleSet, sizes: Mapping[str, float]) -> RuleSet:
    """
    >>> print(order_joins(rules("a(X), b(Y), e(X, Y) -> q(X) ."), {"a": 500, "b": 5, "e": 900}))
    b(?Y), e(?X, ?Y), a(?X) -> q(?X) .
    """
    return ruleset.with_rules(
        rule._replace(body=tuple(rule.body[i] for i in join_order(rule, sizes)))
        if len(rule.body) > 1
        else rule
        for rule in ruleset.rules
    )
