"""The part of a normal form that can matter to some questions about some data.

An axiom goes if a class or property of its body stays empty, or if what it concludes leads to no question and no
constraint. A model of the rest becomes one of the whole, with the former empty and the latter holding everything.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from wardlog.frontend.owl.forms import Form
from wardlog.frontend.owl.vocabulary import THING

from .normal_form import ANYTHING, TO_HUB, NormalForm, SafeRule


class _Shape(NamedTuple):
    """The classes and properties of an axiom. One with no head is a constraint."""

    body: Collection[str]
    head: Collection[str] = ()
    is_choice: bool = False


class Module(NamedTuple):
    normal: NormalForm
    needed: set[str]
    """The classes and properties whose facts matter."""
    size: int
    individuals: Collection[str]
    """Those that the whole ontology names. What holds of everything holds of them too."""


def _symbols(atoms: Iterable[Form]) -> list[str]:
    named = (atom for atom in atoms if atom.kind in ("ClassAtom", "PropertyAtom"))
    return [atom.parts[0] if atom.kind == "ClassAtom" else atom.parts[0].name for atom in named]


def _rule_shape(rule: SafeRule) -> _Shape:
    head = _symbols(rule.head)
    return _Shape(_symbols(rule.body), [*head, *([_CONSTRAINT] * (len(head) < max(len(rule.head), 1)))])


_CONSTRAINT = "#constraint"
_SHAPES: dict[str, Callable[[Any], _Shape]] = {
    "inclusions": lambda each: _Shape(each.premises, [each.conclusion]),
    "lookups": lambda each: _Shape([each.role.name, each.filler], [each.conclusion]),
    "demands": lambda each: _Shape([each.premise], {each.role.name, each.filler} - {ANYTHING}),
    "values": lambda each: _Shape(each[:1], [each[1].name]),
    "loops": lambda each: _Shape(each[:1], [each[1].name]),
    "loop_tests": lambda each: _Shape([each[0].name], [each[1]]),
    "sub_roles": lambda each: _Shape([each[0].name], [each[1].name]),
    "chains": lambda each: _Shape([step.name for step in each.steps], [each.role.name]),
    "irregular_chains": lambda each: _Shape([step.name for step in each.steps], [each.role.name]),
    "disjoint_roles": lambda each: _Shape([each[0].name, each[1].name]),
    "functional": lambda each: _Shape([each[0].name]),
    "keys": lambda each: _Shape([each[0], *(role.name for role in each[1])]),
    "singletons": lambda each: _Shape(each[:1]),
    "choices": lambda each: _Shape(each.premises, each.branches, is_choice=True),
    "at_least": lambda each: _Shape([each.premise], {each.role.name, each.filler, _CONSTRAINT} - {ANYTHING}),
    "at_most": lambda each: _Shape([each.premise, each.role.name, each.filler]),
    "rules": _rule_shape,
}
_CHECKED = ("clashes", "typed", "ranged", "unread")


def module_for(normal: NormalForm, filled: Collection[str], asked: Collection[str]) -> Module:
    """`filled` are the classes and properties that have facts."""
    shapes = {(kind, each): shape(each) for kind, shape in _SHAPES.items() for each in getattr(normal, kind)}
    given = {THING, ANYTHING, TO_HUB.name, *normal.nominals.values(), *normal.datatypes, *normal.range_tests}
    given.update(filled, (name for name, _ in normal.members))
    firing = dict(_firing(shapes, given))
    given.update(name for shape in firing.values() for name in shape.head)
    checked = {name for kind in _CHECKED for name in getattr(normal, kind) if name in given}
    needed, kept = _needed(firing, {_CONSTRAINT, *checked, *asked})
    lists = {kind: [each for each in getattr(normal, kind) if (kind, each) in kept] for kind in _SHAPES}
    tables = {
        kind: {
            name: value for name, value in getattr(normal, kind).items() if name in needed and name in given
        }
        for kind in (*_CHECKED, "range_tests")
    }
    uses_top = any(TO_HUB in chain.steps for chain in (*lists["chains"], *lists["irregular_chains"]))
    part = replace(normal, **lists, **tables, universal=normal.universal if uses_top else [])  # type: ignore[arg-type]
    members = sum(name in needed for name, _ in normal.members)
    return Module(
        part, needed | ({THING} if uses_top else set()), len(kept) + members, sorted(normal.individuals)
    )


def _firing(shapes: dict[Any, _Shape], given: set[str]) -> Iterator[tuple[Any, _Shape]]:
    """The axioms whose bodies can all get members, starting from the `given` ones."""
    lacking = {axiom: set(shape.body) - given for axiom, shape in shapes.items()}
    readers: dict[str, list[Any]] = {}
    for axiom, names in lacking.items():
        for name in names:
            readers.setdefault(name, []).append(axiom)
    ready = [axiom for axiom, names in lacking.items() if not names]
    for axiom in ready:
        yield axiom, shapes[axiom]
        for name in shapes[axiom].head:
            for reader in readers.pop(name, ()):
                lacking[reader].discard(name)
                ready += [] if lacking[reader] else [reader]


def _needed(shapes: dict[Any, _Shape], goals: set[str]) -> tuple[set[str], set[Any]]:
    """The symbols that lead to a goal, and the axioms on the way. One idle branch makes a choice idle."""
    writers: dict[str, list[Any]] = {}
    for axiom, shape in shapes.items():
        for name in shape.head or [_CONSTRAINT]:
            writers.setdefault(name, []).append(axiom)
    needed, kept, waiting = set(goals), set(), list(goals)
    for name in waiting:
        for axiom in writers.get(name, ()):
            body, head, is_choice = shapes[axiom]
            if axiom not in kept and (not is_choice or needed.issuperset(head)):
                kept.add(axiom)
                waiting += (new := set(body) - needed)
                needed |= new
    return needed, kept
