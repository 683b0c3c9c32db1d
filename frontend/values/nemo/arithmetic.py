"""Nemo's numbers: integers of 64 bits, floats and doubles. Where types mix, all become doubles.

A result that overflows or is not finite is no value. A decimal such as 1.5 is none of the three.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

from wardlog.frontend.values.floats import DOUBLE, FLOAT, as_float, shortest_digits
from wardlog.frontend.values.functions import Undefined
from wardlog.frontend.values.keys import encode, is_short_integer, literal_key, source_text
from wardlog.frontend.values.numbers import parse_xsd_number

from .digits import double_text

INTEGER = "integer"
LIMIT = 2**63
_TYPES = (INTEGER, FLOAT, DOUBLE)
"""In the order of Nemo's `#min` and `#max`, which look at the type before the size."""


def typed_number(key: str) -> tuple[str, Any] | None:
    if is_short_integer(key):
        return (INTEGER, whole) if -LIMIT <= (whole := int(key)) < LIMIT else None
    tag, _, text = key.partition(" ")
    datatype = tag[1:]
    if tag[:1] != "^" or datatype not in (FLOAT, DOUBLE) or parse_xsd_number(text, datatype) is None:
        return None
    return (datatype, value) if math.isfinite(value := as_float(float(text), datatype)) else None


def integer_of(key: str) -> int:
    number = typed_number(key)
    if number is None or number[0] != INTEGER:
        raise Undefined
    return int(number[1])


def key_of(datatype: str, value: float) -> str:
    if datatype == INTEGER:
        if not -LIMIT <= value < LIMIT:
            raise Undefined
        return str(value)
    value = _rounded(datatype, value)
    if datatype == FLOAT:
        value = float(shortest_digits(value, FLOAT))
    return literal_key(double_text(value), datatype)


def _rounded(datatype: str, value: Any) -> Any:
    if datatype == INTEGER:
        if -LIMIT <= value < LIMIT:
            return value
    elif math.isfinite(value := as_float(value, datatype)):
        return value
    raise Undefined


def _of_one_type(keys: Sequence[str]) -> tuple[str, list[Any]]:
    numbers = [number for key in keys if (number := typed_number(key))]
    if len(numbers) < len(keys):
        raise Undefined
    datatype = numbers[0][0]
    if all(other == datatype for other, _ in numbers):
        return datatype, [value for _, value in numbers]
    return DOUBLE, [float(value) for _, value in numbers]


def by_type(on_integers: Callable[..., int] | None, on_floats: Callable[..., float]) -> Callable[..., str]:
    def apply(*keys: str) -> str:
        datatype, values = _of_one_type(keys)
        if (operation := on_integers if datatype == INTEGER else on_floats) is None:
            raise Undefined
        try:
            return key_of(datatype, operation(*values))
        except (ArithmeticError, ValueError):
            raise Undefined from None

    return apply


def _fold(operation: Callable[[Any, Any], Any], datatype: str, values: Sequence[Any]) -> Any:
    return reduce(lambda left, right: _rounded(datatype, operation(left, right)), values)


def folding(operation: Callable[[Any, Any], Any]) -> Callable[..., str]:
    """From left to right. Each step is rounded, and may overflow."""

    def apply(*keys: str) -> str:
        datatype, values = _of_one_type(keys)
        return key_of(datatype, _fold(operation, datatype, values))

    return apply


def comparing(operation: Callable[[Any, Any], bool]) -> Callable[..., str]:
    return lambda *keys: encode(operation(*_of_one_type(keys)[1]))


def on_bits(operation: Callable[..., int]) -> Callable[..., str]:
    return lambda *keys: str(wrapped(operation(*map(integer_of, keys))))


def wrapped(value: int) -> int:
    return (value + LIMIT) % (2 * LIMIT) - LIMIT


def shift_width(places: int) -> int:
    if places < 0:
        raise Undefined
    return places % 64


def quotient(dividend: int, divisor: int) -> int:
    """Rounded towards zero."""
    size = abs(dividend) // abs(divisor)
    return size if (dividend < 0) == (divisor < 0) else -size


def remainder(dividend: int, divisor: int) -> int:
    return dividend - divisor * quotient(dividend, divisor)


def power(base: int, exponent: int) -> int:
    if exponent < 0 or (exponent > 63 and abs(base) > 1):
        raise Undefined
    return int(base**exponent)


def round_half_up(value: float) -> float:
    whole = math.floor(value)
    return whole + (value - whole >= 0.5)


def logarithm(*keys: str) -> str:
    datatype, (value, base) = _of_one_type(keys)
    if datatype == INTEGER:
        if value <= 0 or base < 2:
            raise Undefined
        return str(next(exponent for exponent in range(64) if base ** (exponent + 1) > value))
    if value <= 0 or base < 0 or base == 1:
        raise Undefined
    divisor = as_float(math.log(base), datatype) if base else -math.inf
    return key_of(datatype, as_float(math.log(value), datatype) / divisor)


def lukasiewicz(*keys: str) -> str:
    datatype, values = _of_one_type(keys)
    if datatype == INTEGER:
        raise Undefined
    return key_of(datatype, max(0.0, _fold(operator.add, datatype, values) - (len(values) - 1)))


def total(keys: Sequence[str]) -> str:
    """Each type is added up by itself, from the least value. What is no number is passed over."""
    if not keys:
        raise Undefined
    numbers = sorted(filter(None, map(typed_number, keys)))
    if not numbers:
        raise ValueError(f"{source_text(keys[0])} is no integer, float or double, nor is any of its group")
    by_datatype = {datatype: [value for other, value in numbers if other == datatype] for datatype in _TYPES}
    try:
        sums = {name: _fold(operator.add, name, values) for name, values in by_datatype.items() if values}
        if DOUBLE in sums:
            return key_of(DOUBLE, sums[DOUBLE] + sums.get(INTEGER, 0) + sums.get(FLOAT, 0))
    except Undefined:
        raise ValueError("the sum overflows") from None
    if len(sums) > 1:
        raise ValueError("Nemo would leave the floats out of a sum with integers")
    return key_of(*sums.popitem())


def _extreme(choose: Callable[..., Any], keys: Sequence[str]) -> str:
    def place(key: str) -> tuple[int, float]:
        if (number := typed_number(key)) is None:
            raise ValueError(f"{source_text(key)} is no integer, float or double, and has no order in Nemo")
        return _TYPES.index(number[0]), number[1]

    if not keys:
        raise Undefined
    return keys[0] if len(set(keys)) == 1 else str(choose(sorted(keys), key=place))


least, greatest = partial(_extreme, min), partial(_extreme, max)
