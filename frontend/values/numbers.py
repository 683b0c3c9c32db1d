"""Exact numbers: how they are spelled, and arithmetic on them.

A number is a Decimal. Only a quotient whose digits never end is a Fraction, so each number has one form.
"""

from __future__ import annotations

import decimal
import math
import operator
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from wardlog.frontend.diagnostics import Diagnostic, Span

from .types import XSD

Number: TypeAlias = Decimal | Fraction

MAX_DIGITS = 100_000
MAX_FRACTION_DIGITS = 1_000_000
"""Of a numerator or denominator. A sum of quotients has the least common multiple of all their divisors."""
PRINTED_DIGITS = 34

INTEGER_RANGES: dict[str, tuple[float, float]] = {
    XSD + name: bounds
    for name, bounds in {
        "integer": (-math.inf, math.inf),
        "nonNegativeInteger": (0, math.inf),
        "positiveInteger": (1, math.inf),
        "nonPositiveInteger": (-math.inf, 0),
        "negativeInteger": (-math.inf, -1),
        "long": (-(2**63), 2**63 - 1),
        "unsignedLong": (0, 2**64 - 1),
        "int": (-(2**31), 2**31 - 1),
        "unsignedInt": (0, 2**32 - 1),
        "short": (-(2**15), 2**15 - 1),
        "unsignedShort": (0, 2**16 - 1),
        "byte": (-(2**7), 2**7 - 1),
        "unsignedByte": (0, 2**8 - 1),
    }.items()
}
FLOATING_TYPES = (XSD + "float", XSD + "double")

_parts_of = re.compile(
    r"[+-]?(?=\.?[0-9])[0-9]*(?P<point>\.[0-9]*)?(?:[eE][+-]?(?P<exponent>[0-9]+))?"
).fullmatch
_NOT_FINITE = ("INF", "+INF", "-INF", "NaN")
_EXACT = decimal.Context(
    prec=MAX_DIGITS, Emax=MAX_DIGITS, Emin=-MAX_DIGITS, traps=[decimal.Inexact, decimal.InvalidOperation]
)
_UNLIMITED = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
_BITS_PER_DIGIT = math.log2(10)


class TooManyDigits(ArithmeticError):
    def diagnostic(self, place: Span | None) -> Diagnostic:
        return Diagnostic("too-large", f"a computed number has more than {MAX_DIGITS:,} digits", place)


class FractionTooLong(TooManyDigits):
    def diagnostic(self, place: Span | None) -> Diagnostic:
        message = f"an exact fraction has more than {MAX_FRACTION_DIGITS:,} digits"
        return Diagnostic("too-large", message, place, "round each quotient before it is added up")


def parse_number(text: str) -> Decimal | None:
    """Any usual spelling, such as ` +007.50` or `1e3`."""
    match = _parts_of(text.strip())
    return Decimal(match[0]) if match and len(match["exponent"] or "") <= 3 else None


def parse_xsd_number(text: str, datatype: str | None) -> Decimal | None:
    """The number as it is spelled. None if the datatype is not numeric, or does not allow the text."""
    if datatype in FLOATING_TYPES and text in _NOT_FINITE:
        return Decimal(text)
    if (match := _parts_of(text)) is None:
        return None
    if datatype in FLOATING_TYPES:
        return Decimal(text if len(match["exponent"] or "") <= 9 else repr(float(text)))
    if match["exponent"]:
        return None
    if datatype in INTEGER_RANGES:
        low, high = INTEGER_RANGES[datatype]
        return Decimal(text) if not match["point"] and low <= Decimal(text) <= high else None
    return Decimal(text) if datatype == XSD + "decimal" else None


