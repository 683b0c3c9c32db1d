"""Which values each rule joins, orders and computes with."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import ORDER_OPERATORS, Atom, Constant, Term, Variable
from wardlog.frontend.parsing.formulas import Call, Expression, Formula
from wardlog.frontend.tables.flow import Marks, RuleParts, spread
from wardlog.frontend.values.functions import TEXT_TESTS
from wardlog.frontend.values.keys import encode
from wardlog.runners.sources.cells import EMPTY

from .columns import Sighting
from .shapes import Shape, shape_of

Held: TypeAlias = Collection[Sighting]
Way: TypeAlias = Literal["join", "differ", "equate", "order", "number", "date", "count"]

_ANY = Sighting(Shape.ANY)
_NUMBERS = (Shape.NUMBER, Shape.NUMERAL)
_ON_NUMBERS = ("+", "-", "*", "/", "mod", "abs", "floor", "ceil", "round", "sum", "avg")
_GIVE_NUMBERS = (*_ON_NUMBERS, "count", "number", "strlen", "position", "days_between")
_CHOOSING = ("min", "max", "least", "greatest", "coalesce")
_KEEPING_EMPTY = ("str", "lower", "upper", "trim", "replace", "substr", "before", "after")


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
            elif call.name in _CHOOSING[:-1]:
                yield "order", call.name, operands
            elif call.name in ("days_between", "days_after"):
                yield "date", call.name, operands if call.name == "days_between" else operands[:1]
            elif call.name == "count":
                yield "count", call.name, operands


class Used(NamedTuple):
    joined: set[Position]
    valued: set[Position]
    """Their values get ordered or computed with."""
    read: set[Position]
    """All that the run needs."""


def used_positions(rules: Sequence[RuleParts], asked: Collection[str]) -> Used:
    joined: list[Position] = []
    valued: list[Position] = []
    read: list[Position] = []
    sources: dict[Position, list[Position]] = {}
    for rule in rules:
        positions = rule.positions()
        for term, places in positions.items():
            joined += places if len(places) > 1 or not isinstance(term, Variable) else ()
        read += [(a.predicate, i) for a in rule.atoms if a.predicate in asked for i in range(len(a.terms))]
        for (_, terms), formula in rule.computed:
            inputs = [place for term in terms[:-1] for place in positions.get(term, ())]
            read += inputs
            passed = inputs if formula.expression.name in (*_CHOOSING, *_KEEPING_EMPTY) else []
            joined += [*passed, *positions[terms[-1]]] if terms[-1] in positions else ()
            positions[terms[-1]] = [*positions.get(terms[-1], ()), *passed]
        for predicate, terms in rule.negated:
            for index, term in enumerate(terms):
                if term in positions or isinstance(term, Constant):
                    joined += [(predicate, index), *positions.get(term, ())]
        for operator, terms in (*rule.conditions, *rule.equalities):
            places = [place for term in terms for place in positions.get(term, ())]
            (valued if operator in ORDER_OPERATORS else joined).extend(places)
        for *_, operands in _computing(rule):
            valued += [place for term in operands if term is not None for place in positions.get(term, ())]
        for predicate, terms in rule.head:
            for index, term in enumerate(terms):
                sources.setdefault((predicate, index), []).extend(positions.get(term, ()))
                read += [(predicate, index)] if predicate in asked else ()

    def upstream(agenda: list[Position]) -> set[Position]:
        found: set[Position] = set()
        for position in agenda:
            if position not in found:
                found.add(position)
                agenda += sources.get(position, ())
        return found

    return Used(upstream([*joined]), upstream([*valued]), upstream([*joined, *valued, *read]))


class Uses:
    """Unless `in_detail`, it follows one sighting for each shape, which is enough to show that nothing clashes."""

    def __init__(
        self, rules: Sequence[RuleParts], given: Mapping[Position, Held], *, in_detail: bool
    ) -> None:
        self._rules, self._in_detail = rules, in_detail
        self._first: dict[tuple[Shape, object], Sighting] = {}
        self._given = {position: self._kept(held) for position, held in given.items()}
        self._derived: Marks[Sighting] = {}
        spread(rules, self._derived, self._passed_on)

    def _kept(self, held: Iterable[Sighting]) -> list[Sighting]:
        if self._in_detail:
            return list(held)
        return [
            self._first.setdefault((seen.shape, seen.column and type(seen.column.source.original)), seen)
            for seen in held
        ]

    def _at(self, atom: Atom, index: int, term: Term) -> list[Sighting]:
        """A constant beside a variable chooses the rows."""
        given = self._given.get((atom.predicate, index), [])
        if self._in_detail and isinstance(term, Variable) and atom.terms[index] == term:
            given = [_selected(seen, atom) for seen in given]
        return [*given, *self._derived.get((atom.predicate, index), ())]

    def _occurrences(self, rule: RuleParts) -> dict[Term, list[Held]]:
        """What each term may be at each of its places, less what the rule's own tests keep out."""
        found: dict[Term, list[Held]] = {}
        equated = [
            pair for operator, terms in rule.conditions if operator == "=" for pair in (terms, terms[::-1])
        ]
        fixed: dict[Term, Term] = {
            term: key for term, key in equated if isinstance(term, Variable) and isinstance(key, Constant)
        }
        for atom in rule.atoms:
            for index, term in enumerate(atom.terms):
                found.setdefault(term, []).append(self._at(atom.substituted(fixed), index, term))
        for operator, terms in rule.conditions:
            for term, other in (terms, terms[::-1]):
                if term in found and isinstance(other, Constant) and (operator == "!=" or other == EMPTY):
                    found[term] = [self._without(held, other) for held in found[term]]
        for atom, formula in rule.computed:
            if formula.expression.name in TEXT_TESTS:
                # Which of the values pass is not known. Mostly it is the odd text that a test is there to stop.
                passing = _NUMBERS if fixed.get(atom.terms[-1]) == encode(True) else (*_NUMBERS, Shape.EMPTY)
                for term in found.keys() & atom.terms[:-1]:
                    found[term] = [[_ANY, *(s for s in held if s.shape in passing)] for held in found[term]]
        for atom, formula in rule.computed:
            inputs = [_held(term, found) for term in atom.terms[:-1]]
            call = formula.expression
            result = _result(
                call._replace(arguments=tuple(range(len(inputs)))) if formula.is_aggregate else call, inputs
            )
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
                    yield Use("join", _held(term, found), self._at(atom, index, term), place)
            for operator, (left, right) in rule.conditions:
                way: Way = "join" if operator == "=" else "differ" if operator == "!=" else "order"
                yield Use(way, _held(left, found), _held(right, found), place, operator)
            for _, (left, right) in rule.equalities:
                yield Use("equate", _held(left, found), _held(right, found), place)
            for way, name, operands in _computing(rule):
                held = [seen for term in operands if term is not None for seen in _held(term, found)]
                yield Use(way, held, held, place, name)


def _result(expression: Expression, inputs: Sequence[Held]) -> Held:
    if not isinstance(expression, Call):
        return inputs[expression] if isinstance(expression, int) else _of_constant(str(expression))
    if expression.name in _CHOOSING:
        return [seen for argument in expression.arguments for seen in _result(argument, inputs)]
    if expression.name in _KEEPING_EMPTY:
        return [
            _ANY,
            *(seen for seen in _result(expression.arguments[0], inputs) if seen.shape == Shape.EMPTY),
        ]
    return [Sighting(Shape.NUMBER) if expression.name in _GIVE_NUMBERS else _ANY]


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
