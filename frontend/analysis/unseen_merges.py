"""Tells when the merges of equality rules can change no answer, so that none need be made."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

from wardlog.frontend.model import Equality, Rule, Term, Variable

from .nullflow import NullFlow, Position, Symbols, union


def merges_are_unseen(
    equalities: Collection[Equality], rules: Sequence[Rule], inputs: Collection[str]
) -> bool:
    """Whether each merge is of two nulls, and no rule joins or tests a null that may be merged.

    Then no merge fails, none makes a constant of a null, and a body matches after the merges only if it did before.
    `rules` include the queries and constraints.
    """
    bodies = [equality.when for equality in equalities]
    flow = NullFlow(rules, merging=True)
    with_constants = _positions_of_constants(rules, inputs)
    merged = 0
    for when, left, right in equalities:
        if not _nulls_only(when, with_constants, inputs).issuperset((left, right)):
            return False
        held = flow.of(when)
        merged |= held.get(left, 0) | held.get(right, 0)
    merged = _with_offspring(merged, rules, flow)
    if any(flow.tested(rule) & merged for rule in (*rules, *bodies)):
        return False
    return not any(_joins(rule, merged, flow) for rule in rules)


def _positions_of_constants(rules: Sequence[Rule], inputs: Collection[str]) -> set[Position]:
    """An upper bound, beside those of the inputs."""
    positions: set[Position] = set()
    waiting, readers = list(rules), dict[str, list[Rule]]()
    for rule in rules:
        for atom in rule.body:
            readers.setdefault(atom.predicate, []).append(rule)
    while waiting:
        rule = waiting.pop()
        nulls = _nulls_only(rule, positions, inputs).union(rule.existentials)
        for predicate, terms in rule.head:
            found = {(predicate, index) for index, term in enumerate(terms) if term not in nulls}
            if not found <= positions:
                positions |= found
                waiting += readers.get(predicate, ())
    return positions


def _nulls_only(rule: Rule, with_constants: Collection[Position], inputs: Collection[str]) -> set[Term]:
    return {
        term
        for predicate, terms in rule.body
        for index, term in enumerate(terms)
        if isinstance(term, Variable) and predicate not in inputs and (predicate, index) not in with_constants
    }


def _with_offspring(merged: Symbols, rules: Sequence[Rule], flow: NullFlow) -> Symbols:
    """When two matches of a rule become one, so do the nulls that they invented."""
    inventors = [
        (union(list(flow.of(rule).values())), own)
        for rule, own in zip(rules, flow.invented, strict=True)
        if own
    ]
    while (more := union([merged, *(own for read, own in inventors if read & merged)])) != merged:
        merged = more
    return merged


def _joins(rule: Rule, merged: Symbols, flow: NullFlow) -> bool:
    places = Counter(
        term
        for predicate, terms in rule.body
        for index, term in enumerate(terms)
        if isinstance(term, Variable) and flow.at.get((predicate, index), 0) & merged
    )
    return any(count > 1 for count in places.values())
