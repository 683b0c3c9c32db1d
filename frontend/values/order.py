"""The two orders on values: the one of `<` in rules, and the one in which rows are printed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import groupby
from operator import ge, gt, le, lt
from typing import Any

from .dates import DATE, parse_moment
from .keys import NULL_MARKER, decode, is_null, is_number, is_quotient, is_short_integer, quotient_of
from .numbers import parse_xsd_number
from .types import Literal

NUMBERS, TEXTS, DATES, DATE_TIMES = range(4)
"""Kinds of value. `<` holds only within one kind."""

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {"<": lt, "<=": le, ">": gt, ">=": ge}


def magnitude(key: str) -> tuple[int, Any] | None:
    """The kind of a value and its place within the kind, or None if `<` never holds of it."""
    if is_number(key):
        return NUMBERS, Decimal(key)
    if is_null(key):
        return None
    if is_quotient(key):
        return NUMBERS, quotient_of(key)
    value = decode(key)
    if isinstance(value, str):
        return TEXTS, value
    if not isinstance(value, Literal):
        return None
    if (number := parse_xsd_number(value.text, value.datatype)) is not None:
        return None if number.is_nan() else (NUMBERS, number)
    if moment := parse_moment(value.text, value.datatype):
        return DATES if value.datatype == DATE else DATE_TIMES, moment.instant
    return None


def holds(operator: str, left: str, right: str) -> bool:
    """Whether a comparison holds between two keys."""
    if operator in ("=", "!="):
        return (left == right) == (operator == "=")
    if is_short_integer(left) and is_short_integer(right):
        return COMPARISONS[operator](int(left), int(right))
    first, second = magnitude(left), magnitude(right)
    if first is None or second is None or first[0] != second[0]:
        return False
    return COMPARISONS[operator](first, second)


def ranks(keys: Iterable[str]) -> list[tuple[str, ...]]:
    """Rows (key, kind, rank), such that comparing ranks within a kind is comparing the values."""
    placed = sorted((place, key) for key in keys if (place := magnitude(key)) is not None)
    return [
        (key, str(place[0]), str(rank))
        for rank, (place, equals) in enumerate(groupby(placed, lambda entry: entry[0]))
        for _, key in equals
    ]


def print_order(key: str) -> tuple[int, Any]:
    """Numbers by size, then text by code point, then other constants by key, then nulls by number."""
    if is_number(key):
        return 0, Decimal(key)
    if is_quotient(key):
        return 0, quotient_of(key)
    if key[0] == NULL_MARKER:
        return 3, int(key[1:])
    return (2, key) if key[0] in "<@^_" else (1, decode(key))
