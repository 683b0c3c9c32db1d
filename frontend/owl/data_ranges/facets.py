"""Whether a value meets a facet. None stands for what cannot be told."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from wardlog.frontend.owl.vocabulary import key, keys

from . import values as v
from .patterns import all_matches, regex_of
from .values import Value

Test: TypeAlias = Callable[[Value], bool | None]
_Order: TypeAlias = Callable[[Any, Any], Any]

BOUNDS: dict[str, _Order] = {
    key("xsd:minInclusive"): operator.ge,
    key("xsd:minExclusive"): operator.gt,
    key("xsd:maxInclusive"): operator.le,
    key("xsd:maxExclusive"): operator.lt,
}
LENGTHS: dict[str, _Order] = {
    key("xsd:length"): operator.eq,
    key("xsd:minLength"): operator.ge,
    key("xsd:maxLength"): operator.le,
}
PATTERN, LANGUAGE_RANGE = key("xsd:pattern"), key("rdf:langRange")
_TEXTS = (v.STRING, v.TAGGED, v.URI)
_FLOATING = keys("xsd", "float double")


def facet_test(facet: str, literal: str) -> Test:
    limit = v.value_of_literal(literal)
    if facet in BOUNDS:
        return partial(_is_within_bound, BOUNDS[facet], limit)
    if facet in LENGTHS and (length := as_length(limit)) is not None:
        return partial(_has_length, LENGTHS[facet], length)
    if facet == PATTERN and limit.family == v.STRING and (regex := regex_of(limit.content)):
        return partial(_matches, regex, all_matches(limit.content) is not None)
    if facet == LANGUAGE_RANGE and limit.family == v.STRING:
        return partial(_has_language, limit.content.lower().split("-"))
    return lambda value: None


def as_length(limit: Value) -> int | None:
    is_count = limit.family == v.REAL and limit.content.denominator == 1 and limit.content >= 0
    return int(limit.content) if is_count else None


def _is_within_bound(order: _Order, bound: Value, value: Value) -> bool | None:
    if bound.family == v.REAL and value.family in (v.REAL, v.IRRATIONAL):
        return bool(order(value.content, bound.content))
    if bound.family != value.family:
        return None
    if value.family in _FLOATING:
        return bool(order(float(value.content), float(bound.content)))
    if value.family not in (v.DATE_TIME, v.DATE):
        return None
    (instant, zone), (limit, zone_of_limit) = value.content, bound.content
    # A time without a zone is before or after one with a zone only if it is so in every zone.
    is_ordered = (zone is None) == (zone_of_limit is None) or abs(instant - limit) > v.WIDEST_ZONE
    return bool(is_ordered and order(instant, limit))


def _has_length(order: _Order, length: int, value: Value) -> bool | None:
    if value.family not in (*_TEXTS, v.HEX, v.BASE64):
        return None
    return bool(order(len(value.text) if value.length is None else value.length, length))


def _matches(regex: re.Pattern[str], is_listed: bool, value: Value) -> bool | None:
    if value.family not in _TEXTS:
        return None
    if value.length is not None:
        return False if is_listed else None
    return regex.fullmatch(value.text) is not None


def _has_language(wanted: list[str], value: Value) -> bool | None:
    """The extended filtering of RFC 4647."""
    if value.family != v.TAGGED:
        return False if value.family == v.STRING else None
    first, *rest = value.content[1].split("-")
    if wanted[0] not in ("*", first):
        return False
    subtags = iter(rest)
    return all(
        part == next((subtag for subtag in subtags if subtag == part or len(subtag) == 1), None)
        for part in wanted[1:]
        if part != "*"
    )
