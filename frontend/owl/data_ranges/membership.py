"""Whether a data range holds a value, in Kleene's logic: None stands for what cannot be told."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, partial

from wardlog.frontend.owl import datatypes
from wardlog.frontend.owl.forms import Expression
from wardlog.frontend.owl.vocabulary import LITERAL, is_literal

from . import values as v
from .facets import Test, facet_test
from .values import Value


def contains(data_range: Expression, literal: str) -> bool | None:
    """None if it cannot be told. An ill-typed literal is in no datatype but rdfs:Literal, and has no
    value to be in a complement.
    """
    return range_test(data_range, False)(v.value_of_literal(literal))


@lru_cache(maxsize=1 << 12)
def range_test(data_range: Expression, unknown_is_apart: bool) -> Test:
    """With `unknown_is_apart`, an unknown datatype shares no value with another, and has one for each spelling."""
    if isinstance(data_range, str):
        return partial(_is_in_datatype, data_range, unknown_is_apart)
    kind, parts = data_range
    if kind == "OneOf" and all(map(is_literal, parts)):
        return _Enumeration(parts, unknown_is_apart)
    if kind == "Facet":
        return facet_test(*parts)
    if kind not in ("IntersectionOf", "UnionOf", "DatatypeRestriction", "DataComplementOf"):
        return lambda value: None
    tests = [range_test(part, unknown_is_apart) for part in parts]
    if kind == "DataComplementOf":
        return partial(_is_outside, tests[0])
    return partial(_combined, tests, kind == "UnionOf")


def _is_outside(test: Test, value: Value) -> bool | None:
    found = None if value.family == v.ILL_TYPED else test(value)
    return None if found is None else not found


def _combined(tests: Sequence[Test], decisive: bool, value: Value) -> bool | None:
    verdict: bool | None = not decisive
    for test in tests:
        if (found := test(value)) is decisive:
            return decisive
        if found is None:
            verdict = None
    return verdict


def _is_in_datatype(datatype: str, unknown_is_apart: bool, value: Value) -> bool | None:
    if datatype == LITERAL:
        return True
    if value.family == v.ILL_TYPED:
        return False
    if datatypes.is_datatype(datatype) and value.has_known_family:
        if value.family == v.IRRATIONAL:
            return datatype == v.REAL
        return datatypes.holds_value(datatype, value.family, value.content)
    return value.family == v.unknown_family(datatype) or (False if unknown_is_apart else None)


class _Enumeration:
    def __init__(self, literals: Sequence[str], unknown_is_apart: bool) -> None:
        self._values = set(map(v.value_of_literal, literals))
        self._unknown_is_apart = unknown_is_apart
        self._has_unknown = not all(value.has_known_family for value in self._values)
        unsure = (v.value_of_literal(literal) for literal in literals if not datatypes.exact_value(literal))
        self._by_spelling = {value.family for value in unsure if value.has_known_family}
        """The families in which another spelling may be a listed value."""

    def __call__(self, value: Value) -> bool | None:
        if value.is_anonymous or not self._values:
            return False
        if value in self._values:
            return True
        is_unknown = not self._unknown_is_apart and (self._has_unknown or not value.has_known_family)
        return None if is_unknown or value.family in self._by_spelling else False
