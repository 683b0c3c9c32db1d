"""Finds the column by which a recursion falls into independent parts.

In `t(X, Y), e(Y, Z) -> t(X, Z)`, rows with different values of X never meet. Such a column is a *pivot*.
The parts can be derived one after another, each in a small hash table, or at once on several cores.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from wardlog.frontend.model import Rule, Variable

BUCKETS = 4096


def pivot_of(rules: Sequence[Rule], members: Collection[str]) -> dict[str, int] | None:
    """For each member of a recursion, a column that every rule copies from its recursive atoms to its head.

    >>> pivot_of(rules("e(X, Y) -> q(X, Y) . e(X, Y), q(Y, Z) -> q(X, Z) .").rules, ["q"])
    {'q': 1}
    >>> pivot_of(rules("p(X, A), q(A, B), p(Y, B) -> q(X, Y) .").rules, ["q"]) is None
    True
    """
    copies = [(rule.head[0], atom) for rule in rules for atom in rule.body if atom.predicate in members]
    name, terms = copies[0][0]
    for first in range(len(terms)):
        pivot = {name: first}
        for _ in members:
            for head, atom in copies:
                if head.predicate in pivot and (term := head.terms[pivot[head.predicate]]) in atom.terms:
                    pivot.setdefault(atom.predicate, atom.terms.index(term))
        if len(pivot) == len(members) and all(
            isinstance(term := head.terms[pivot[head.predicate]], Variable)
            and term == atom.terms[pivot[atom.predicate]]
            for head, atom in copies
        ):
            return pivot
    return None


def in_buckets(rows: str, pivot: str) -> str:
    """A query for the rows, with a `bucket` in place of the pivot. Close values often share their joins."""
    bucket = f"(rank() OVER (ORDER BY {pivot}) - 1) * {BUCKETS} // count(*) OVER ()"
    return f"SELECT * EXCLUDE ({pivot}), {bucket} AS bucket FROM (\n{rows}\n)"
