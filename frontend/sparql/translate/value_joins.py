"""Turns FILTER(?a = ?b) into a join, so that no product of the two sides is listed.

`=` compares values, so that 1 equals 1.0. Python pairs the equal terms, and a rule joins through the pairs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import product

from wardlog.frontend.analysis.graphs import linked_groups
from wardlog.frontend.model import Atom, Condition, Constant, Rule, Term, Variable, is_constant, variables_of
from wardlog.frontend.sparql.algebra import UNBOUND, Call, Expression
from wardlog.frontend.sparql.evaluate import terms
from wardlog.frontend.sparql.evaluate.operators import equal
from wardlog.frontend.values.floats import as_float

from .relations import Builder, Relation, Row

_LEFT, _RIGHT = Constant("left"), Constant("right")
_MAX_UNFOLDINGS = 8


def value_join(build: Builder, relation: Relation, test: Expression) -> Atom | None:
    """An atom that holds of a solution if and only if the test does. None if there is nothing to gain."""
    match test:
        case Call(name="=", arguments=(Variable() as left, Variable() as right)):
            literals = list(_unfolded(build, relation.atom))
        case _:
            return None
    atoms = [literal for literal in literals if isinstance(literal, Atom)]
    if not {left, right} <= set(variables_of(atoms)) or any({left, right} <= set(a.terms) for a in atoms):
        return None
    values = build.relation("compared", [build.variable(), build.variable()])
    for side, own, other in ((_LEFT, left, right), (_RIGHT, right, left)):
        linked = next(
            group for group in linked_groups(atoms, lambda a: variables_of([a])) if own in variables_of(group)
        )
        if other in variables_of(linked):
            linked = [next(atom for atom in linked if own in atom.terms)]
        tests = [is_constant(v) for v in variables_of(linked) if is_constant(v) in literals]
        build.rule(Atom(values.predicate, (side, own)), linked, (), tests)
    return build.computed(values, [left, right], equal_pairs, "FILTER", row_by_row=True).atom


def _unfolded(build: Builder, atom: Atom, depth: int = 0) -> Iterator[Atom | Condition]:
    """Atoms and conditions that hold wherever this one does: the body of its one rule, if it has one that is plain."""
    match [rule for rule in build.rules if rule.head[0].predicate == atom.predicate]:
        case [Rule([head], body, _, conditions)] if (
            head.terms == variables_of([head]) and depth < _MAX_UNFOLDINGS
        ):
            renaming: dict[Term, Term] = {variable: build.variable() for variable in variables_of(body)}
            renaming.update(zip(head.terms, atom.terms, strict=True))
            yield from (condition.substituted(renaming) for condition in conditions)
            for part in body:
                yield from _unfolded(build, part.substituted(renaming), depth + 1)
        case _:
            yield atom


def equal_pairs(rows: Sequence[Row]) -> Iterator[Row]:
    """Takes rows (side, key)."""
    left, right = ({key for side, key in rows if side == wanted} - {UNBOUND} for wanted in (_LEFT, _RIGHT))
    # Only numbers and typed literals have several spellings of one value.
    spelled = {key: terms.term_of(key) for key in left | right if key[0] in "^-0123456789"}
    # Nemo's files can give a string the datatype that its usual key leaves out.
    spelled |= {term.key: term for term in spelled.values() if term.kind is terms.Kind.STRING}
    yield from ((key, key) for key in (left & right).difference(spelled))
    types = {term.datatype for term in spelled.values() if term.kind is terms.Kind.NUMBER}
    precision = next((datatype for datatype in (terms.FLOAT, terms.DOUBLE) if datatype in types), None)
    candidates: dict[Hashable, set[str]] = defaultdict(set)
    for key, term in spelled.items():
        candidates[_rough_value(term, precision)].add(key)
    for group in candidates.values():
        for one, other in product(group & left, group & right):
            with suppress(terms.NoValue):
                if equal(spelled[one], spelled[other]):
                    yield one, other


def _rough_value(term: terms.Term, precision: str | None) -> Hashable:
    """The same for equal terms. A number beside a float is rounded to it, so all get the least `precision`."""
    if term.kind is terms.Kind.NUMBER and precision:
        return as_float(term.value, precision)
    if term.kind in terms.MOMENTS:
        return term.kind, term.value.instant
    value: Hashable = term.value
    return term.key if value is None else value
