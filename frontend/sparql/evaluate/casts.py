"""The XPath constructor functions, such as xsd:integer(?x)."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from wardlog.frontend.values.dates import FIELDS
from wardlog.frontend.values.durations import DAY_TIME, DURATION_TYPES, YEAR_MONTH, Duration
from wardlog.frontend.values.floats import shortest_digits
from wardlog.frontend.values.keys import exact_key, iri_key, printed_key
from wardlog.frontend.values.numbers import INTEGER_RANGES, Number, ceiling, floor

from . import terms
from .operators import truth
from .terms import DECIMAL, DOUBLE, FLOAT, Kind, NoValue, Term, boolean, number, string, typed
from .times import duration_term, moment_term


def _valid(text: str, datatype: str) -> Term:
    term = typed(text.strip(" \t\r\n"), datatype)
    if term.kind is Kind.OPAQUE:
        raise NoValue
    return term


def _exact(term: Term) -> Number:
    if not isinstance(term.value, float):
        value: Number | bool = term.value
        return Decimal(value) if isinstance(value, bool) else value
    if not math.isfinite(term.value):
        raise NoValue
    return shortest_digits(term.value, term.datatype)


def _to_number(datatype: str, term: Term) -> Term:
    if term.kind is Kind.STRING:
        term = _valid(term.text, datatype)
    if term.kind not in (Kind.NUMBER, Kind.BOOLEAN):
        raise NoValue
    if datatype in (FLOAT, DOUBLE):
        return number(term.value, datatype)
    if datatype == DECIMAL:
        return number(_exact(term), datatype)
    value = _exact(term)
    return _valid(exact_key(floor(value) if value > 0 else ceiling(value)), datatype)


def _to_boolean(term: Term) -> Term:
    if term.kind is Kind.STRING:
        term = _valid(term.text, terms.BOOLEAN)
    if term.kind not in (Kind.NUMBER, Kind.BOOLEAN):
        raise NoValue
    return boolean(truth(term))


def _to_string(term: Term) -> Term:
    if term.kind is Kind.BLANK:
        raise NoValue
    if term.kind is Kind.BOOLEAN:
        return string(boolean(term.value).text)
    if term.kind is not Kind.NUMBER:
        return string(term.text)
    if isinstance(term.value, float) and term.value and not 1e-6 <= abs(term.value) < 1e6:
        return string(number(term.value, term.datatype).text)
    return string(printed_key(exact_key(_exact(term))))


def _to_moment(datatype: str, term: Term) -> Term:
    if term.kind is Kind.STRING:
        return _valid(term.text, datatype)
    if term.kind is Kind.OPAQUE:
        raise NoValue
    if datatype == (terms.DATE_TIME if term.kind is Kind.DATE_TIME else term.datatype):
        return typed(term.text, datatype)
    is_midnight = term.kind is Kind.DATE and datatype == terms.DATE_TIME
    has_fields = term.kind is Kind.DATE_TIME or set(FIELDS[datatype]) <= set(FIELDS.get(term.datatype, ()))
    if not (has_fields or is_midnight):
        raise NoValue
    return moment_term(term.value.local_time, term.value.zone, datatype)


def _to_duration(datatype: str, term: Term) -> Term:
    """Keeps the parts that the datatype has."""
    if term.kind is Kind.STRING:
        term = _valid(term.text, datatype)
    if term.kind is not Kind.DURATION:
        raise NoValue
    months, seconds = term.value
    return duration_term(
        Duration(months * (datatype != DAY_TIME), seconds * (datatype != YEAR_MONTH)), datatype
    )


CASTS: dict[str, Callable[[Term], Term]] = {
    **{iri_key(name): partial(_to_number, name) for name in (*INTEGER_RANGES, DECIMAL, FLOAT, DOUBLE)},
    **{iri_key(name): partial(_to_moment, name) for name in FIELDS},
    **{iri_key(name): partial(_to_duration, name) for name in DURATION_TYPES},
    iri_key(terms.BOOLEAN): _to_boolean,
    iri_key(terms.STRING): _to_string,
}
