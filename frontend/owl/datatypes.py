"""The value spaces of datatypes: which hold a literal, which overlap, and which literals are one value."""

from __future__ import annotations

import re
from base64 import b64decode
from collections.abc import Collection, Hashable, Iterable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import combinations
from typing import Any

from wardlog.frontend.sparql.evaluate.terms import Kind, term_of
from wardlog.frontend.sparql.iris import NAME_START
from wardlog.frontend.values.dates import moment_text, zone_text
from wardlog.frontend.values.durations import DURATION, duration_text
from wardlog.frontend.values.keys import number_key, text_key
from wardlog.frontend.values.numbers import INTEGER_RANGES

from .vocabulary import LITERAL, key, keys

_INTEGERS = {f"<{name}>": bounds for name, bounds in INTEGER_RANGES.items()}
_NUMBERS = [key(name) for name in ("owl:real", "owl:rational", "xsd:decimal")]

_NAME_PART = rf"{NAME_START}0-9.\-\xb7\u0300-\u036f\u203f\u2040"
"""XML's name characters. Python's word characters lack the combining marks, which many scripts need."""
_STRINGS = {
    key("rdf:PlainLiteral"): r"(?s).*",
    key("xsd:string"): r"(?s).*",
    key("xsd:normalizedString"): r"[^\t\r\n]*",
    key("xsd:token"): r"(?:[^\t\r\n ]+(?: [^\t\r\n ]+)*)?",
    key("xsd:NMTOKEN"): rf"[:{_NAME_PART}]+",
    key("xsd:Name"): rf"[:{NAME_START}][:{_NAME_PART}]*",
    key("xsd:NCName"): rf"[{NAME_START}][{_NAME_PART}]*",
    key("xsd:language"): r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*",
}
"""Each holds the next."""
_PLAIN, _STRING, *_ = _STRINGS
_TAGGED, _MOMENT, _STAMP = key("rdf:langString"), key("xsd:dateTime"), key("xsd:dateTimeStamp")
_PRIMITIVE = keys("xsd", "float double boolean anyURI hexBinary base64Binary date") | {key("rdf:XMLLiteral")}
_DURATION = key("xsd:duration")
_DURATIONS = {
    key("xsd:dayTimeDuration"): r"-?P(?:0+Y)?(?:0+M)?(?:[0-9]+D)?(?:T.+)?",
    key("xsd:yearMonthDuration"): r"-?P(?:[0-9]+Y)?(?:[0-9]+M)?(?:0+D)?(?:T[0.HMS]+)?",
}
"""The durations that each holds. Both hold the one of no length."""
_BY_SPELLING = (
    keys("xsd", "time duration gYear gYearMonth gMonth gMonthDay gDay")
    | keys("rdf", "XMLLiteral HTML")
    | set(_DURATIONS)
)
"""Their spellings are not checked, and two spellings may be one value."""
_KNOWN = {LITERAL, _TAGGED, _MOMENT, _STAMP, *_INTEGERS, *_NUMBERS, *_STRINGS, *_PRIMITIVE, *_BY_SPELLING}

BUILT_IN_DATATYPES = frozenset(
    {LITERAL, key("rdf:XMLLiteral"), _MOMENT, _STAMP, *_INTEGERS, *_NUMBERS, *_STRINGS}
) | keys("xsd", "float double boolean anyURI hexBinary base64Binary")
"""Those that OWL 2 declares in every ontology."""
HOLD_ALL_STRINGS = frozenset({_PLAIN, _STRING})
PROFILE_DATATYPES = {LITERAL, _PLAIN, key("rdf:XMLLiteral"), *_NUMBERS} | keys(
    "xsd",
    """integer nonNegativeInteger string normalizedString token Name NCName NMTOKEN hexBinary base64Binary
    anyURI dateTime dateTimeStamp""",
)
"""Those of OWL 2 QL and EL. No union of them covers another, so a test for one needs no reasoning by cases."""


def is_datatype(name: str) -> bool:
    return name in _KNOWN


def is_within(inner: str, outer: str) -> bool:
    if outer in (inner, LITERAL) or (inner, outer) in ((_TAGGED, _PLAIN), (_STAMP, _MOMENT)):
        return True
    if inner in _DURATIONS:
        return outer == _DURATION
    if inner in _INTEGERS and outer in _INTEGERS:
        return _INTEGERS[outer][0] <= _INTEGERS[inner][0] and _INTEGERS[inner][1] <= _INTEGERS[outer][1]
    for nested in (_NUMBERS, list(_STRINGS)):
        if inner in nested and outer in nested:
            return nested.index(outer) < nested.index(inner)
    return inner in _INTEGERS and outer in _NUMBERS


def are_disjoint(one: str, other: str) -> bool:
    if one in _INTEGERS and other in _INTEGERS:
        return _INTEGERS[one][1] < _INTEGERS[other][0] or _INTEGERS[other][1] < _INTEGERS[one][0]
    return not (is_within(one, other) or is_within(other, one) or share_one_value(one, other))


def covers(outer: str, inners: Collection[str]) -> bool:
    """Whether it holds each value that is in all the `inners`. Only integer ranges overlap without nesting."""
    if any(is_within(inner, outer) for inner in (LITERAL, *inners)):
        return True
    if any(are_disjoint(*pair) for pair in combinations(inners, 2)):
        return True
    if outer not in _INTEGERS or not (bounds := [_INTEGERS[name] for name in inners if name in _INTEGERS]):
        return False
    lows, highs = zip(*bounds, strict=True)
    return bool(_INTEGERS[outer][0] <= max(lows) and min(highs) <= _INTEGERS[outer][1])


