"""Which of the top and bottom properties a variable takes: those that a query or a rule brings into play.

To take them always would add each pair of individuals to `?x ?p ?y`, and each class to `?p rdfs:domain ?c`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, is_dataclass

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Constant, Program, Variable
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.graph import Graph
from wardlog.frontend.sparql.algebra import (
    Call,
    Exists,
    Expression,
    Group,
    Minus,
    Select,
    Triple,
    Triples,
    conjuncts,
)

from .schema import BETWEEN_CLASSES, IMPLIED_VERBS

_ABOUT_PROPERTIES = {*IMPLIED_VERBS, v.OBJECT_PROPERTY, v.DATA_PROPERTY} - {*BETWEEN_CLASSES}


@dataclass
class BuiltIns:
    constants: set[str] = field(default_factory=set)
    """All that the query and the rules name."""
    unmatched: set[str] = field(default_factory=set)
    """The top properties that the variable of some `?x ?p ?y` would have to take, if they are in play."""
    negates_schema: bool = False
    makes_iris: bool = False

    def in_play(self, graph: Graph) -> set[str]:
        """A negation must know of whatever may reach it, from the data or from IRI()."""
        names = {*v.TOPS, *v.BOTTOMS}
        if self.negates_schema and self.makes_iris:
            return names
        return (names & self.constants) | (graph.objects(names) if self.negates_schema else set())


def built_ins(select: Select | None, rules: Program) -> BuiltIns:
    found = BuiltIns()
    items: list[object] = [select, *(rows for name, rows in rules.facts.items() if name != "triple")]
    for rule in rules.statements:
        barred = {test.terms for test in rule.conditions if test.operator == "!="}
        found.negates_schema |= not _ABOUT_PROPERTIES.isdisjoint(t for a in rule.negated for t in a.terms)
        for atom in rule.head + rule.body + rule.negated:
            if atom.predicate != "triple" or not isinstance(verb := atom.terms[1], Variable):
                items.append(atom.terms)
            elif atom not in rule.head:
                found.unmatched.update(top for top in v.TOPS if (verb, top) not in barred)
    for item in _parts(items):
        if isinstance(item, str):
            found.constants.add(str(item))
        elif isinstance(item, Group):
            barred = {pair for test in conjuncts(item.filters) for pair in _barred(test)}
            verbs = {t.verb for part in item.parts if isinstance(part, Triples) for t in part.triples}
            for verb in (verb for verb in verbs if isinstance(verb, Variable)):
                found.unmatched.update(top for top in v.TOPS if (verb, top) not in barred)
        elif isinstance(item, Exists | Minus):
            found.negates_schema |= any(isinstance(p, str) and p in _ABOUT_PROPERTIES for p in _parts([item]))
        elif isinstance(item, Call):
            found.makes_iris |= item.name in ("IRI", "URI")
    return found


def _parts(items: list[object]) -> Iterator[object]:
    """Each item and all that is in it, but for the places that cannot give a property to a variable."""
    while items:
        yield (item := items.pop())
        if isinstance(item, Group):
            items += [*item.parts, *(test for test in conjuncts(item.filters) if not _barred(test))]
        elif isinstance(item, dict):
            items += item.values()
        elif isinstance(item, Span) or (isinstance(item, Triple) and isinstance(item.verb, Variable)):
            continue
        elif isinstance(item, list | tuple):
            items += item
        elif is_dataclass(item):
            items += vars(item).values()


def _barred(test: Expression) -> list[tuple[Variable, Constant]]:
    """The values that `?p != a` or `?p NOT IN (a, b)` rules out."""
    match test:
        case Call("!=", (Variable() as name, *values)) | Call(
            "!", (Call("IN", (Variable() as name, *values)),)
        ):
            return [(name, value) for value in values if isinstance(value, Constant)]
    return []
