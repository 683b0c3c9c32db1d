"""Several rules that aggregate into one predicate.

The manual leaves open whether they share one value. That shows only in a group which two of them feed.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Atom, Constant, Term, Variable

from .syntax import refusal
from .writer import Part, Writer


class Contribution(NamedTuple):
    predicate: str
    group: Mapping[int, Term]
    """By position in the head."""
    body: Sequence[Part]
    """What the aggregate ranges over."""
    span: Span


def refuse_shared_groups(contributions: Sequence[Contribution], writer: Writer) -> None:
    helpers: dict[int, str] = {}

    def fed_by(index: int, terms: Sequence[Term]) -> Atom:
        predicate, group, body, span = contributions[index]
        if index not in helpers:
            helpers[index] = writer.helper(predicate, "groups")
            writer.add([Atom(helpers[index], tuple(group.values()))], body, span)
        return Atom(helpers[index], tuple(terms))

    for (first, one), (second, other) in combinations(enumerate(contributions), 2):
        if _may_meet(one, other):
            # Each position gets its own variable, under the user's name where that is possible.
            own = list(other.group.values())
            terms = [
                term if isinstance(term, Variable) and own.count(term) == 1 else Variable(f"?Group#{index}")
                for index, term in enumerate(own)
            ]
            feature = f"aggregation of one group of {other.predicate} by several rules"
            hint = "derive their rows into one predicate, and aggregate that"
            error = refusal(feature, other.span, hint).diagnostic
            writer.abort_at([fed_by(first, terms), fed_by(second, terms)], error, other.span)


def _may_meet(one: Contribution, other: Contribution) -> bool:
    if one.predicate != other.predicate or one.span == other.span or one.group.keys() != other.group.keys():
        return False
    pairs = zip(one.group.values(), other.group.values(), strict=True)
    return not any(isinstance(a, Constant) and isinstance(b, Constant) and a != b for a, b in pairs)
