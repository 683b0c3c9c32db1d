"""Turns a rule into a Python generator of nested loops over indexes.

The source holds only names of our own making. Users' values and functions reach it as variables.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from typing import TypeAlias

from wardlog.frontend.model import ASSIGN, Apply, Atom, Rule, Skolem, Term, Variable, variables_in
from wardlog.frontend.values.functions import Undefined, function_value
from wardlog.frontend.values.order import holds
from wardlog.runners.tables.table import Row

from .relations import Relation

Join: TypeAlias = Callable[[Iterable[Row]], Iterator[Row]]
"""From rows of the first atom to rows of the head."""


def compile_join(
    rule: Rule,
    head: Sequence[Term],
    first: int | None,
    relations: Mapping[str, Relation],
    nulls: dict[object, str],
) -> Join:
    """`nulls` has the key of each Skolem term so far."""
    writer = _Writer(rule, relations, nulls)
    waiting = list(rule.body)
    if first is None:
        writer.clauses.append("for _ in rows")
    else:
        writer.scan(waiting.pop(first), "rows", ())
    while waiting:
        writer.settle()
        waiting.remove(atom := max(waiting, key=writer.selectivity))
        writer.look_up(atom)
    writer.settle()
    join: Join = eval(f"lambda rows: ({writer.row(head)} {' '.join(writer.clauses)})", writer.scope)
    return join


def _evaluate(term: Term, values: Mapping[Term, str]) -> str:
    if isinstance(term, Apply):
        return function_value(term.name, [_evaluate(argument, values) for argument in term.arguments])
    return values.get(term) or str(term)


def _function(expression: Apply, variables: Sequence[Term] | None) -> Callable[..., Sequence[Row]]:
    """Of the `variables`, or else of the expression's own arguments. It gives one row with the value, or none."""

    def function(*keys: str) -> Sequence[Row]:
        try:
            value = (
                function_value(expression.name, keys)
                if variables is None
                else _evaluate(expression, dict(zip(variables, keys, strict=True)))
            )
        except Undefined:
            return ()
        return ((value,),)

    return function


class _Writer:
    def __init__(self, rule: Rule, relations: Mapping[str, Relation], nulls: dict[object, str]) -> None:
        self._relations, self._nulls = relations, nulls
        self._conditions, self._negated = list(rule.conditions), list(rule.negated)
        self._names: dict[Term, str] = {}
        self._numbers = count()
        self.clauses: list[str] = []
        self.scope: dict[str, object] = {}

    def _held(self, value: object) -> str:
        self.scope[name := f"held{next(self._numbers)}"] = value
        return name

    def _is_known(self, term: Term) -> bool:
        return all(variable in self._names for variable in variables_in([term]))

    def _text(self, term: Term) -> str:
        if isinstance(term, Skolem):
            nulls = self._held(self._nulls)
            name = f"({self._held(term.symbol)}, {self.row(term.arguments)})"
            return f"{nulls}.setdefault({name}, '#' + str(len({nulls})))"
        return self._names[term] if isinstance(term, Variable) else self._held(str(term))

    def row(self, terms: Iterable[Term]) -> str:
        return f"({''.join(f'{self._text(term)}, ' for term in terms)})"

    def selectivity(self, atom: Atom) -> tuple[bool, bool, int]:
        known = [term for term in atom.terms if self._is_known(term)]
        joins = any(isinstance(term, Variable) for term in known)
        return len(known) == len(atom.terms), joins, len(known)

    def scan(self, atom: Atom, rows: str, matched: Collection[int]) -> None:
        names, tests = [], []
        for index, term in enumerate(atom.terms):
            names.append(name := f"value{next(self._numbers)}")
            if not self._is_known(term):
                self._names[term] = name
            elif index not in matched:
                tests.append(f"if {name} == {self._text(term)}")
        self.clauses += [f"for ({''.join(f'{name}, ' for name in names)}) in {rows}", *tests]

    def look_up(self, atom: Atom) -> None:
        relation = self._relations[atom.predicate]
        known = tuple([index for index, term in enumerate(atom.terms) if self._is_known(term)])
        values = self.row(atom.terms[index] for index in known)
        if len(known) == len(atom.terms):
            self.clauses.append(f"if {values} in {self._held(relation.rows)}")
        else:
            rows = (
                f"{self._held(relation.index(known).get)}({values}, ())"
                if known
                else self._held(relation.rows)
            )
            self.scan(atom, rows, known)

    def settle(self) -> None:
        """Adds each test and assignment whose variables have their values. Tests go first, to spare computing."""
        while True:
            for atom in [atom for atom in self._negated if all(map(self._is_known, atom.terms))]:
                self._negated.remove(atom)
                self.clauses.append(
                    f"if {self.row(atom.terms)} not in {self._held(self._relations[atom.predicate].rows)}"
                )
            ready = [c for c in self._conditions if all(map(self._is_known, c.terms[c.operator == ASSIGN :]))]
            if not ready:
                return
            self._conditions.remove(condition := min(ready, key=lambda c: c.operator == ASSIGN))
            self._add(*condition)

    def _add(self, operator: str, terms: Sequence[Term]) -> None:
        if operator == "constant":
            self.clauses.append(f"if {self._text(terms[0])}[0] != '#'")
        elif operator != ASSIGN:
            self.clauses.append(f"if {self._held(partial(holds, operator))}{self.row(terms)}")
        else:
            target, expression = terms
            assert isinstance(expression, Apply)
            is_flat = not any(isinstance(part, Apply) for part in expression.arguments)
            inputs = expression.arguments if is_flat else tuple(dict.fromkeys(variables_in([expression])))
            call = f"{self._held(_function(expression, None if is_flat else inputs))}{self.row(inputs)}"
            self.scan(Atom("", (target,)), call, ())
