"""Lets a recursion that walks along edges take longer and longer steps, where each round is dear.

If p(A, Y), e(Y, Z) -> p(A, Z), then any relation between e and its transitive closure can stand for e.
Adding the paths of 2, 4, 8... edges ends a walk of n edges in about log n rounds.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from wardlog.codegen.targets.rendering import render
from wardlog.frontend.model import Atom, Rule, Variable, variables_in


class Shortcuts(NamedTuple):
    steps: str
    """The table that the rule walks along. It starts as the edges."""
    longest: str
    """A table for the longest paths so far."""
    probe: str
    """A table for `few_pairs`."""

    def few_pairs(self, paths: str, limit: int) -> str:
        """A query that has a row if some of the paths join, in at most `limit` ways."""
        return render("few_pairs.sql.jinja", paths=paths, limit=limit)

    def doubled(self, paths: str) -> str:
        return f"SELECT DISTINCT a.c0, b.c1 FROM {paths} AS a, {paths} AS b WHERE a.c1 = b.c0"


class Walk(NamedTuple):
    place: int
    """The atom of the body that gives the edges."""
    ends: tuple[Variable, Variable]


def walk_of(rule: Rule, call: int) -> Walk | None:
    """`call` is the place of the rule's only recursive atom."""
    head, before = rule.head[0], rule.body[call]
    if before.predicate != head.predicate or any(isinstance(term, tuple) for term in head.terms):
        return None
    changed = [(old, new) for old, new in zip(before.terms, head.terms, strict=True) if old != new]
    if len(changed) != 1:
        return None
    [(old, new)] = changed
    if not (isinstance(old, Variable) and isinstance(new, Variable)):
        return None
    for place, edge in enumerate(rule.body):
        if place != call and old in edge.terms and new in edge.terms:
            # Whatever else saw the ends, or another variable of the edge, could rule out a step on the way.
            uses = _uses_outside(rule, place)
            if all(uses[variable] == (variable in (old, new)) for variable in variables_in(edge.terms)):
                return Walk(place, (old, new))
    return None


def _uses_outside(rule: Rule, place: int) -> Counter[Variable]:
    atoms: list[Atom] = [*rule.head, *rule.body[:place], *rule.body[place + 1 :], *rule.negated]
    return Counter(variables_in(term for _, terms in (*atoms, *rule.conditions) for term in terms))
