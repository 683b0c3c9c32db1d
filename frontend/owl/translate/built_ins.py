"""Which of the top and bottom properties a variable takes: those that a query or a rule brings into play.

To take them always would add each pair of individuals to `?x ?p ?y`, and each class to `?p rdfs:domain ?c`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, is_dataclass

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Constant, Program, Variable
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.sparql.algebra import Call, Expression, Group, Select, Triple, Triples


@dataclass
class BuiltIns:
    named: set[str] = field(default_factory=set)
    unmatched: set[str] = field(default_factory=set)
    """The top properties that the variable of some `?x ?p ?y` would have to take, if they are in play."""


def built_ins(select: Select | None, rules: Program) -> BuiltIns:
    found = BuiltIns()
    items: list[object] = [select, *(rows for name, rows in rules.facts.items() if name != "triple")]
    for rule in rules.statements:
        barred = {test.terms for test in rule.conditions if test.operator == "!="}
        for atom in rule.head + rule.body + rule.negated:
            if atom.predicate != "triple" or not isinstance(verb := atom.terms[1], Variable):
                items.append(atom.terms)
            elif atom not in rule.head:
                found.unmatched.update(top for top in v.TOPS if (verb, top) not in barred)
    while items:
        if isinstance(item := items.pop(), str):
            found.named.update([str(item)] if item in v.TOPS + v.BOTTOMS else ())
        elif isinstance(item, Group):
            tests = [part for test in item.filters for part in _conjuncts(test)]
            barred = {pair for test in tests for pair in _barred(test)}
            verbs = {t.verb for part in item.parts if isinstance(part, Triples) for t in part.triples}
            for verb in (verb for verb in verbs if isinstance(verb, Variable)):
                found.unmatched.update(top for top in v.TOPS if (verb, top) not in barred)
            items += [*item.parts, *(test for test in tests if not _barred(test))]
        elif isinstance(item, dict):
            items += item.values()
        elif isinstance(item, Span) or (isinstance(item, Triple) and isinstance(item.verb, Variable)):
            continue
        elif isinstance(item, list | tuple):
            items += item
        elif is_dataclass(item):
            items += vars(item).values()
    return found


def _conjuncts(test: Expression) -> Iterator[Expression]:
    if isinstance(test, Call) and test.name == "&&":
        yield from (part for argument in test.arguments for part in _conjuncts(argument))
    else:
        yield test


def _barred(test: Expression) -> list[tuple[Variable, Constant]]:
    """The values that `?p != a` or `?p NOT IN (a, b)` rules out."""
    match test:
        case Call("!=", (Variable() as name, *values)) | Call(
            "!", (Call("IN", (Variable() as name, *values)),)
        ):
            return [(name, value) for value in values if isinstance(value, Constant)]
    return []
