"""Exact arithmetic in machine integers. A number is a fraction, whose denominator is most often a power of ten.

Each term carries its bounds. On an engine that wraps, an operation that is not proved to fit gets a test, and a rule
for the matches that fail it. So no wrapped value is ever derived, and none is missed in silence.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

from wardlog.frontend.model import INTEGER_MARK, Apply, Condition, Term

from .values import MAX_SCALE, Bound, Values, plus, product_bounds

OVERFLOW = "overflow#numbers"
"""The output that holds if a value would not fit."""


class Unfit(Exception):
    """The engine cannot compute this. The message completes "it"."""


class Integer(NamedTuple):
    term: Term
    low: Bound
    high: Bound

    @property
    def size(self) -> Bound:
        return max(-self.low, self.high)


class Ratio(NamedTuple):
    top: Integer
    bottom: Integer
    """Always positive."""


def integer_test(operator: str, left: Term, right: Term) -> Condition:
    """The mark keeps it from being taken for a comparison of keys."""
    return Condition(INTEGER_MARK + operator, (left, right))


def largest_integer(bits: int, wraps: bool) -> int:
    """Where it wraps, half the range, so that any two values can be added before the result is tested."""
    return (1 << (bits - 1 - wraps)) - 1


class Calculator:
    """For one rule."""

    def __init__(self, bits: int, wraps: bool) -> None:
        self.limit, self._bits, self._wraps = largest_integer(bits, wraps), bits, wraps
        self.conditions: list[Condition] = []
        self.overflows: list[tuple[Condition, ...]] = []
        """Each holds of the matches in which one operation would not fit."""

    def constant(self, value: int) -> Integer:
        if abs(value) > self.limit:
            raise Unfit(f"needs integers of more than {self._bits} bits")
        return Integer(value, Fraction(value), Fraction(value))

    def exactly(self, value: Fraction) -> Ratio:
        return Ratio(self.constant(value.numerator), self.constant(value.denominator))

    def scaled(self, term: Term, values: Values, scale: int) -> Ratio:
        """A term that holds each of these values times 10 to the `scale`."""
        unit = self.constant(10**scale)
        low, high = product_bounds(values[:2], unit[1:]) if values.has_numbers else (Fraction(0), Fraction(0))
        return Ratio(self._within_limit(Integer(term, low, high)), unit)

    def _within_limit(self, value: Integer) -> Integer:
        return (
            Integer(value.term, max(value.low, Fraction(-self.limit)), min(value.high, Fraction(self.limit)))
            if self._wraps
            else value
        )

    def _watched(self, result: Integer, size: Term, most: Term) -> Integer:
        if self._wraps and result.size > self.limit:
            self.overflows.append((*self.conditions, integer_test(">", size, most)))
            self.conditions.append(integer_test("<=", size, most))
        return self._within_limit(result)

    def _add(self, a: Integer, b: Integer, name: str = "+") -> Integer:
        low, high = (b.low, b.high) if name == "+" else (-b.high, -b.low)
        if isinstance(a.term, int) and isinstance(b.term, int):
            return self.constant(a.term + int(low))
        if b.term == 0:
            return a
        result = Integer(Apply(name, (a.term, b.term)), plus(a.low, low), plus(a.high, high))
        return self._watched(result, Apply("abs", (result.term,)), self.limit)

    def _multiply(self, a: Integer, b: Integer) -> Integer:
        if isinstance(a.term, int):
            a, b = b, a
        if isinstance(a.term, int) and isinstance(b.term, int):
            return self.constant(a.term * b.term)
        if b.term in (0, 1):
            return a if b.term else b
        result = Integer(Apply("*", (a.term, b.term)), *product_bounds(a[1:], b[1:]))
        most = (
            self.limit // abs(b.term)
            if isinstance(b.term, int)
            else Apply("div", (self.limit, self._positive(b).term))
        )
        return self._watched(result, Apply("abs", (a.term,)), most)

    def _size(self, a: Integer) -> Integer:
        if isinstance(a.term, int):
            return self.constant(abs(a.term))
        return a if a.low >= 0 else Integer(Apply("abs", (a.term,)), Fraction(0), a.size)

    def _positive(self, a: Integer) -> Integer:
        """Its size, or 1 for 0. An engine may divide before it tests, so no divisor is ever 0, whatever its bounds."""
        if isinstance(a.term, int):
            return self.constant(abs(a.term) or 1)
        return Integer(Apply("greatest", (self._size(a).term, 1)), Fraction(1), max(a.size, Fraction(1)))

    def _truncated(self, a: Integer, divisor: Integer) -> Integer:
        if divisor.term == 1:
            return a
        low, high = product_bounds(a[1:], (Fraction(0), 1 / divisor.low))
        return Integer(Apply("div", (a.term, self._positive(divisor).term)), low, high)

    def _remainder(self, a: Integer, divisor: Integer) -> Integer:
        """From 0 up to the divisor. The engines' own has the sign of `a`."""
        safe = self._positive(divisor).term
        rest: Term = Apply("rem", (a.term, safe))
        if a.low < 0:
            rest = Apply("rem", (Apply("+", (rest, safe)), safe))
        return Integer(rest, Fraction(0), divisor.high)

    def _aligned(self, a: Ratio, b: Ratio) -> tuple[Integer, Integer, Callable[[], Integer]]:
        """The two numerators over one denominator, which a comparison does not need."""
        first, second = b.bottom, a.bottom
        if isinstance(a.bottom.term, int) and isinstance(b.bottom.term, int):
            common = math.lcm(a.bottom.term, b.bottom.term)
            first, second = self.constant(common // a.bottom.term), self.constant(common // b.bottom.term)
        return (
            self._multiply(a.top, first),
            self._multiply(b.top, second),
            lambda: self._multiply(a.bottom, first),
        )

    def compare(self, operator: str, a: Ratio, b: Ratio) -> None:
        left, right, _ = self._aligned(a, b)
        self.conditions.append(integer_test(operator, left.term, right.term))

    def at_scale(self, value: Ratio, scale: int) -> Integer:
        """The value has no more digits after the point than that."""
        if not isinstance(value.bottom.term, int):
            return self._truncated(self._multiply(value.top, self.constant(10**scale)), value.bottom)
        factor = Fraction(10**scale, value.bottom.term)
        return self._truncated(
            self._multiply(value.top, self.constant(factor.numerator)), self.constant(factor.denominator)
        )

    def apply(self, name: str, operands: Sequence[Ratio]) -> Ratio:
        a, b = operands[0], operands[-1]
        if name in ("+", "-"):
            left, right, bottom = self._aligned(a, b)
            return Ratio(self._add(left, right, name), bottom())
        if name == "*":
            return Ratio(self._multiply(a.top, b.top), self._multiply(a.bottom, b.bottom))
        if name == "/":
            self.conditions.append(integer_test("!=", b.top.term, 0))
            top = self._signed(self._multiply(a.top, b.bottom), b.top)
            return Ratio(top, self._multiply(a.bottom, self._positive(b.top)))
        if name == "mod":
            self.conditions.append(integer_test("!=", b.top.term, 0))
            left, right, bottom = self._aligned(a, b)
            return Ratio(
                self._signed(self._remainder(self._signed(left, right), self._positive(right)), right),
                bottom(),
            )
        if name == "abs":
            return Ratio(self._size(a.top), a.bottom)
        if name in ("least", "greatest"):
            return reduce(partial(self._extreme, name), operands)
        if name == "floor":
            return self._floor(a)
        if name == "ceil":
            return self._negated(self._floor(self._negated(a)))
        return self._round(a, b if len(operands) > 1 else self.exactly(Fraction(0)))

    def _signed(self, a: Integer, like: Integer) -> Integer:
        """Times the sign of `like`, or anything if that is 0."""
        if like.low >= 0:
            return a
        sign = -1 if like.high <= 0 else Apply("div", (like.term, self._positive(like).term))
        if isinstance(a.term, int) and isinstance(sign, int):
            return self.constant(-a.term)
        return Integer(Apply("*", (a.term, sign)), -a.size, a.size)

    def _negated(self, a: Ratio) -> Ratio:
        return Ratio(self._add(self.constant(0), a.top, "-"), a.bottom)

    def _extreme(self, name: str, a: Ratio, b: Ratio) -> Ratio:
        left, right, bottom = self._aligned(a, b)
        choose = min if name == "least" else max
        return Ratio(
            Integer(
                Apply(name, (left.term, right.term)),
                choose(left.low, right.low),
                choose(left.high, right.high),
            ),
            bottom(),
        )

    def _floor(self, a: Ratio) -> Ratio:
        top = (
            a.top
            if a.top.low >= 0 or a.bottom.term == 1
            else self._add(a.top, self._remainder(a.top, a.bottom), "-")
        )
        return Ratio(self._truncated(top, a.bottom), self.constant(1))

    def _round(self, a: Ratio, places: Ratio) -> Ratio:
        if (
            not isinstance(places.top.term, int)
            or places.bottom.term != 1
            or abs(places.top.term) > MAX_SCALE
        ):
            raise Unfit("rounds to a number of places that is not a small constant")
        unit = Fraction(10) ** places.top.term
        shifted = self.apply("*", [self.apply("abs", [a]), self.exactly(unit)])
        size = self._floor(self.apply("+", [shifted, self.exactly(Fraction(1, 2))]))
        return self.apply("*", [Ratio(self._signed(size.top, a.top), size.bottom), self.exactly(1 / unit)])
