"""Steps of a query as rules, for the columns on which SPARQL's numbers and those of rules agree.

They agree on plain integers and decimals, except in how a decimal result is spelled. So a step that gives a number
asks for integers, and a filter takes both.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial

from wardlog.frontend.model import Constant, Restatement, Variable
from wardlog.frontend.sparql.algebra import UNBOUND, Aggregate, Call, Expression, conjuncts
from wardlog.frontend.sparql.evaluate.operators import divide
from wardlog.frontend.sparql.evaluate.terms import plain_digits, term_of
from wardlog.frontend.values.keys import is_short_integer

from .relations import Relation, Row

_COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
_ON_INTEGERS = {"+": "({} + {})", "-": "({} - {})", "*": "({} * {})", "NEGATE": "(0 - {})", "ABS": "abs({})"}
_ON_NUMBERS = {**_ON_INTEGERS, "/": "({} / {})"}


class _NotRestated(Exception):
    pass


class _Writer:
    def __init__(self, relation: Relation, *, integers: bool) -> None:
        self._places, self._integers = relation.places, integers
        self.columns = [self.column(variable) for variable in relation.columns]
        self.operands: set[int] = set()

    def column(self, variable: Variable) -> str:
        return f"?C{self._places[variable]}"

    def number(self, expression: Expression | None) -> str:
        operations = _ON_INTEGERS if self._integers else _ON_NUMBERS
        if isinstance(expression, Variable) and expression in self._places:
            self.operands.add(self._places[expression])
            return self.column(expression)
        if isinstance(expression, Call) and expression.name in operations:
            return operations[expression.name].format(*map(self.number, expression.arguments))
        if isinstance(expression, Constant) and expression != UNBOUND:
            value = term_of(expression).value
            if is_short_integer(expression) or (isinstance(value, Decimal) and not self._integers):
                return plain_digits(value)
        raise _NotRestated

    def test(self, expression: Expression) -> str:
        if not isinstance(expression, Call) or expression.name not in _COMPARISONS:
            raise _NotRestated
        return f" {expression.name} ".join(map(self.number, expression.arguments))

    def restatement(self, head: Iterable[str], tests: Iterable[str] = ()) -> Restatement:
        body = ", ".join([f"argument({', '.join(self.columns)})", *tests])
        return Restatement(f"result({', '.join(head)}) <- {body} .", frozenset(self.operands), self._integers)


def restated_filter(relation: Relation, filters: Sequence[Expression]) -> Restatement | None:
    writer = _Writer(relation, integers=False)
    try:
        return writer.restatement(writer.columns, map(writer.test, conjuncts(filters)))
    except _NotRestated:
        return None


def restated_bindings(relation: Relation, expressions: Iterable[Expression]) -> Restatement | None:
    writer = _Writer(relation, integers=True)
    try:
        return writer.restatement([*writer.columns, *map(writer.number, expressions)])
    except _NotRestated:
        return None


def restated_groups(
    relation: Relation, keys: Sequence[Variable], aggregates: Mapping[Variable, Aggregate]
) -> Restatement | None:
    """An average is a sum and a count, which Python divides."""
    writer = _Writer(relation, integers=any(a.name in ("SUM", "AVG") for a in aggregates.values()))
    head, averages = list(map(writer.column, keys)), []
    try:
        for name, argument, distinct, _ in aggregates.values():
            if name == "COUNT" and isinstance(argument, Variable):
                counted = writer.column(argument) if relation.binds(argument) else writer.number(argument)
                head.append(f"count({counted if distinct else ''})")
            elif name == "COUNT" and not distinct:
                head.append("count()")
            elif name in ("MIN", "MAX") or (name == "SUM" and not distinct):
                head.append(f"{name.lower()}({writer.number(argument)})")
            elif name == "AVG" and not distinct:
                averages.append(len(head))
                head.append(f"sum({writer.number(argument)})")
            else:
                return None
    except _NotRestated:
        return None
    if not averages:
        return writer.restatement(head) if head else None
    return writer.restatement([*head, "count()"])._replace(finish=partial(_divided, averages))


def _divided(places: Sequence[int], rows: Sequence[Row]) -> Iterator[Row]:
    for *row, count in rows:
        yield tuple(
            [divide(term_of(key), term_of(count)).key if i in places else key for i, key in enumerate(row)]
        )
