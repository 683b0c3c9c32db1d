"""Turns an expression into a Python function of a row of keys."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from itertools import count
from typing import TypeAlias

from wardlog.frontend.diagnostics import program_error, unsupported_error
from wardlog.frontend.model import Constant, Variable
from wardlog.frontend.sparql.algebra import UNBOUND, Call, Expression, subexpressions
from wardlog.frontend.sparql.iris import has_illegal_character, is_absolute, resolve

from .casts import CASTS
from .functions import FUNCTIONS, simple_text
from .operators import equal, truth
from .terms import DATE_TIME, DOUBLE, Kind, NoValue, Term, boolean, iri, number, string, term_of, typed

Row: TypeAlias = tuple[str, ...]
Evaluator: TypeAlias = Callable[[Row], Term]

_VOLATILE = ("RAND", "UUID", "STRUUID", "BNODE")


def is_volatile(expressions: Iterable[Expression]) -> bool:
    """Whether two equal solutions may get different values."""
    parts = (part for expression in expressions for part in subexpressions(expression))
    return any(isinstance(part, Call) and part.name in _VOLATILE for part in parts)


def key_or_unbound(evaluate: Evaluator, row: Row) -> str:
    try:
        return evaluate(row).key
    except NoValue:
        return UNBOUND


def passes(evaluate: Evaluator, row: Row) -> bool:
    try:
        return truth(evaluate(row))
    except NoValue:
        return False


def _uuid() -> str:
    from uuid import uuid4  # Slow to import, and seldom used.

    return str(uuid4())


def _any_is(decisive: bool, tests: Iterable[Callable[[], bool]]) -> Term:
    """`||` or `&&`: one decisive operand outweighs any error."""
    failed = False
    for test in tests:
        try:
            if test() is decisive:
                return boolean(decisive)
        except NoValue:
            failed = True
    if failed:
        raise NoValue
    return boolean(not decisive)


def _holds(operand: Evaluator, row: Row) -> bool:
    return truth(operand(row))


def _member(operands: Sequence[Evaluator], row: Row) -> Term:
    def equals(candidate: Evaluator) -> bool:
        return equal(operands[0](row), candidate(row))

    return _any_is(True, (partial(equals, candidate) for candidate in operands[1:]))


def _first_value(operands: Sequence[Evaluator], row: Row) -> Term:
    for operand in operands:
        try:
            return operand(row)
        except NoValue:
            continue
    raise NoValue


_LAZY: dict[str, Callable[[Sequence[Evaluator], Row], Term]] = {
    "||": lambda operands, row: _any_is(True, (partial(_holds, operand, row) for operand in operands)),
    "&&": lambda operands, row: _any_is(False, (partial(_holds, operand, row) for operand in operands)),
    "IF": lambda operands, row: operands[1 if _holds(operands[0], row) else 2](row),
    "BOUND": lambda operands, row: boolean(key_or_unbound(operands[0], row) != UNBOUND),
    "IN": _member,
    "COALESCE": _first_value,
}


class Evaluators:
    """Holds what the expressions of one query share: the base, the time and the new blank nodes."""

    def __init__(self, base: str | None, blank_prefix: str) -> None:
        self._base, self._blank_prefix = base, blank_prefix
        self._numbers = count(1)
        self._labelled: dict[str, Term] = {}
        now = typed(datetime.now(UTC).isoformat().replace("+00:00", "Z"), DATE_TIME)
        self._functions: dict[str, Callable[..., Term]] = {
            **FUNCTIONS,
            "IRI": self._iri,
            "URI": self._iri,
            "BNODE": self._blank_node,
            "NOW": lambda: now,
            "RAND": lambda: number(int.from_bytes(os.urandom(6)) / 2**48, DOUBLE),
            "UUID": lambda: iri(f"urn:uuid:{_uuid()}"),
            "STRUUID": lambda: string(_uuid()),
        }

    def next_solution(self) -> None:
        self._labelled.clear()

    def of(self, expression: Expression, places: Mapping[Variable, int]) -> Evaluator:
        """`places` says where in a row each variable is. Any EXISTS must have been replaced by a variable."""
        if isinstance(expression, Variable):
            place = places.get(expression)
            return (lambda row: term_of(UNBOUND)) if place is None else (lambda row: term_of(row[place]))
        if isinstance(expression, Constant):
            return lambda row: term_of(expression)
        assert isinstance(expression, Call)
        operands = [self.of(argument, places) for argument in expression.arguments]
        if expression.name in _LAZY:
            return partial(_LAZY[expression.name], operands)
        function = self._function(expression)
        return lambda row: function(*[operand(row) for operand in operands])

    def _function(self, call: Call) -> Callable[..., Term]:
        if call.name not in self._functions:
            message = f"the function {call.name} is unsupported"
            hint = "Wardlog has the functions of SPARQL 1.1, and casts such as xsd:integer"
            raise unsupported_error("unsupported-function", message, call.span, hint)
        if call.name in CASTS and len(call.arguments) != 1:
            raise program_error("syntax", "a cast takes 1 argument", call.span)
        return self._functions[call.name]

    def _iri(self, term: Term) -> Term:
        if term.kind is Kind.IRI:
            return term
        text = resolve(simple_text(term), self._base)
        if has_illegal_character(text) or not is_absolute(text):
            raise NoValue
        return iri(text)

    def _blank_node(self, label: Term | None = None) -> Term:
        node = term_of(f"_:{self._blank_prefix}{next(self._numbers)}")
        return node if label is None else self._labelled.setdefault(simple_text(label), node)
