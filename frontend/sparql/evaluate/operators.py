"""Truth, comparison, order and arithmetic on terms."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from wardlog.frontend.sparql.algebra import UNBOUND
from wardlog.frontend.values import numbers
from wardlog.frontend.values.dates import WIDEST_ZONE
from wardlog.frontend.values.durations import Duration
from wardlog.frontend.values.floats import as_float
from wardlog.frontend.values.keys import exact_key
from wardlog.frontend.values.numbers import INTEGER_RANGES, Number

from . import terms
from .terms import DECIMAL, DOUBLE, FLOAT, MOMENTS, Kind, NoValue, Term, number, number_type, typed

_ORDERED = (Kind.NUMBER, Kind.STRING, Kind.BOOLEAN, Kind.DURATION, *MOMENTS)


def exact_value(term: Term) -> Number:
    value: Number | float = term.value
    return Decimal(value) if isinstance(value, float) else value


def truth(term: Term) -> bool:
    """The effective boolean value."""
    if term.kind in (Kind.BOOLEAN, Kind.NUMBER):
        return bool(term.value) and term.value == term.value
    if term.kind in (Kind.STRING, Kind.TAGGED):
        return bool(term.text)
    if (
        term.datatype == terms.BOOLEAN
        or term.datatype in INTEGER_RANGES
        or term.datatype in terms.NUMBER_TYPES
    ):
        return False
    raise NoValue


def comparable(left: Term, right: Term) -> tuple[Any, Any]:
    """Two Python values that compare as the terms do."""
    if left.kind is not right.kind or left.kind not in _ORDERED:
        raise NoValue
    if left.kind is Kind.NUMBER and (datatype := number_type(left, right)) in (FLOAT, DOUBLE):
        return as_float(left.value, datatype), as_float(right.value, datatype)
    if left.kind is Kind.DURATION:
        return _comparable_durations(left.value, right.value)
    if left.kind not in MOMENTS:
        return left.value, right.value
    first, second = left.value, right.value
    one_zone = left.kind is not Kind.DATE_TIME and bool(first.zone) != bool(second.zone)
    if _are_other_parts(left, right) or (one_zone and abs(first.instant - second.instant) <= WIDEST_ZONE):
        raise NoValue
    return first.instant, second.instant


def _are_other_parts(left: Term, right: Term) -> bool:
    return left.kind is Kind.PARTIAL_DATE and left.datatype != right.datatype


def _comparable_durations(first: Duration, second: Duration) -> tuple[Any, Any]:
    """A month is longer than 27 days, but neither longer nor shorter than 30."""
    if first.months == second.months or first.seconds == second.seconds:
        return first, second
    pairs = list(zip(first.lengths(), second.lengths(), strict=True))
    if all(one < other for one, other in pairs) or all(one > other for one, other in pairs):
        return pairs[0]
    raise NoValue


def equal(left: Term, right: Term) -> bool:
    if left.kind is right.kind is Kind.DURATION:
        return bool(left.value == right.value)
    if left.kind is right.kind and left.kind in _ORDERED and not _are_other_parts(left, right):
        return bool(operator.eq(*comparable(left, right)))
    if left.key == right.key:
        return True
    # Two spellings of a datatype that we do not know may be one value.
    if Kind.OPAQUE in (left.kind, right.kind) and left.datatype and right.datatype:
        raise NoValue
    return False


def sort_key(key: str) -> tuple[Any, ...]:
    """The order of ORDER BY. Terms with one value, such as 1 and 1.0, tie."""
    if key == UNBOUND:
        return (0,)
    term = terms.term_of(key)
    if term.kind is Kind.NUMBER:
        if term.value != term.value:
            return Kind.OPAQUE, term.text, term.datatype
        # Floats compare quickly, and the exact value settles what they cannot.
        return term.kind, as_float(term.value, DOUBLE), exact_value(term)
    if term.kind in MOMENTS:
        return term.kind, term.datatype if term.kind is Kind.PARTIAL_DATE else "", term.value.instant
    if term.kind is Kind.DURATION:
        return term.kind, term.value.lengths()[0], term.value.months
    if term.kind is Kind.BOOLEAN:
        return term.kind, term.value
    if term.kind in (Kind.STRING, Kind.TAGGED):
        return Kind.STRING, term.text, term.language
    return term.kind, term.text, term.datatype


def _arithmetic(
    exact: Callable[[Number, Number], Number], floating: Callable[[float, float], float]
) -> Callable[[Term, Term], Term]:
    def apply(left: Term, right: Term) -> Term:
        datatype = number_type(left, right)
        if datatype in (FLOAT, DOUBLE):
            return number(floating(as_float(left.value, datatype), as_float(right.value, datatype)), datatype)
        return number(exact(left.value, right.value), DECIMAL if exact is _quotient else datatype)

    return apply


def _quotient(left: Number, right: Number) -> Number:
    if not right:
        raise NoValue
    return numbers.divide(left, right)


def _floating_quotient(left: float, right: float) -> float:
    return left / right if right else left * math.copysign(math.inf, right)


add = _arithmetic(numbers.add, operator.add)
subtract = _arithmetic(numbers.subtract, operator.sub)
multiply = _arithmetic(numbers.multiply, operator.mul)
divide = _arithmetic(_quotient, _floating_quotient)


def signed(exact: Callable[[Number], Number], floating: Callable[[float], float]) -> Callable[[Term], Term]:
    def apply(term: Term) -> Term:
        datatype = number_type(term)
        return number(floating(term.value) if datatype in (FLOAT, DOUBLE) else exact(term.value), datatype)

    return apply


def _rounding(to_whole: Callable[[Number], Number]) -> Callable[[Term], Term]:
    def apply(term: Term) -> Term:
        datatype = number_type(term)
        if datatype not in (FLOAT, DOUBLE):
            return typed(exact_key(to_whole(term.value)), datatype)
        if not math.isfinite(term.value):
            return term
        return number(math.copysign(to_whole(exact_value(term)), term.value), datatype)

    return apply


ceiling, floor = _rounding(numbers.ceiling), _rounding(numbers.floor)
nearest = _rounding(lambda value: numbers.floor(numbers.add(value, Decimal("0.5"))))
