"""Arithmetic as Vadalog has it. Only what cannot be exact, such as a root, is computed in doubles."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from wardlog.frontend.values import numbers
from wardlog.frontend.values.functions import Undefined, function_value
from wardlog.frontend.values.keys import decode, encode, exact_key, is_number, is_quotient, quotient_of


def _exact(key: str) -> Fraction:
    if is_quotient(key):
        return quotient_of(key)
    if not is_number(key):
        raise Undefined
    return Fraction(numbers.parse_number(key) or 0)


def _key(value: Fraction | int) -> str:
    return exact_key(numbers.normalised(Fraction(value)))


def add(left: str, right: str) -> str:
    has_text = isinstance(decode(left), str) or isinstance(decode(right), str)
    return function_value("concat" if has_text else "+", (left, right))


def remainder(dividend: str, divisor: str) -> str:
    """Has the sign of the dividend, as in Java and Spark."""
    top, bottom = _exact(dividend), _exact(divisor)
    if not bottom:
        raise Undefined
    return _key(top - bottom * math.trunc(top / bottom))


def round_half_even(key: str, places: str = "0") -> str:
    digits = _exact(places)
    if digits.denominator != 1 or abs(digits) > numbers.MAX_DIGITS:
        raise Undefined
    return _key(round(_exact(key), int(digits)))


def whole_power(key: str, exponent: str) -> str:
    """Exact, by repeated squaring, which stops at the limit on digits."""
    times, result = _exact(exponent), "1"
    if times.denominator != 1 or times < 0:
        raise Undefined
    for bit in f"{int(times):b}":
        result = function_value("*", (function_value("*", (result, result)), key if bit == "1" else "1"))
    return result


def truncate(key: str) -> str:
    return _key(math.trunc(_exact(function_value("number", (key,)))))


def in_doubles(operation: Callable[..., float], *keys: str) -> str:
    """There is no value where a double would be infinite or not a number."""
    try:
        return encode(operation(*(float(_exact(key)) for key in keys)))
    except (ValueError, OverflowError):
        raise Undefined from None
