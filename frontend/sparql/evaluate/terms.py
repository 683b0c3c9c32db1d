"""RDF terms as expressions see them: a key, with the value that its spelling stands for."""

from __future__ import annotations

import math
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from wardlog.frontend.sparql.algebra import UNBOUND
from wardlog.frontend.values import keys
from wardlog.frontend.values.dates import (
    DATE_TIME_TYPES,
    PARTIAL_DATE_TYPES,
    TIME,
    parse_moment,
    parse_partial_date,
    parse_time,
)
from wardlog.frontend.values.durations import DURATION_TYPES, parse_duration
from wardlog.frontend.values.floats import as_float, shortest_digits
from wardlog.frontend.values.numbers import INTEGER_RANGES, Number, parse_xsd_number
from wardlog.frontend.values.types import IRI, XSD, BlankNode, Literal

INTEGER, DECIMAL, FLOAT, DOUBLE = NUMBER_TYPES = [
    XSD + name for name in ("integer", "decimal", "float", "double")
]
"""In the order of promotion."""
STRING, BOOLEAN, DATE, DATE_TIME = (XSD + name for name in ("string", "boolean", "date", "dateTime"))


class NoValue(Exception):
    """SPARQL's "error": the third truth value, and what an expression gives for an unfit argument."""


class Kind(IntEnum):
    """In the order of ORDER BY."""

    BLANK = 1
    IRI = 2
    NUMBER = 3
    BOOLEAN = 4
    DATE_TIME = 5
    DATE = 6
    STRING = 7
    TAGGED = 8
    TIME = 9
    PARTIAL_DATE = 10
    """Such as an xsd:gYear."""
    DURATION = 11
    OPAQUE = 12
    """A literal of an unknown datatype, or one that its datatype does not allow."""


MOMENTS = (Kind.DATE_TIME, Kind.DATE, Kind.TIME, Kind.PARTIAL_DATE)
"""The kinds whose value is a Moment."""


class Term(NamedTuple):
    key: str
    kind: Kind
    text: str
    datatype: str = ""
    language: str = ""
    value: Any = None
    """An integer or decimal is an exact Number."""

    @property
    def is_literal(self) -> bool:
        return self.kind > Kind.IRI


@lru_cache(maxsize=1 << 16)
def term_of(key: str) -> Term:
    if key == UNBOUND:
        raise NoValue
    if keys.is_number(key):
        return Term(key, Kind.NUMBER, key, keys.number_datatype(key), "", Decimal(key))
    if keys.is_quotient(key):
        return number(keys.quotient_of(key), DECIMAL)
    value = keys.decode(key)
    if isinstance(value, IRI):
        return Term(key, Kind.IRI, value.value)
    if isinstance(value, BlankNode):
        return Term(key, Kind.BLANK, value.label)
    if isinstance(value, Literal) and value.language:
        return string(value.text, value.language)
    if isinstance(value, Literal):
        return typed(value.text, value.datatype or "")
    return string(str(value))


def iri(text: str) -> Term:
    return Term(keys.iri_key(text), Kind.IRI, text)


def string(text: str, language: str = "") -> Term:
    if language:
        return Term(keys.literal_key(text, language=language), Kind.TAGGED, text, "", language.lower())
    return Term(keys.text_key(text), Kind.STRING, text, STRING, "", text)


def typed(text: str, datatype: str) -> Term:
    kind, value = _meaning(text, datatype)
    kind = Kind.OPAQUE if value is None else kind
    return Term(keys.literal_key(text, datatype), kind, text, datatype, "", value)


def _meaning(text: str, datatype: str) -> tuple[Kind, Any]:
    if (value := parse_xsd_number(text, datatype)) is not None:
        return Kind.NUMBER, as_float(value, datatype) if datatype in (FLOAT, DOUBLE) else value
    if datatype == BOOLEAN:
        return Kind.BOOLEAN, {"true": True, "1": True, "false": False, "0": False}.get(text)
    if datatype == DATE or datatype in DATE_TIME_TYPES:
        return Kind.DATE if datatype == DATE else Kind.DATE_TIME, parse_moment(text, datatype)
    if datatype == TIME:
        return Kind.TIME, parse_time(text)
    if datatype in PARTIAL_DATE_TYPES:
        return Kind.PARTIAL_DATE, parse_partial_date(text, datatype)
    if datatype in DURATION_TYPES:
        return Kind.DURATION, parse_duration(text, datatype)
    return Kind.STRING, text if datatype == STRING else None


TRUE, FALSE = typed("true", BOOLEAN), typed("false", BOOLEAN)


def boolean(value: object) -> Term:
    return TRUE if value else FALSE


def plain_digits(value: Decimal) -> str:
    return keys.number_key(format(value, "f"))


def number(value: Number | float, datatype: str = INTEGER) -> Term:
    """A computed number, in the canonical spelling of XML Schema 1.0."""
    if datatype in (FLOAT, DOUBLE):
        value = as_float(value, datatype)
        text = _scientific(value, datatype)
    elif isinstance(value, Fraction):
        key = keys.exact_key(value)
        return Term(key, Kind.NUMBER, keys.printed_key(key), DECIMAL, "", value)
    else:
        value = Decimal(value)
        text = plain_digits(value)
        text += ".0" if datatype == DECIMAL and "." not in text else ""
    return Term(keys.literal_key(text, datatype), Kind.NUMBER, text, datatype, "", value)


def _scientific(value: float, datatype: str) -> str:
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"
    digits, exponent = f"{shortest_digits(value, datatype):.17e}".split("e")
    whole, fraction = digits.split(".")
    return f"{whole}.{fraction.rstrip('0') or 0}E{int(exponent) if value else 0}"


def number_type(*terms: Term) -> str:
    """The type that the numbers are promoted to."""
    rank = 0
    for term in terms:
        if term.kind is not Kind.NUMBER:
            raise NoValue
        if term.datatype not in INTEGER_RANGES:
            rank = max(rank, NUMBER_TYPES.index(term.datatype))
    return NUMBER_TYPES[rank]