def normalised(value: Fraction) -> Number:
    """A Decimal if the digits end, which is when the denominator has no factors but 2 and 5."""
    top, bottom = value.numerator, value.denominator
    if top.bit_length() - bottom.bit_length() > MAX_DIGITS * _BITS_PER_DIGIT:
        raise TooManyDigits
    _require_short(value)
    twos = (bottom & -bottom).bit_length() - 1
    odd = bottom >> twos
    fives = 0 if odd % 5 else round(math.log(odd, 5))
    if 5**fives != odd:
        if bottom.bit_length() - top.bit_length() >= MAX_DIGITS * _BITS_PER_DIGIT - 4:
            raise TooManyDigits
        return value
    places = max(twos, fives)
    if places > MAX_DIGITS:
        raise TooManyDigits
    return _on_decimals(_EXACT.plus, _UNLIMITED.scaleb(Decimal(top * (10**places // bottom)), -places))


def _require_short(value: Fraction) -> Fraction:
    if (
        max(value.numerator.bit_length(), value.denominator.bit_length())
        > MAX_FRACTION_DIGITS * _BITS_PER_DIGIT
    ):
        raise FractionTooLong
    return value


def _on_decimals(operation: Callable[..., Decimal], *operands: Decimal) -> Decimal:
    try:
        result = operation(*operands)
    except decimal.DecimalException:
        raise TooManyDigits from None
    if not result:
        return Decimal(0)  # A zero may have any exponent.
    if result.adjusted() < -MAX_DIGITS:
        raise TooManyDigits
    return result


def _fraction(value: Number) -> Fraction:
    return value if isinstance(value, Fraction) else Fraction(_on_decimals(_EXACT.plus, value))


def _operation(
    on_decimals: Callable[[Decimal, Decimal], Decimal], on_fractions: Callable[[Fraction, Fraction], Fraction]
) -> Callable[[Number, Number], Number]:
    def apply(left: Number, right: Number) -> Number:
        if isinstance(left, Decimal) and isinstance(right, Decimal):
            return _on_decimals(on_decimals, left, right)
        return normalised(on_fractions(_fraction(left), _fraction(right)))

    return apply


def _floored_remainder(dividend: Decimal, divisor: Decimal) -> Decimal:
    remainder = _EXACT.remainder(dividend, divisor)
    return _EXACT.add(remainder, divisor) if remainder and (remainder < 0) != (divisor < 0) else remainder


add = _operation(_EXACT.add, operator.add)
subtract = _operation(_EXACT.subtract, operator.sub)
multiply = _operation(_EXACT.multiply, operator.mul)
_modulo = _operation(_floored_remainder, operator.mod)


def divide(dividend: Number, divisor: Number) -> Number:
    """Raises ZeroDivisionError."""
    return normalised(_fraction(dividend) / _fraction(divisor))


def modulo(dividend: Number, divisor: Number) -> Number:
    """Has the sign of the divisor. Raises ZeroDivisionError."""
    if not divisor:
        raise ZeroDivisionError
    return _modulo(dividend, divisor)


def negate(value: Number) -> Number:
    return subtract(Decimal(0), value)


def absolute(value: Number) -> Number:
    return negate(value) if value < 0 else add(Decimal(0), value)


def floor(value: Number) -> Decimal:
    if isinstance(value, Fraction):
        return Decimal(math.floor(value))
    return _on_decimals(_EXACT.plus, value).to_integral_value(decimal.ROUND_FLOOR)


def ceiling(value: Number) -> Number:
    return negate(floor(negate(value)))


def round_half_away(value: Number, places: int) -> Number:
    places = max(-MAX_DIGITS, min(MAX_DIGITS, places))
    if isinstance(value, Decimal) and places >= -int(value.as_tuple().exponent):
        return _on_decimals(_EXACT.plus, value)
    shifted = multiply(absolute(value), Decimal(f"1e{places}"))
    size = multiply(floor(add(shifted, Decimal("0.5"))), Decimal(f"1e{-places}"))
    return negate(size) if value < 0 else size


def total(values: Iterable[Number]) -> Number:
    """Fractions are added in pairs, so that only the last few additions have long denominators."""
    whole = Decimal(0)
    numerators: dict[int, int] = {}
    for value in values:
        if isinstance(value, Decimal):
            whole = _on_decimals(_EXACT.add, whole, value)
        else:
            numerators[value.denominator] = numerators.get(value.denominator, 0) + value.numerator
    parts = [Fraction(top, bottom) for bottom, top in sorted(numerators.items())]
    while len(parts) > 1:
        parts = [_require_short(sum(parts[i : i + 2], Fraction())) for i in range(0, len(parts), 2)]
    return add(whole, parts[0]) if parts else whole


def leading_digits(value: Fraction, count: int) -> Decimal:
    """At least `count` significant digits, then a 1 if there are more. It orders and rounds as the value does."""
    top, bottom = abs(value.numerator), value.denominator
    places = max(0, count + 2 + math.ceil((bottom.bit_length() - top.bit_length()) / _BITS_PER_DIGIT))
    digits, rest = divmod(top * 10**places, bottom)
    size = _UNLIMITED.scaleb(Decimal(10 * digits + bool(rest)), -places - 1)
    return size.copy_negate() if value < 0 else size


def printed(value: Fraction) -> Decimal:
    """Rounded to PRINTED_DIGITS significant digits, not counting those before the units."""
    whole_digits = math.ceil(math.floor(abs(value)).bit_length() / _BITS_PER_DIGIT)
    near = leading_digits(value, PRINTED_DIGITS + whole_digits + 1)
    precision = PRINTED_DIGITS + max(0, near.adjusted())
    return decimal.Context(prec=precision, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN).plus(near)
