"""Follows what the data holds through the rules as they were written."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeAlias, TypeVar

from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.model import Atom, Condition, Term, Variable
from wardlog.frontend.parsing.formulas import Formula
from wardlog.frontend.parsing.statements import Negation, WrittenRule

Mark = TypeVar("Mark", bound=Hashable)
Marks: TypeAlias = dict[Position, set[Mark]]


class RuleParts:
    """A written rule, sorted by the kind of its parts.

    A `=` that only names a value is resolved: `names` gives the named term for the name.
    """

    def __init__(self, rule: WrittenRule, formulas: Mapping[str, Formula]) -> None:
        self.written = rule
        atoms = [part for part in rule.body if isinstance(part, Atom)]
        bound: set[Term] = {t for a in atoms for t in (a.terms[-1:] if a.predicate in formulas else a.terms)}
        conditions = [part for part in rule.body if isinstance(part, Condition)]
        self.names: dict[Term, Term] = {}

        def is_free(term: Term) -> bool:
            return isinstance(term, Variable) and term not in bound and term not in self.names

        while naming := next(
            (c for c in conditions if c.operator == "=" and sum(map(is_free, c.terms)) == 1), None
        ):
            conditions.remove(naming)
            value, name = sorted(naming.terms, key=is_free)
            self.names[name] = self.names.get(value, value)
        atoms = [atom.substituted(self.names) for atom in atoms]
        self.atoms = [atom for atom in atoms if atom.predicate not in formulas]
        self.computed = [(atom, formulas[atom.predicate]) for atom in atoms if atom.predicate in formulas]
        self.negated = [part.atom.substituted(self.names) for part in rule.body if isinstance(part, Negation)]
        self.conditions = [condition.substituted(self.names) for condition in conditions]
        self.head = [part.substituted(self.names) for part in rule.head if isinstance(part, Atom)]
        self.equalities = [part.substituted(self.names) for part in rule.head if isinstance(part, Condition)]

    def positions(self) -> dict[Term, list[Position]]:
        """Where each term stands in the positive atoms."""
        found: dict[Term, list[Position]] = {}
        for predicate, terms in self.atoms:
            for index, term in enumerate(terms):
                found.setdefault(term, []).append((predicate, index))
        return found


def spread(
    rules: Sequence[RuleParts],
    marks: Marks[Mark],
    passed_on: Callable[[RuleParts], Mapping[Term, Iterable[Mark]]],
) -> None:
    """Adds to `marks` until each head has all that `passed_on` gives for its terms."""
    readers: dict[str, list[RuleParts]] = {}
    for rule in rules:
        for atom in rule.atoms:
            readers.setdefault(atom.predicate, []).append(rule)
    agenda = dict.fromkeys(reversed(rules))
    while agenda:
        rule, _ = agenda.popitem()
        held = passed_on(rule)
        for predicate, terms in rule.head:
            for index, term in enumerate(terms):
                if new := set(held.get(term, ())).difference(marks.get((predicate, index), ())):
                    marks.setdefault((predicate, index), set()).update(new)
                    agenda.update(dict.fromkeys(readers.get(predicate, ())))
