"""Chooses how each column is stored: as keys, or as integers that count units of a fixed scale.

Positions that share a variable must be stored alike, so the choice is made for each class of such positions.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from fractions import Fraction
from math import inf

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.graphs import component_numbers
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.model import (
    Aggregate,
    Apply,
    Constant,
    Rule,
    Term,
    Variable,
    aggregates_in,
    variables_in,
    variables_of,
)
from wardlog.frontend.values.keys import is_number

from .ranges import ARITHMETIC, Ranges, values_of
from .values import MAX_SCALE, Values, times


class Columns:
    def __init__(self, ruleset: RuleSet) -> None:
        self._ruleset = ruleset
        links: dict[Position, list[Position]] = {}
        self._places: list[dict[Term, Position]] = []
        """For each rule, one position for each variable that an atom of its body binds."""
        for rule in ruleset.rules:
            places: dict[Term, Position] = {}
            pairs = []
            for atom in rule.body + rule.negated + rule.head:
                for index, term in enumerate(atom.terms):
                    links.setdefault(here := (atom.predicate, index), [])
                    if isinstance(term, Variable) and (term in places or atom in rule.body):
                        pairs.append((here, places.setdefault(term, here)))
            pairs += [
                (places[t[0]], places[t[-1]])
                for _, t in rule.conditions
                if t[0] in places and t[-1] in places
            ]
            for one, other in pairs:
                links[one].append(other)
                links[other].append(one)
            self._places.append(places)
        self._class = component_numbers(links)

    def _classes_of(self, terms: Callable[[Rule], Iterable[Term]]) -> set[int]:
        return {
            self._class[places[variable]]
            for rule, places in zip(self._ruleset.rules, self._places, strict=True)
            for variable in variables_in(terms(rule))
            if variable in places
        }

    def _members(self, classes: Collection[int]) -> set[Position]:
        return {position for position, number in self._class.items() if number in classes}

    def computed_with(self) -> set[Position]:
        """The positions whose values are computed, compared or computed with, and all that are stored like them."""

        def tested(rule: Rule) -> Iterator[Term]:
            yield from aggregates_in(rule.head[0].terms)
            yield from (term for operator, terms in rule.conditions if operator != "!=" for term in terms)
            yield from (
                term
                for _, terms in rule.conditions
                if not set(variables_of(rule.body)).issuperset(variables_in(terms))
                for term in terms
            )

        made = {
            self._class[atom.predicate, index]
            for rule, places in zip(self._ruleset.rules, self._places, strict=True)
            for atom in rule.head + rule.negated
            for index, term in enumerate(atom.terms)
            if not isinstance(term, Constant) and term not in places
        }
        return self._members(self._classes_of(tested) | made)

    def in_arithmetic(self) -> set[Position]:
        def operands(term: Term) -> Iterator[Term]:
            if isinstance(term, Apply | Aggregate):
                for argument in term.arguments:
                    is_operand = isinstance(term, Aggregate) or term.name in ARITHMETIC
                    yield from (
                        [argument] if is_operand and isinstance(argument, Variable) else operands(argument)
                    )

        def all_operands(rule: Rule) -> Iterator[Term]:
            return (
                x for _, terms in (*rule.head, *rule.conditions) for term in terms for x in operands(term)
            )

        return self._members(self._classes_of(all_operands))

    def in_recursion(self) -> set[Position]:
        recursive = recursive_predicates(self._ruleset.rules)
        return self._members(
            {number for (predicate, _), number in self._class.items() if predicate in recursive}
        )

    def scales(self, ranges: Ranges, candidates: Collection[Position], limit: int) -> dict[Position, int]:
        """For the candidates that can be integers: all their values are numbers, and those that are given fit."""
        held: dict[int, Values] = {}
        given: dict[int, Values] = {}

        def note(position: Position, values: Values, is_given: bool) -> None:
            number = self._class[position]
            held[number] = held.get(number, Values()).union(values)
            if is_given and values.size < inf:
                given[number] = given.get(number, Values()).union(values)

        for position in self._class:
            note(position, ranges.at.get(position, Values()), position[0] in self._ruleset.inputs)
        for rule, places in zip(self._ruleset.rules, self._places, strict=True):
            known = ranges.of(rule)
            for atom in rule.head + rule.body + rule.negated:
                for index, term in enumerate(atom.terms):
                    if term not in places:
                        note((atom.predicate, index), values_of(term, known), isinstance(term, Constant))
            for _, terms in rule.conditions:
                for term, other in (terms, terms[::-1]) if len(terms) == 2 else ():
                    if term in places and isinstance(other, Constant) and not is_number(other):
                        note(places[term], values_of(other, known), False)
        fitting = {
            number: values.scale
            for number, values in held.items()
            if not values.kinds and values.scale <= MAX_SCALE
            if times(max(given.get(number, Values()).size, Fraction(1)), Fraction(10**values.scale)) <= limit
        }
        return {
            position: fitting[self._class[position]]
            for position in candidates
            if self._class[position] in fitting
        }
