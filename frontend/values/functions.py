"""The functions and aggregates of the rule language. They take and return keys."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from wardlog.frontend.diagnostics import DataError, Diagnostic, Span

from . import numbers
from .dates import DATE, Moment, date_text, day_number, parse_moment
from .keys import (
    MISSING_KEY,
    decode,
    encode,
    exact_key,
    iri_key,
    is_number,
    is_quotient,
    is_short_integer,
    literal_key,
    printed_key,
    source_text,
    text_key,
)
from .numbers import Number
from .order import NUMBERS, magnitude
from .types import IRI, Literal

_FOUR_DIGIT_YEAR = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_MAX_DAYS = 10**18


class Undefined(Exception):
    """The function has no value for these arguments, so the rule does not match."""


def _number(key: str) -> Number:
    place = magnitude(key)
    if place is None or place[0] != NUMBERS or (isinstance(place[1], Decimal) and not place[1].is_finite()):
        raise Undefined
    number: Number = place[1]
    return number


def _whole(key: str) -> int:
    value = _number(key)
    if value != numbers.floor(value):
        raise Undefined
    return int(value)


def _text(key: str) -> str:
    """A number counts as its printed digits, since the CSV cell 1984 may be a title."""
    key = printed_key(key)
    value = key if is_number(key) else decode(key)
    if isinstance(value, str):
        return value
    if isinstance(value, IRI):
        return value.value
    if isinstance(value, Literal):
        return value.text
    raise Undefined


def _round(key: str, places: str = "0") -> str:
    return exact_key(numbers.round_half_away(_number(key), _whole(places)))


def _substring(key: str, start: str, length: str | None = None) -> str:
    first = _whole(start) - 1
    return text_key(_text(key)[max(0, first) : None if length is None else max(0, first + _whole(length))])


def _as_number(key: str) -> str:
    if is_quotient(key) or is_number(key):
        return key
    if (number := numbers.parse_number(_text(key))) is None:
        raise Undefined
    return exact_key(numbers.add(number, Decimal(0)))


def _arithmetic(operation: Callable[..., Number]) -> Callable[..., str]:
    def apply(*keys: str) -> str:
        try:
            return exact_key(operation(*map(_number, keys)))
        except ZeroDivisionError:
            raise Undefined from None

    return apply


def _on_integers(
    operation: Callable[[int, int], int], in_general: Callable[..., Number]
) -> Callable[..., str]:
    """Most keys in arithmetic are short integers, which Python's own are several times quicker for."""
    general = _arithmetic(in_general)

    def apply(left: str, right: str) -> str:
        if is_short_integer(left) and is_short_integer(right):
            return str(operation(int(left), int(right)))
        return general(left, right)

    return apply


def _of_one_kind(choose: Callable[..., tuple[Any, str]]) -> Callable[..., str]:
    def apply(*keys: str) -> str:
        try:
            return _extreme(choose)(keys)
        except ValueError:
            raise Undefined from None

    return apply


def _day(key: str) -> Moment:
    """An ISO date, as text or as an xsd:date."""
    value = decode(key)
    is_date = isinstance(value, str) or (isinstance(value, Literal) and value.datatype == DATE)
    if not is_date or (day := parse_moment(_text(key), DATE)) is None:
        raise Undefined
    return day


def _days_after(key: str, days: str) -> str:
    day, step = _day(key), _whole(days)
    if abs(step) > _MAX_DAYS:
        raise Undefined
    text = date_text(day_number(day) + step) + day.zone
    if key[0] == "^":
        return literal_key(text, DATE)
    if not _FOUR_DIGIT_YEAR.match(text):  # As text, it would sort in the wrong place.
        raise Undefined
    return text_key(text)


def _date_check(date: str, days: str) -> str:
    """0 if the date, and the one so many days later, sort as their days do, and else -1."""
    try:
        texts = _text(date), _text(_days_after(date, days))
    except Undefined:
        return "-1"
    return "0" if all(_FOUR_DIGIT_YEAR.fullmatch(text) for text in texts) else "-1"


def _matches(text: str, pattern: str) -> bool:
    try:
        return re.search(pattern, text) is not None
    except (re.error, OverflowError, RecursionError):
        raise Undefined from None


def _on_text(operation: Callable[..., Any]) -> Callable[..., str]:
    return lambda *keys: encode(operation(*map(_text, keys)))


class Builtin(NamedTuple):
    fewest: int
    most: int
    apply: Callable[..., str]


DATE_CHECK = "a check on dates"
"""Only the compiler calls it."""
COALESCE = "coalesce"
TEXT_TESTS = ("contains", "starts_with", "ends_with", "matches")

