"""The functions and aggregates of the rule language. They take and return keys."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from . import numbers
from .keys import (
    decode,
    encode,
    exact_key,
    iri_key,
    is_number,
    is_quotient,
    printed_key,
    source_text,
    text_key,
)
from .numbers import Number
from .order import NUMBERS, magnitude
from .types import IRI, Literal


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


def _on_text(operation: Callable[..., Any]) -> Callable[..., str]:
    return lambda *keys: encode(operation(*map(_text, keys)))


class Function(NamedTuple):
    fewest: int
    most: int
    apply: Callable[..., str]


FUNCTIONS = {
    "+": Function(2, 2, _arithmetic(numbers.add)),
    "-": Function(2, 2, _arithmetic(numbers.subtract)),
    "*": Function(2, 2, _arithmetic(numbers.multiply)),
    "/": Function(2, 2, _arithmetic(numbers.divide)),
    "mod": Function(2, 2, _arithmetic(numbers.modulo)),
    "abs": Function(1, 1, _arithmetic(numbers.absolute)),
    "floor": Function(1, 1, _arithmetic(numbers.floor)),
    "ceil": Function(1, 1, _arithmetic(numbers.ceiling)),
    "round": Function(1, 2, _round),
    "number": Function(1, 1, _as_number),
    "str": Function(1, 1, _on_text(str)),
    "iri": Function(1, 1, lambda key: iri_key(_text(key))),
    "concat": Function(1, 100, _on_text(lambda *texts: "".join(texts))),
    "strlen": Function(1, 1, _on_text(len)),
    "substr": Function(2, 3, _substring),
    "upper": Function(1, 1, _on_text(str.upper)),
    "lower": Function(1, 1, _on_text(str.lower)),
    "trim": Function(1, 1, _on_text(str.strip)),
    "replace": Function(3, 3, _on_text(lambda text, old, new: text.replace(old, new) if old else text)),
    "before": Function(2, 2, _on_text(lambda text, mark: text[: max(0, text.find(mark))])),
    "after": Function(2, 2, _on_text(lambda text, mark: text.partition(mark)[2] if mark else text)),
    "position": Function(2, 2, _on_text(lambda text, part: text.find(part) + 1)),
}


def _term_of_a_sum(key: str) -> Number:
    try:
        return _number(key)
    except Undefined:
        raise ValueError(f"{source_text(key)} is not a number") from None


def _total(keys: Sequence[str]) -> Number:
    return numbers.total(map(_term_of_a_sum, keys))


def _average(keys: Sequence[str]) -> str:
    if not keys:
        raise Undefined
    return exact_key(numbers.divide(_total(keys), Decimal(len(keys))))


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
    "avg": _average,
    "min": _extreme(min),
    "max": _extreme(max),
}
"""Each takes one key for each match. It raises ValueError for a value that it cannot take."""
