"""The operators of the algebra that combine two bags. Each adds rules in proportion to its variables."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from wardlog.frontend.model import Atom, Constant, Term, Variable
from wardlog.frontend.sparql.algebra import UNBOUND

from .relations import Builder, Relation, is_bound, is_hidden

_MAX_SPLIT = 2
"""A rule for each way to be unbound joins fastest, but their number is exponential. Past this, a table serves."""


class Join(NamedTuple):
    relation: Relation
    left_copies: dict[Variable, Variable]
    """The columns that keep what a side had for a shared variable that it may leave unbound."""
    right_copies: dict[Variable, Variable]


def join(build: Builder, left: Relation, right: Relation) -> Join:
    """Joins compatible solutions: a shared variable is equal on both sides, or UNBOUND on one of them."""
    shared = [column for column in left.columns if column in right.columns]
    maybe_unbound = [variable for variable in shared if variable in left.unsure | right.unsure]
    left_copies, right_copies = (
        {variable: build.variable(variable) for variable in maybe_unbound if variable in side.unsure}
        for side in (left, right)
    )
    columns = dict.fromkeys((*left.columns, *right.columns, *left_copies.values(), *right_copies.values()))
    unsure = [v for v in left.unsure | right.unsure if not (left.binds(v) or right.binds(v))]
    may_be_literals = (left.unsure - left.resources) | (right.unsure - right.resources)
    resources = (left.resources | right.resources) - may_be_literals
    result = build.relation("join", columns)._replace(unsure=frozenset(unsure), resources=resources)
    body = [left.renamed(left_copies).atom, right.renamed(right_copies).atom]

    def ways(variable: Variable) -> Iterator[dict[Term, Term]]:
        copies = [side[variable] for side in (left_copies, right_copies) if variable in side]
        yield dict.fromkeys(copies, variable)
        for copy in copies:
            yield {**dict.fromkeys(copies, variable), copy: UNBOUND}

    for variable in maybe_unbound[_MAX_SPLIT:]:
        terms = (left_copies.get(variable, variable), right_copies.get(variable, variable), variable)
        body.append(compatible := build.atom("compatible", terms))
        for way in ways(variable):
            source = right if way.get(terms[0]) == UNBOUND else left
            build.rule(compatible.substituted(way), [source.atom])
    for choice in product(*map(ways, maybe_unbound[:_MAX_SPLIT])):
        substitution = {copy: term for way in choice for copy, term in way.items()}
        build.rule(result.atom.substituted(substitution), [atom.substituted(substitution) for atom in body])
    return Join(result, left_copies, right_copies)


def left_join(
    build: Builder, left: Relation, right: Relation, condition: Callable[[Relation], Relation] | None
) -> Relation:
    joined, copies, _ = join(build, left, right)
    if condition:
        joined = condition(joined)
        matched = build.derived("matched", left.renamed(copies).columns, joined.atom)
        matched = matched._replace(terms=left.columns)
    else:
        matched = matching(build, left, right)
    result = build.relation("optional", joined.columns, joined)
    build.rule(result.atom, [joined.atom])
    padding: dict[Term, Term] = {column: UNBOUND for column in result.columns if column not in left.columns}
    padding.update({copy: variable for variable, copy in copies.items()})
    build.rule(result.atom.substituted(padding), [left.atom], [matched])
    return result._replace(
        unsure=frozenset(c for c in result.columns if not is_hidden(c) and not left.binds(c)),
        resources=frozenset(v for v in joined.resources if v in left.resources or v not in left.columns),
    )


def matching(
    build: Builder, left: Relation, right: Relation, overlap: Collection[Variable] | None = None
) -> Atom:
    """Holds of a left solution that some right one is compatible with, and shares one of `overlap` with."""
    shared = [column for column in left.columns if column in right.columns]
    if (left.unsure | right.unsure).isdisjoint(shared):
        return build.derived("matched", shared, right.atom)
    left, right = build.narrowed(left, shared), build.narrowed(right, shared)
    joined, left_copies, right_copies = join(build, left, right)
    matched = build.atom("matched", [left_copies.get(variable, variable) for variable in shared])
    tests = [[is_bound(side[v]) for side in (left_copies, right_copies) if v in side] for v in overlap or ()]
    for conditions in tests if tests and all(tests) else [[]]:
        build.rule(matched, [joined.atom], (), conditions)
    return matched._replace(terms=tuple(shared))


def minus(build: Builder, left: Relation, right: Relation, overlap: Collection[Variable]) -> Relation:
    if not overlap:
        return left
    result = build.relation("minus", left.columns, left)
    build.rule(result.atom, [left.atom], [matching(build, left, right, overlap)])
    return result


def union(build: Builder, branches: Sequence[Relation]) -> Relation:
    """The last column is the number of the branch. The branches share their hidden columns."""
    visible = dict.fromkeys(c for branch in branches for c in branch.columns if not is_hidden(c))
    hidden = [[column for column in branch.columns if is_hidden(column)] for branch in branches]
    width = max(map(len, hidden))
    columns = [*visible, *(build.variable() for _ in range(width)), build.variable("?branch")]
    result = build.relation("union", columns)
    for number, (branch, own) in enumerate(zip(branches, hidden, strict=True)):
        terms = [variable if variable in branch.columns else UNBOUND for variable in visible]
        padding = [UNBOUND] * (width - len(own))
        build.rule(Atom(result.predicate, (*terms, *own, *padding, Constant(number))), [branch.atom])
    return result._replace(
        unsure=frozenset(v for v in visible if not all(branch.binds(v) for branch in branches)),
        resources=frozenset(v for v in visible if all(v in b.resources for b in branches if v in b.columns)),
    )


def named(build: Builder, relation: Relation, column: Variable, name: Variable) -> Relation:
    """Gives a column a variable's name. If the variable is there already, the two must be compatible."""
    if name not in relation.columns:
        return relation.renamed({column: name})
    source = build.variable(column)
    relation = relation.renamed({column: source})
    own = build.variable(name)
    result = build.relation("same", [*relation.columns, own], relation)
    before = relation.renamed({name: own}).atom
    ways: list[dict[Term, Term]] = [{own: name, source: name}]
    ways += [{own: UNBOUND, source: name}] if name in relation.unsure else []
    ways += [{own: name, source: UNBOUND}] if source in relation.unsure else []
    for way in ways:
        build.rule(result.atom.substituted(way), [before.substituted(way)])
    unsure = relation.unsure if source in relation.unsure else relation.unsure - {name}
    return result._replace(unsure=unsure - {source}, resources=relation.resources - {name})


def padded(build: Builder, relation: Relation, contexts: Relation) -> Relation:
    """Adds a last column that is 0, and for each context one more row, in which it is 1."""
    result = build.relation("padded", [*relation.columns, build.variable("?padding")], relation)
    build.rule(Atom(result.predicate, (*relation.columns, Constant(0))), [relation.atom])
    terms = [column if column in relation.context else UNBOUND for column in relation.columns]
    build.rule(Atom(result.predicate, (*terms, Constant(1))), [contexts.atom])
    return result
