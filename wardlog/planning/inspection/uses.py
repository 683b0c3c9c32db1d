"""Which values each rule joins, orders and computes with."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import ORDER_OPERATORS, Atom, Constant, Term, Variable
from wardlog.frontend.parsing.formulas import Call, Expression, Formula
from wardlog.frontend.tables.flow import Marks, RuleParts, spread
from wardlog.frontend.values.functions import TEXT_TESTS
from wardlog.runners.sources.cells import EMPTY

from .columns import Sighting
from .shapes import Shape, shape_of

Held: TypeAlias = Collection[Sighting]
Way: TypeAlias = Literal["join", "differ", "equate", "order", "number", "date", "count"]

_ON_NUMBERS = ("+", "-", "*", "/", "mod", "abs", "floor", "ceil", "round", "sum", "avg")
_GIVE_NUMBERS = (*_ON_NUMBERS, "count", "number", "strlen", "position", "days_between")
_CHOOSING = ("min", "max", "least", "greatest")


class Use(NamedTuple):
    way: Way
    left: Held
    right: Held
    place: Span
    operator: str = ""
    """Or the function."""


def _of_constant(key: str) -> list[Sighting]:
    return [Sighting(shape_of(key), key=str(key))]


def _calls(expression: Expression) -> Iterator[Call]:
    if isinstance(expression, Call):
        yield expression
        for argument in expression.arguments:
            yield from _calls(argument)


def _operands(call: Call, atom: Atom, formula: Formula) -> list[Term | None]:
    """None stands for the value of an inner call."""
    if formula.is_aggregate:
        return list(atom.terms[:-1])
    return [
        None if isinstance(a, Call) else atom.terms[a] if isinstance(a, int) else a for a in call.arguments
    ]


def _computing(rule: RuleParts) -> Iterator[tuple[Way, str, list[Term | None]]]:
    for atom, formula in rule.computed:
        for call in [formula.expression] if formula.is_aggregate else _calls(formula.expression):
            operands = _operands(call, atom, formula)
            if call.name in _ON_NUMBERS:
                yield "number", call.name, operands
            elif call.name in _CHOOSING:
                yield "order", call.name, operands
            elif call.name in ("days_between", "days_after"):
                yield "date", call.name, operands if call.name == "days_between" else operands[:1]
            elif call.name == "count":
                yield "count", call.name, operands


def used_positions(rules: Sequence[RuleParts]) -> tuple[set[Position], set[Position]]:
    """Those whose values get joined, and those whose values get ordered or computed with."""
    joined: list[Position] = []
    valued: list[Position] = []
    sources: dict[Position, list[Position]] = {}
    for rule in rules:
        positions = rule.positions()
        for term, places in positions.items():
            joined += places if len(places) > 1 or not isinstance(term, Variable) else ()
        for predicate, terms in rule.negated:
            for index, term in enumerate(terms):
                joined += [(predicate, index), *positions.get(term, ())]
        for operator, terms in (*rule.conditions, *rule.equalities):
            (valued if operator in ORDER_OPERATORS else joined).extend(
                p for t in terms for p in positions.get(t, ())
            )
        for *_, operands in _computing(rule):
            valued += [place for term in operands if term is not None for place in positions.get(term, ())]
        for predicate, terms in rule.head:
            for index, term in enumerate(terms):
                sources.setdefault((predicate, index), []).extend(positions.get(term, ()))

    def upstream(agenda: list[Position]) -> set[Position]:
        found: set[Position] = set()
        for position in agenda:
            if position not in found:
                found.add(position)
                agenda += sources.get(position, ())
        return found

    return upstream(joined), upstream(valued)


def read_positions(rules: Sequence[RuleParts]) -> set[Position]:
    """Those with a constant, or with a variable that occurs again."""
    read = set()
    for rule in rules:
        atoms = [*rule.atoms, *rule.negated]
        parts = [*atoms, *(atom for atom, _ in rule.computed), *rule.conditions, *rule.head, *rule.equalities]
        counts = Counter(term for _, terms in parts for term in terms)
        for predicate, terms in atoms:
            read |= {(predicate, i) for i, t in enumerate(terms) if counts[t] > 1 or isinstance(t, Constant)}
    return read


class Uses:
    """Unless `in_detail`, it follows one sighting for each shape, which is enough to show that nothing clashes."""

    def __init__(
        self, rules: Sequence[RuleParts], given: Mapping[Position, Held], *, in_detail: bool
    ) -> None:
        self._rules, self._in_detail = rules, in_detail
        self._first: dict[tuple[Shape, bool], Sighting] = {}
        self._given = {position: self._kept(held) for position, held in given.items()}
        self._derived: Marks[Sighting] = {}
        spread(rules, self._derived, self._passed_on)

    def _kept(self, held: Iterable[Sighting]) -> list[Sighting]:
        if self._in_detail:
            return list(held)
        return [self._first.setdefault((seen.shape, seen.column is None), seen) for seen in held]

    def _at(self, atom: Atom, index: int) -> list[Sighting]:
        """A constant beside a variable chooses the rows."""
        given = self._given.get((atom.predicate, index), [])
        if self._in_detail and isinstance(atom.terms[index], Variable):
            given = [_selected(seen, atom) for seen in given]
        return [*given, *self._derived.get((atom.predicate, index), ())]

    def _occurrences(self, rule: RuleParts) -> dict[Term, list[Held]]:
        """What each term may be at each of its places, less what the rule's own tests keep out."""
        found: dict[Term, list[Held]] = {}
        for atom in rule.atoms:
            for index, term in enumerate(atom.terms):
                found.setdefault(term, []).append(self._at(atom, index))
        for operator, terms in rule.conditions:
            for term, other in (terms, terms[::-1]):
                if term in found and isinstance(other, Constant) and (operator == "!=" or other == EMPTY):
                    found[term] = [self._without(held, other) for held in found[term]]
        for atom, formula in rule.computed:
            if formula.expression.name in TEXT_TESTS:  # Which of the values pass is not known.
                found |= {term: [[Sighting(Shape.ANY)]] for term in atom.terms[:-1]}
        for atom, formula in rule.computed:
            name = formula.expression.name
            if name in _CHOOSING and all(not isinstance(part, Call) for part in formula.expression.arguments):
                result = [seen for term in atom.terms[:-1] for seen in _held(term, found)]
            else:
                result = [Sighting(Shape.NUMBER if name in _GIVE_NUMBERS else Shape.ANY)]
            found.setdefault(atom.terms[-1], []).append(result)
        return found

    def _without(self, held: Held, key: str) -> Held:
        shape = shape_of(key)
        if shape == Shape.EMPTY:
            return [seen for seen in held if seen.shape != shape]
        if not self._in_detail:
            return held
        return [
            seen._replace(excluded=seen.excluded | {str(key)})
            if seen.shape == shape and seen.column
            else seen
            for seen in held
        ]

    def _passed_on(self, rule: RuleParts) -> dict[Term, Held]:
        found = self._occurrences(rule)
        numbers = {
            term
            for operator, terms in rule.conditions
            for term, other in (terms, terms[::-1])
            if operator in ORDER_OPERATORS and isinstance(other, Constant) and shape_of(other) == Shape.NUMBER
        }
        return {
            term: self._kept(s for s in _held(term, found) if term not in numbers or s.shape >= Shape.NUMBER)
            for atom in rule.head
            for term in atom.terms
        }

    def __iter__(self) -> Iterator[Use]:
        for rule in self._rules:
            found, place = self._occurrences(rule), rule.written.span
            for term, occurrences in found.items():
                if isinstance(term, Variable):
                    yield from (Use("join", *pair, place) for pair in combinations(occurrences, 2))
                else:
                    yield from (Use("join", held, _held(term, found), place) for held in occurrences)
            for atom in rule.negated:
                for index, term in enumerate(atom.terms):
                    yield Use("join", _held(term, found), self._at(atom, index), place)
            for operator, (left, right) in rule.conditions:
                way: Way = "join" if operator == "=" else "differ" if operator == "!=" else "order"
                yield Use(way, _held(left, found), _held(right, found), place, operator)
            for _, (left, right) in rule.equalities:
                yield Use("equate", _held(left, found), _held(right, found), place)
            for way, name, operands in _computing(rule):
                held = [seen for term in operands if term is not None for seen in _held(term, found)]
                yield Use(way, held, held, place, name)


def _selected(seen: Sighting, atom: Atom) -> Sighting:
    if seen.column is None:
        return seen
    terms = atom.terms[len(atom.terms) - seen.column.arity :]
    return seen._replace(
        selection=tuple([(i, str(t)) for i, t in enumerate(terms) if isinstance(t, Constant)])
    )


def _held(term: Term, occurrences: Mapping[Term, Sequence[Held]]) -> Held:
    """A variable takes only the shapes that all its places have."""
    if isinstance(term, Constant):
        return _of_constant(term)
    places = occurrences.get(term, ())
    if len(places) == 1:
        return places[0]
    shapes = [known for held in places if Shape.ANY not in (known := {seen.shape for seen in held})]
    return [seen for held in places for seen in held if all(seen.shape in known for known in shapes)]