def share_one_value(one: str, other: str) -> bool:
    if {one, other} == set(_DURATIONS):
        return True
    return one in _INTEGERS and other in _INTEGERS and _INTEGERS[one][1] == _INTEGERS[other][0]


def datatype_of(literal: str) -> str:
    term = term_of(literal)
    return _TAGGED if term.language else f"<{term.datatype}>"


def has_known_datatype(literal: str) -> bool:
    return datatype_of(literal) in _KNOWN


def has_known_value(literal: str) -> bool:
    """Whether it can be told from every other value."""
    return has_known_datatype(literal) and datatype_of(literal) not in (*_BY_SPELLING, LITERAL)


def family_and_value(literal: str) -> tuple[str, Any] | None:
    """The widest datatype that holds it, and its value there. None if its datatype does not allow it."""
    term, datatype = term_of(literal), datatype_of(literal)
    if datatype == _PLAIN:
        text, at, language = term.text.rpartition("@")
        return None if not at else (_TAGGED, (text, language.lower())) if language else (_STRING, text)
    if datatype == _TAGGED:
        return _TAGGED, (term.text, term.language)
    if datatype in _STRINGS:
        return (_STRING, term.text) if re.fullmatch(_STRINGS[datatype], term.text) else None
    if term.kind is Kind.NUMBER:
        # In OWL 2 the two zeros of a float differ, and NaN is itself.
        if datatype in _PRIMITIVE:
            return datatype, repr(term.value)
        return _NUMBERS[0], Fraction(Decimal(term.text))
    if term.kind in (Kind.DATE_TIME, Kind.DATE):
        moment = (term.value.instant, term.value.offset_minutes if term.value.zone else None)
        is_allowed = datatype != _STAMP or term.value.zone
        return (datatype if term.kind is Kind.DATE else _MOMENT, moment) if is_allowed else None
    if term.kind is Kind.BOOLEAN:
        return datatype, term.value
    with suppress(ValueError, ZeroDivisionError):
        if datatype == _NUMBERS[1] and re.fullmatch(r"[+-]?[0-9]+/[0-9]+", term.text):
            return _NUMBERS[0], Fraction(term.text)
        if datatype == key("xsd:hexBinary"):
            return datatype, bytes.fromhex(term.text)
        if datatype == key("xsd:base64Binary"):
            return datatype, b64decode("".join(term.text.split()), validate=True)
    if datatype in _DURATIONS:
        return (_DURATION, term.text) if re.fullmatch(_DURATIONS[datatype], term.text) else None
    return (datatype, term.text) if datatype in _BY_SPELLING or datatype == key("xsd:anyURI") else None


def exact_value(literal: str) -> tuple[str, Any] | None:
    """As `family_and_value`, but None unless it can be told from every other. A time or duration is respelled."""
    term = term_of(literal)
    if term.kind is Kind.DURATION:
        return _DURATION, duration_text(term.value, DURATION)
    if term.kind in (Kind.TIME, Kind.PARTIAL_DATE):
        text = moment_text(term.value.local_time, term.datatype) + zone_text(term.value.zone_minutes)
        return datatype_of(literal), text
    return family_and_value(literal) if has_known_value(literal) else None


def value_of(literal: str) -> Hashable | None:
    """Equal just for two spellings of one value. Its key if the value is not known, and None if it is ill-typed."""
    if found := exact_value(literal):
        return found
    is_checked = has_known_datatype(literal) and datatype_of(literal) != LITERAL
    return None if is_checked and family_and_value(literal) is None else literal


def is_decimal(number: Fraction) -> bool:
    return pow(10, number.denominator.bit_length(), number.denominator) == 0


def holds(datatype: str, literal: str) -> bool:
    found = family_and_value(literal)
    return found is not None and holds_value(datatype, *found)


def holds_value(datatype: str, family: str, value: Any) -> bool:
    if family == _NUMBERS[0] and datatype in _INTEGERS:
        return bool(value.denominator == 1 and _INTEGERS[datatype][0] <= value <= _INTEGERS[datatype][1])
    if family == _NUMBERS[0] and datatype in _NUMBERS:
        return datatype != _NUMBERS[2] or is_decimal(value)
    if family == _STRING and datatype in _STRINGS:
        return re.fullmatch(_STRINGS[datatype], value) is not None
    if family == _MOMENT and datatype == _STAMP:
        return value[1] is not None
    if family == _DURATION and datatype in _DURATIONS:
        return re.fullmatch(_DURATIONS[datatype], value) is not None
    return is_within(family, datatype)


def spellings(literals: Iterable[str]) -> list[set[str]]:
    """Groups those that are one value, each with its plain spelling if there is one. No group has only one."""
    groups: dict[Hashable, set[str]] = {}
    for literal in literals:
        if found := family_and_value(literal):
            group = groups.setdefault(found, set())
            group.add(literal)
            if found[0] == _STRING:
                group.add(text_key(found[1]))
            elif isinstance(number := term_of(literal).value, Decimal):
                group.add(number_key(format(number, "f")))
            elif found[0] == _NUMBERS[0] and is_decimal(fraction := found[1]):
                digits = fraction.denominator.bit_length()
                group.add(number_key(format(Decimal(f"{fraction * 10**digits}e-{digits}"), "f")))
    return [group for group in groups.values() if len(group) > 1]