FUNCTIONS = {
    "+": Builtin(2, 2, _on_integers(operator.add, numbers.add)),
    "-": Builtin(2, 2, _on_integers(operator.sub, numbers.subtract)),
    "*": Builtin(2, 2, _on_integers(operator.mul, numbers.multiply)),
    "/": Builtin(2, 2, _arithmetic(numbers.divide)),
    "mod": Builtin(2, 2, _arithmetic(numbers.modulo)),
    "abs": Builtin(1, 1, _arithmetic(numbers.absolute)),
    "floor": Builtin(1, 1, _arithmetic(numbers.floor)),
    "ceil": Builtin(1, 1, _arithmetic(numbers.ceiling)),
    "round": Builtin(1, 2, _round),
    "number": Builtin(1, 1, _as_number),
    "str": Builtin(1, 1, _on_text(str)),
    "iri": Builtin(1, 1, lambda key: iri_key(_text(key))),
    "concat": Builtin(1, 100, _on_text(lambda *texts: "".join(texts))),
    "strlen": Builtin(1, 1, _on_text(len)),
    "substr": Builtin(2, 3, _substring),
    "upper": Builtin(1, 1, _on_text(str.upper)),
    "lower": Builtin(1, 1, _on_text(str.lower)),
    "trim": Builtin(1, 1, _on_text(str.strip)),
    "replace": Builtin(3, 3, _on_text(lambda text, old, new: text.replace(old, new) if old else text)),
    "before": Builtin(2, 2, _on_text(lambda text, mark: text[: max(0, text.find(mark))])),
    "after": Builtin(2, 2, _on_text(lambda text, mark: text.partition(mark)[2] if mark else text)),
    "position": Builtin(2, 2, _on_text(lambda text, part: text.find(part) + 1)),
    "contains": Builtin(2, 2, _on_text(operator.contains)),
    "starts_with": Builtin(2, 2, _on_text(str.startswith)),
    "ends_with": Builtin(2, 2, _on_text(str.endswith)),
    "matches": Builtin(2, 2, _on_text(_matches)),
    "least": Builtin(2, 100, _of_one_kind(min)),
    "greatest": Builtin(2, 100, _of_one_kind(max)),
    "days_between": Builtin(2, 2, lambda start, end: encode(day_number(_day(end)) - day_number(_day(start)))),
    "days_after": Builtin(2, 2, _days_after),
    COALESCE: Builtin(2, 100, lambda *keys: next((key for key in keys if key != MISSING_KEY), MISSING_KEY)),
    DATE_CHECK: Builtin(2, 2, _date_check),
}


def find_function(name: str) -> Builtin | None:
    """Where another language's function means something else than ours, its name starts with the language's."""
    if name in FUNCTIONS:
        return FUNCTIONS[name]
    language = name.partition("_")[0]
    return _functions_of(language).get(name) if language in ("nemo", "vadalog") else None


@cache
def _functions_of(language: str) -> Mapping[str, Builtin]:
    functions: Mapping[str, Builtin] = import_module(f"{__package__}.{language}.table").FUNCTIONS
    return functions


def function_value(name: str, keys: Sequence[str]) -> str:
    """As in SQL, a function of a missing value is missing. Raises Undefined."""
    if MISSING_KEY in keys and name != COALESCE:
        return MISSING_KEY
    return (FUNCTIONS.get(name) or _functions_of(name.partition("_")[0])[name]).apply(*keys)


def _term_of_a_sum(key: str) -> Number:
    try:
        return _number(key)
    except Undefined:
        raise ValueError(f"{source_text(key)} is not a number") from None


def _total(keys: Sequence[str]) -> Number:
    return numbers.total(map(_term_of_a_sum, keys))


def _extreme(choose: Callable[..., tuple[Any, str]]) -> Callable[[Sequence[str]], str]:
    def aggregate(keys: Sequence[str]) -> str:
        placed = [(magnitude(key), key) for key in sorted(set(keys))]
        if not placed:
            raise Undefined
        for place, key in placed:
            if place is None:
                raise ValueError(f"{source_text(key)} has no order")
            if placed[0][0] and place[0] != placed[0][0][0]:
                raise ValueError(f"{source_text(placed[0][1])} cannot be compared with {source_text(key)}")
        return choose(placed)[1]

    return aggregate


AGGREGATES: dict[str, Callable[[Sequence[str]], str]] = {
    "count": lambda keys: str(len(set(keys))),
    "sum": lambda keys: exact_key(_total(keys)),
    "min": _extreme(min),
    "max": _extreme(max),
}
"""Each takes one key for each match. It raises ValueError for a value that it cannot take."""


def find_aggregate(name: str) -> Callable[[Sequence[str]], str]:
    return AGGREGATES.get(name) or import_module(f"{__package__}.nemo.table").AGGREGATES[name]


def unfit_value(aggregate: str, fault: object, place: Span | None) -> DataError:
    hint = "filter such values out in the body, for instance by a comparison"
    return DataError(Diagnostic("bad-aggregate", f"{aggregate}: {fault}", place, hint))
