"""A bag of solutions as a predicate, and the builder that collects the rules for such predicates.

Engines keep sets. So a variable that goes out of scope is not dropped but hidden, under a name that is used
nowhere else, and two copies of a solution differ in some hidden column. Where nothing counts the copies, the
optimiser removes those columns.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import count
from typing import NamedTuple, TypeAlias

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import (
    Atom,
    Computation,
    Compute,
    Condition,
    Constant,
    Rule,
    Shortcut,
    Step,
    Term,
    Variable,
)
from wardlog.frontend.simplify import simplified
from wardlog.frontend.sparql.algebra import UNBOUND, is_named

_MAX_ROWS_AS_RULES = 20
"""Rows in the rules are seen by the optimiser and by readers. More than this are loaded as data."""

Row: TypeAlias = tuple[str, ...]


def is_context(column: Variable) -> bool:
    """Such a column tells apart separate evaluations of one pattern: for each graph, or each outer solution."""
    return "#in" in column


def is_of_the_query(predicate: str) -> bool:
    """Whether `Builder` named it."""
    return predicate.rpartition("#q")[2].isdigit() and "#q" in predicate


def is_hidden(column: Variable) -> bool:
    return not is_named(column) and not is_context(column)


def is_bound(term: Term) -> Condition:
    return Condition("!=", (term, UNBOUND))


class Relation(NamedTuple):
    predicate: str
    columns: tuple[Variable, ...]
    unsure: frozenset[Variable] = frozenset()
    """The variables that may be UNBOUND."""
    resources: frozenset[Variable] = frozenset()
    """The variables that are never literals."""
    ordered: bool = False
    """Whether the computation behind it yields its rows in an order that the query asked for."""

    @property
    def atom(self) -> Atom:
        return Atom(self.predicate, self.columns)

    @property
    def context(self) -> list[Variable]:
        return [column for column in self.columns if is_context(column)]

    @property
    def places(self) -> dict[Variable, int]:
        return {column: place for place, column in enumerate(self.columns)}

    def binds(self, variable: Variable) -> bool:
        return variable in self.columns and variable not in self.unsure

    def renamed(self, names: Mapping[Variable, Variable]) -> Relation:
        return self._replace(
            columns=tuple([names.get(column, column) for column in self.columns]),
            unsure=frozenset(names.get(variable, variable) for variable in self.unsure),
            resources=frozenset(names.get(variable, variable) for variable in self.resources),
        )


class Builder:
    def __init__(self, span: Span) -> None:
        self.span = span
        """The part of the query that new rules come from."""
        self.rules: list[Rule] = []
        self.facts: dict[str, list[Row]] = {}
        self.arities: dict[str, int] = {}
        self.computations: dict[str, Computation] = {}
        self.patterns: set[str] = set()
        """The predicates that hold what matches the graphs."""
        self._predicates, self._variables = count(1), count(1)

    def variable(self, about: str = "?v", *, context: bool = False) -> Variable:
        return Variable(f"{about.split('#')[0]}#{'in' if context else 'h'}{next(self._variables)}")

    def atom(self, role: str, terms: Iterable[Term]) -> Atom:
        """Of a new predicate."""
        atom = Atom(f"{role}#q{next(self._predicates)}", tuple(terms))
        self.arities[atom.predicate] = len(atom.terms)
        return atom

    def relation(self, role: str, columns: Iterable[Variable], like: Relation | None = None) -> Relation:
        columns = tuple(columns)
        known = (like.unsure.intersection(columns), like.resources.intersection(columns)) if like else None
        return Relation(self.atom(role, columns).predicate, columns, *(known or (frozenset(), frozenset())))

    def rule(
        self,
        head: Atom,
        body: Iterable[Atom],
        negated: Iterable[Atom] = (),
        conditions: Iterable[Condition] = (),
    ) -> None:
        rule = Rule((head,), tuple(body), tuple(negated), tuple(conditions), self.span)
        self.arities.update((atom.predicate, len(atom.terms)) for atom in rule.body + rule.negated)
        if (tidied := simplified(rule)) is not None:
            self.rules.append(tidied)

    def derived(self, role: str, terms: Iterable[Term], *body: Atom) -> Atom:
        self.rule(head := self.atom(role, terms), body)
        return head

    def table(self, role: str, columns: Iterable[Variable], rows: Iterable[Row]) -> Relation:
        relation = self.relation(role, columns)
        rows = [tuple(map(str, row)) for row in rows]
        if len(rows) > _MAX_ROWS_AS_RULES:
            self.facts[relation.predicate] = rows
        else:
            for row in rows:
                self.rule(Atom(relation.predicate, tuple(map(Constant, row))), ())
        return relation

    def narrowed(self, relation: Relation, columns: Iterable[Variable], role: str = "distinct") -> Relation:
        """The set of the values of some columns."""
        result = self.relation(role, columns, relation)
        self.rule(result.atom, [relation.atom])
        return result

    def hiding(self, relation: Relation, *, keep: Collection[Variable]) -> Relation:
        going = [c for c in relation.columns if c not in keep and not is_context(c)]
        relation = relation._replace(unsure=relation.unsure.difference(going))
        return relation.renamed({column: self.variable(column) for column in going})

    def is_computed(self, relation: Relation) -> bool:
        return relation.predicate in self.computations

    def computed(
        self,
        relation: Relation,
        columns: Iterable[Variable],
        step: Compute,
        what: str,
        *,
        row_by_row: bool,
        apart_by: Iterable[Variable] | None = (),
        shortcut: Shortcut | None = None,
        picks_any_rows: bool = False,
    ) -> Relation:
        """A step that follows another joins it in one computation, so that no engine runs between them."""
        result = self.relation("computed", columns, relation)._replace(ordered=relation.ordered)
        places = None if apart_by is None else tuple([relation.places[column] for column in apart_by])
        steps = (Step(step, shortcut),)
        computation = Computation(
            relation.predicate, result.predicate, step, what, row_by_row, self.span, places, steps=steps
        )
        computation = replace(computation, picks_any_rows=picks_any_rows)
        if earlier := self.computations.get(relation.predicate):
            first, told = earlier.compute, earlier.description
            if places is not None and earlier.apart_by is not None:
                takes_single_rows = row_by_row and 0 < len(places) == len(relation.columns)
                places = earlier.apart_by if takes_single_rows else ()
            computation = replace(
                earlier,
                result=result.predicate,
                compute=lambda rows: step(list(first(rows))),
                steps=earlier.steps + steps,
                description=told if what in told else f"{told}, {what}",
                row_by_row=row_by_row and earlier.row_by_row,
                picks_any_rows=computation.keeps_rows_sure and earlier.keeps_rows_sure,
                apart_by=None if earlier.apart_by is None else places,
            )
        self.computations[result.predicate] = computation
        return result
