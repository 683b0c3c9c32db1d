"""Runs the program's rules inside the nodes. A null-free atom is global, and any other is a fact of a node."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product

from wardlog.codegen.ruleset import Names
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.model import Atom, Condition, Rule, is_constant, variables_of

from .layer import NODE, SHAPE, Layer, any_atom, is_slot, rule
from .positions import Contents
from .vocabulary import OWN_SLOT


def in_pairs(piece: Rule, flow: NullFlow, names: Names) -> Iterator[Rule]:
    """Joins the atoms that may hold nulls two at a time, since each of them doubles the versions of a rule."""
    held = flow.of(piece)
    atoms = [atom for atom in piece.body if not held.keys().isdisjoint(atom.terms)]
    others = [atom for atom in piece.body if atom not in atoms]
    while len(atoms) > 2:
        first = atoms.pop(0)
        bound = set(first.terms)
        second = min(atoms, key=lambda atom: (bound.isdisjoint(atom.terms), len(set(atom.terms) - bound)))
        atoms.remove(second)
        needed = {*variables_of([*atoms, *others, *piece.head]), *piece.tested_variables}
        variables = variables_of([first, second])
        kept = tuple([variable for variable in variables if variable in needed])
        atoms.insert(0, Atom(names.fresh(piece.head[0].predicate, "pair"), kept))
        tests = tuple([is_constant(variable) for variable in variables if variable not in held])
        yield Rule((atoms[0],), (first, second), (), tests, piece.origin)
    yield piece._replace(body=(*atoms, *others))


def on_constants(piece: Rule, contents: Contents) -> Iterator[Rule]:
    """The version that reads only global atoms, if it can match."""
    if not contents.always_null(piece) and all(test.operator != "null" for test in piece.conditions):
        yield piece._replace(conditions=_comparisons(piece))


def on_nulls(piece: Rule, layer: Layer) -> Iterator[Rule]:
    """A version for each choice of the atoms that are read in the node."""
    contents = layer.contents
    held, always_null = contents.flow.of(piece), contents.always_null(piece)
    tested_null = [test.terms[0] for test in piece.conditions if test.operator == "null"]
    always_null.update(tested_null)
    choices = [
        [False] * always_null.isdisjoint(atom.terms) + [True] * (not held.keys().isdisjoint(atom.terms))
        for atom in piece.body
    ]
    for choice in filter(any, product(*choices)):
        body = [layer.inside(atom) if local else atom for atom, local in zip(piece.body, choice, strict=True)]
        constants = set(variables_of(atom for atom in piece.body if atom in body))
        slots = {atom.terms[index] for atom in piece.body for index in contents.null_positions(atom)}
        nulls = held.keys() - constants
        if all(nulls.intersection(atom.terms) for atom in piece.body if atom not in body):
            head = piece.head[0]
            no_slots = [is_slot(v) for v in variables_of(piece.body) if v in slots - constants - nulls]
            yield Rule(
                (layer.inside(head) if nulls.intersection(head.terms) else head,),
                (*body, *map(is_slot, tested_null)),
                (*piece.negated, *no_slots),
                _comparisons(piece),
                piece.origin,
            )


def _comparisons(piece: Rule) -> tuple[Condition, ...]:
    return tuple([test for test in piece.conditions if test.operator not in ("constant", "null")])


def looked_up(lookup: Rule, layer: Layer) -> Iterator[Rule]:
    """A node's shape is its finished twin in the layer below. A new node has none, and nothing held of its nulls."""
    assert layer.below is not None
    (absent,), (asked,), (negated,) = lookup.head, lookup.body, lookup.negated
    for index in layer.contents.null_positions(asked):
        body = (layer.inside(asked), Atom(OWN_SLOT, (asked.terms[index],)), layer.table("shape", NODE, SHAPE))
        yield Rule((layer.inside(absent),), body, (layer.below.inside(negated, SHAPE),), (), lookup.origin)


def made_global(predicates: Mapping[str, int], layer: Layer) -> Iterator[Rule]:
    for atom in (any_atom(*entry) for entry in predicates.items()):
        if len(layer.contents.constant_positions(atom)) == len(atom.terms):
            slots = [is_slot(atom.terms[index]) for index in layer.contents.null_positions(atom)]
            yield rule(atom, layer.inside(atom), unless=slots)


def copied_up(predicates: Mapping[str, int], layer: Layer) -> Iterator[Rule]:
    if layer.below is not None:
        for atom in (any_atom(*entry) for entry in predicates.items()):
            yield rule(layer.inside(atom), layer.table("shape", NODE, SHAPE), layer.below.inside(atom, SHAPE))
