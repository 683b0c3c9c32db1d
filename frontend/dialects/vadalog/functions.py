"""Vadalog's operators and functions, each in terms of those that `.wlog` can call."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from wardlog.frontend.model import Constant
from wardlog.frontend.parsing.formulas import Call, Expression, call
from wardlog.frontend.values.keys import encode

from .syntax import FALSE, TRUE

ZERO, ONE = Constant("0"), Constant("1")
AGGREGATES = {
    prefix + name: name for prefix in ("m", "") for name in ("sum", "count", "min", "max", "avg", "prod")
}
AGGREGATES["mmedian"] = "median"
BUILT_AGGREGATES = ("prod", "median")
"""`.wlog` lacks them, so they take several rules, and cannot stand in a recursion."""
LACKING_AGGREGATES = ("munion", "maxcount", "set", "list", "union")
NULL_TESTS = ("is_null", "is_not_null", "nullManagement:ifnull", "nullManagement:coalesce")
CONNECTIVES = ("and", "or", "xor", "nand", "nor", "xnor", "implies", "iff", "if")
"""Words that data may well use as names of predicates."""
_MANY = 100


class Function(NamedTuple):
    fewest: int
    most: int
    result: str
    """A type; "number" for the widest of the arguments' types; or "argument" for that of any of them."""
    build: Callable[..., Expression]
    takes_text: bool = False


def apply(name: str, *arguments: Expression) -> Call:
    return call(name, arguments)


def _as(name: str) -> Callable[..., Call]:
    return partial(apply, name)


negated, _and, _or, _equal = _as("vadalog_not"), _as("vadalog_and"), _as("vadalog_or"), _as("vadalog_equal")
_less, _at_most = _as("vadalog_less"), _as("vadalog_less_or_equal")


def _test(count: int, build: Callable[..., Expression], *, takes_text: bool = False) -> Function:
    return Function(count, count, "boolean", build, takes_text)


def _between(lower: Callable[..., Call], upper: Callable[..., Call]) -> Function:
    return _test(3, lambda value, low, high: _and(lower(low, value), upper(value, high)))


def _joined(separator: Expression, first: Expression, *rest: Expression) -> Call:
    return apply("concat", first, *(part for text in rest for part in (separator, text)))


def _substring(text: Expression, start: Expression, *end: Expression) -> Call:
    """As in Spark, a negative start counts from the end."""
    if isinstance(start, Constant) and not start.startswith("-"):
        return apply("substr", text, ONE if start == ZERO else start, *end)
    from_end = apply("+", apply("+", apply("strlen", text), start), ONE)
    return apply("substr", text, apply("vadalog_if", _less(start, ZERO), from_end, start), *end)


FUNCTIONS = {
    **{name: Function(2, 2, "number", _as(name)) for name in "+*/"},
    "-": Function(1, 2, "number", lambda *terms: apply("-", *(ZERO, *terms)[-2:])),
    **dict.fromkeys(("=", "==", "iff", "xnor"), _test(2, _equal)),
    **dict.fromkeys(("!=", "xor"), _test(2, lambda a, b: negated(_equal(a, b)))),
    "<": _test(2, _less),
    "<=": _test(2, _at_most),
    ">": _test(2, lambda a, b: _less(b, a)),
    ">=": _test(2, lambda a, b: _at_most(b, a)),
    "in": _test(2, _as("vadalog_in")),
    "!in": _test(2, lambda *terms: negated(apply("vadalog_in", *terms))),
    "not": _test(1, negated),
    **dict.fromkeys(("&&", "and"), Function(1, _MANY, "boolean", _and)),
    **dict.fromkeys(("||", "or"), Function(1, _MANY, "boolean", _or)),
    "nand": _test(2, lambda a, b: negated(_and(a, b))),
    "nor": _test(2, lambda a, b: negated(_or(a, b))),
    "implies": _test(2, lambda a, b: _or(negated(a), b)),
    "if": Function(3, 3, "argument", _as("vadalog_if")),
    "between": _between(_less, _less),
    "_between": _between(_at_most, _less),
    "between_": _between(_less, _at_most),
    "_between_": _between(_at_most, _at_most),
    # These four are taken only of what cannot be null.
    "is_null": _test(1, lambda _: FALSE),
    "is_not_null": _test(1, lambda _: TRUE),
    "nullManagement:ifnull": Function(3, 3, "argument", lambda *terms: terms[2]),
    "nullManagement:coalesce": Function(1, _MANY, "argument", lambda *terms: terms[0]),
    **{name: _test(2, _as(name), takes_text=True) for name in ("contains", "starts_with", "ends_with")},
    "rlike": _test(2, _as("vadalog_rlike"), takes_text=True),
    "is_empty": _test(1, lambda text: _equal(apply("trim", text), Constant(encode(""))), takes_text=True),
    "concat": Function(1, _MANY, "text", _as("concat"), True),
    "concat_ws": Function(2, _MANY // 2, "text", _joined, True),
    "replace": Function(3, 3, "text", _as("replace"), True),
    "to_lower": Function(1, 1, "text", _as("lower"), True),
    "to_upper": Function(1, 1, "text", _as("upper"), True),
    "strip": Function(1, 1, "text", _as("trim"), True),
    "as_string": Function(1, 1, "text", _as("str"), True),
    "substring": Function(2, 3, "text", _substring, True),
    "string_length": Function(1, 1, "int", _as("strlen"), True),
    "index_of": Function(2, 2, "int", lambda *texts: apply("-", apply("position", *texts), ONE), True),
    **dict.fromkeys(("as_int", "as_long"), Function(1, 1, "int", _as("vadalog_as_int"))),
    "as_double": Function(1, 1, "double", _as("number")),
    "math:abs": Function(1, 1, "number", _as("abs")),
    "math:round": Function(1, 2, "number", _as("round")),
    "math:bround": Function(1, 2, "number", _as("vadalog_bround")),
    "math:mod": Function(2, 2, "number", _as("vadalog_mod")),
    "math:floor": Function(1, 1, "int", _as("floor")),
    "math:ceil": Function(1, 1, "int", _as("ceil")),
    "math:min": Function(2, _MANY, "argument", _as("least")),
    "math:max": Function(2, _MANY, "argument", _as("greatest")),
    "math:pow": Function(2, 2, "double", _as("vadalog_pow")),
    **{
        f"math:{name}": Function(1, 1, "double", _as(f"vadalog_{name}"))
        for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan")
    },
    "math:PI": Function(0, 0, "double", lambda: Constant(encode(math.pi))),
    "math:E": Function(0, 0, "double", lambda: Constant(encode(math.e))),
    "date:add": Function(2, 2, "date", _as("days_after")),
    "date:sub": Function(2, 2, "date", lambda day, days: apply("days_after", day, apply("-", ZERO, days))),
    "date:next_day": Function(1, 1, "date", lambda day: apply("days_after", day, ONE)),
    "date:prev_day": Function(1, 1, "date", lambda day: apply("days_after", day, Constant("-1"))),
    "date:diff": Function(2, 2, "int", lambda end, start: apply("days_between", start, end)),
    "date:format": Function(2, 2, "text", _as("vadalog_format_date")),
}
