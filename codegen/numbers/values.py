"""What is known of the values in a column: bounds and a scale for its numbers, and which other kinds it has."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from enum import Flag, auto
from fractions import Fraction
from math import inf
from typing import NamedTuple, TypeAlias

from wardlog.frontend.values.keys import is_number, is_quotient

Bound: TypeAlias = Fraction | float
"""A float only if it is infinite."""

MAX_SCALE = 18
ENDLESS = 1000
"""The scale of a quotient, or of anything past MAX_SCALE."""


class Kind(Flag):
    TEXT = auto()
    QUOTED = auto()
    """Text whose key starts with a quote."""
    ESCAPED = auto()
    UNICODE = auto()
    TERM = auto()
    """An IRI, a blank node, or a literal with a language."""
    TYPED = auto()
    """A literal with a datatype, which may be a number or a date."""
    QUOTIENT = auto()


class Values(NamedTuple):
    """By default, none at all."""

    low: Bound = inf
    high: Bound = -inf
    scale: int = 0
    """The most digits after the point."""
    kinds: Kind = Kind(0)
    sources: frozenset[str] = frozenset()
    """The computations that may have made some of them."""

    @property
    def has_numbers(self) -> bool:
        return self.low <= self.high

    @property
    def is_plain_text(self) -> bool:
        """Whether they are texts that are their own keys, and so sort as their keys do."""
        return not self.has_numbers and not self.kinds & ~(Kind.TEXT | Kind.UNICODE)

    @property
    def size(self) -> Bound:
        return max(-self.low, self.high, Fraction(0))

    def union(self, other: Values) -> Values:
        low, high = min(self.low, other.low), max(self.high, other.high)
        return Values(
            low, high, max(self.scale, other.scale), self.kinds | other.kinds, self.sources | other.sources
        )

    def intersection(self, other: Values) -> Values:
        low, high = max(self.low, other.low), min(self.high, other.high)
        if low > high:
            low, high = inf, -inf
        return Values(
            low, high, min(self.scale, other.scale), self.kinds & other.kinds, self.sources | other.sources
        )


ANY_VALUE = Values(-inf, inf, ENDLESS, ~Kind(0))
INTEGERS = Values(-inf, inf)


def values_of_keys(keys: Iterable[str]) -> Values:
    numbers, scale, kinds = [], 0, Kind(0)
    for key in set(keys):
        if is_number(key):
            numbers.append(Decimal(key))
            scale = max(scale, len(key.partition(".")[2]))
            continue
        if key[0] == "^":
            kinds |= Kind.TYPED | (Kind.QUOTIENT if is_quotient(key) else Kind(0))
        else:
            kinds |= Kind.TERM if key[0] in "<@_" else Kind.TEXT | (Kind.QUOTED if key[0] == "'" else Kind(0))
        kinds |= (Kind.ESCAPED if "%" in key else Kind(0)) | (Kind(0) if key.isascii() else Kind.UNICODE)
    if not numbers:
        return Values(kinds=kinds)
    return Values(
        Fraction(min(numbers)), Fraction(max(numbers)), scale if scale <= MAX_SCALE else ENDLESS, kinds
    )


def product_bounds(left: tuple[Bound, Bound], right: tuple[Bound, Bound]) -> tuple[Bound, Bound]:
    products = [times(a, b) for a in left for b in right]
    return min(products), max(products)


def times(a: Bound, b: Bound) -> Bound:
    """A long fraction cannot be made a float, so the infinities are taken apart."""
    if not a or not b:
        return Fraction(0)
    if isinstance(a, float) or isinstance(b, float):
        return inf if (a > 0) == (b > 0) else -inf
    return a * b


def plus(a: Bound, b: Bound) -> Bound:
    return a if isinstance(a, float) else b if isinstance(b, float) else a + b
