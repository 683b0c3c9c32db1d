"""SWRL's built-ins, on literals. Each is false of arguments of the wrong kind or number."""

from __future__ import annotations

import inspect
import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, reduce, wraps

from wardlog.frontend.diagnostics import WardlogError
from wardlog.frontend.sparql.evaluate import operators
from wardlog.frontend.sparql.evaluate.functions import FUNCTIONS, simple_text
from wardlog.frontend.sparql.evaluate.terms import (
    DECIMAL,
    DOUBLE,
    FLOAT,
    INTEGER,
    MOMENTS,
    Kind,
    NoValue,
    Term,
    boolean,
    number,
    number_type,
    string,
    term_of,
)
from wardlog.frontend.values import numbers
from wardlog.frontend.values.floats import as_float
from wardlog.frontend.values.keys import is_quotient

from . import datatypes
from .omissions import Outside
from .vocabulary import is_literal, key

_NAMESPACE = "<http://www.w3.org/2003/11/swrlb#"
_WIDEST_ZONE = 14 * 3600
_MAX_EXPONENT = 1000


class _Undecided(Exception):
    """Its argument says of what."""


def _truncated_quotient(left: Term, right: Term) -> Term:
    quotient = operators.divide(left, right).value
    if isinstance(quotient, float) and not math.isfinite(quotient):
        raise NoValue
    return number(Decimal(math.trunc(quotient)))


def _remainder(left: Term, right: Term) -> Term:
    """It has the sign of the dividend."""
    if (datatype := number_type(left, right)) not in (FLOAT, DOUBLE):
        return operators.subtract(left, operators.multiply(right, _truncated_quotient(left, right)))
    dividend, divisor = as_float(left.value, datatype), as_float(right.value, datatype)
    return number(math.fmod(dividend, divisor) if divisor and math.isfinite(dividend) else math.nan, datatype)


def _power(base: Term, exponent: Term) -> Term:
    is_exact = number_type(base) not in (FLOAT, DOUBLE) and number_type(exponent) == INTEGER
    if not is_exact or not 0 <= exponent.value <= _MAX_EXPONENT:
        raise _Undecided("a power that is not exact, or is very large")
    return reduce(operators.multiply, [base] * int(exponent.value), number(Decimal(1)))


def _negation(term: Term) -> Term:
    if term.kind is not Kind.BOOLEAN:
        raise NoValue
    return boolean(not term.value)


def _translated(text: Term, old: Term, new: Term) -> Term:
    replacements = simple_text(new)
    table = {
        ord(c): replacements[place : place + 1] for place, c in reversed(list(enumerate(simple_text(old))))
    }
    return string(simple_text(text).translate(table))


def _concatenation(*terms: Term) -> Term:
    """XPath casts each argument to a string, and how depends on a literal's datatype as well as its value."""
    if any(term.kind not in (Kind.STRING, Kind.NUMBER, Kind.BOOLEAN) for term in terms):
        raise _Undecided("a value that is not a plain string, a number or a Boolean")
    return string("".join(FUNCTIONS[key("xsd:string")](term).text for term in terms))


def _is_equal(left: Term, right: Term) -> bool:
    if left.kind is right.kind and left.kind is not Kind.OPAQUE:
        return operators.equal(*_ordered(left, right))
    return datatypes.value_of(left.key) == datatypes.value_of(right.key)


def _ordered(left: Term, right: Term) -> tuple[Term, Term]:
    are_times = left.kind is right.kind and left.kind in MOMENTS
    one_zone = are_times and bool(left.value.zone) != bool(right.value.zone)
    if one_zone and abs(left.value.instant - right.value.instant) <= _WIDEST_ZONE:
        raise _Undecided("a time with a zone and one without")
    return left, right


def _comparison(sign: str) -> Callable[[Term, Term], Term]:
    def compare(left: Term, right: Term) -> Term:
        if not {left.kind, right.kind}.isdisjoint((Kind.OPAQUE, Kind.TAGGED)):
            raise _Undecided("values that have no order here")
        return FUNCTIONS[sign](*_ordered(left, right))

    return compare


def _on_strings(function: Callable[..., Term]) -> Callable[..., Term]:
    """Reasoners disagree on what a language tag or an xsd:anyURI does to a string function."""

    @wraps(function)
    def apply(*terms: Term) -> Term:
        if any(term.kind in (Kind.TAGGED, Kind.OPAQUE) for term in terms):
            raise _Undecided("text that is not a plain string")
        return function(*terms)

    return apply


def _on_numbers(function: Callable[..., Term]) -> Callable[..., Term]:
    """SPARQL's operators also take dates, for which SWRL has other built-ins."""

    @wraps(function)
    def apply(*terms: Term) -> Term:
        number_type(*terms)
        return function(*terms)

    return apply


def _folded(term: Term) -> str:
    return simple_text(term).lower()


_TESTS: dict[str, Callable[..., Term]] = {
    "equal": lambda left, right: boolean(_is_equal(left, right)),
    "notEqual": lambda left, right: boolean(not _is_equal(left, right)),
    "lessThan": _comparison("<"),
    "lessThanOrEqual": _comparison("<="),
    "greaterThan": _comparison(">"),
    "greaterThanOrEqual": _comparison(">="),
    "stringEqualIgnoreCase": _on_strings(lambda left, right: boolean(_folded(left) == _folded(right))),
    "containsIgnoreCase": _on_strings(lambda whole, part: boolean(_folded(part) in _folded(whole))),
    "contains": _on_strings(FUNCTIONS["CONTAINS"]),
    "startsWith": _on_strings(FUNCTIONS["STRSTARTS"]),
    "endsWith": _on_strings(FUNCTIONS["STRENDS"]),
    "matches": _on_strings(FUNCTIONS["REGEX"]),
}
_FUNCTIONS: dict[str, Callable[..., Term]] = {
    "add": _on_numbers(lambda first, *rest: reduce(operators.add, rest, first)),
    "multiply": _on_numbers(lambda first, *rest: reduce(operators.multiply, rest, first)),
    "subtract": _on_numbers(operators.subtract),
    "divide": _on_numbers(operators.divide),
    "integerDivide": _truncated_quotient,
    "mod": _remainder,
    "pow": _power,
    "unaryPlus": FUNCTIONS["PLUS"],
    "unaryMinus": FUNCTIONS["NEGATE"],
    "abs": FUNCTIONS["ABS"],
    "ceiling": operators.ceiling,
    "floor": operators.floor,
    "round": operators.nearest,
    "booleanNot": _negation,
    "stringConcat": _concatenation,
    "substring": _on_strings(FUNCTIONS["SUBSTR"]),
    "stringLength": _on_strings(FUNCTIONS["STRLEN"]),
    "normalizeSpace": _on_strings(
        lambda text: string(" ".join(re.findall(r"[^ \t\r\n]+", simple_text(text))))
    ),
    "upperCase": _on_strings(FUNCTIONS["UCASE"]),
    "lowerCase": _on_strings(FUNCTIONS["LCASE"]),
    "translate": _on_strings(_translated),
    "substringBefore": _on_strings(FUNCTIONS["STRBEFORE"]),
    "substringAfter": _on_strings(FUNCTIONS["STRAFTER"]),
    "replace": _on_strings(FUNCTIONS["REPLACE"]),
}
_BUILT_INS = {f"{_NAMESPACE}{name}>": function for name, function in (_TESTS | _FUNCTIONS).items()}


def _name(iri: str) -> str:
    return iri.removeprefix(_NAMESPACE)[:-1]


def is_supported(iri: str) -> bool:
    return iri in _BUILT_INS


def binds_first(iri: str) -> bool:
    """Whether its first argument is a function of the others."""
    return is_supported(iri) and _name(iri) in _FUNCTIONS


def test(iri: str, arguments: Sequence[str]) -> bool:
    """Raises Outside if it cannot be told."""
    if not binds_first(iri):
        found = _applied(iri, arguments)
        return found is not None and bool(found.value)
    value = result(iri, arguments[1:])
    return value is not None and bool(arguments) and test(f"{_NAMESPACE}equal>", [arguments[0], value])


def result(iri: str, operands: Sequence[str]) -> str | None:
    """The first argument of a function, if there is one. Raises Outside if it cannot be told."""
    found = _applied(iri, operands)
    if found is not None and is_quotient(found.key):
        raise Outside(f"swrlb:{_name(iri)} with a result whose digits never end", "divide by an xsd:double")
    return found and found.key


def _applied(iri: str, literals: Sequence[str]) -> Term | None:
    if not is_supported(iri):
        raise Outside(f"the SWRL built-in {iri}")
    if not _takes(iri, len(literals)):
        return None
    try:
        return _BUILT_INS[iri](*map(_term, literals))
    except NoValue:
        return None
    except _Undecided as what:
        raise Outside(f"swrlb:{_name(iri)} of {what}") from None
    except (numbers.TooManyDigits, WardlogError):
        raise Outside(f"swrlb:{_name(iri)} of too long a number, or an unsupported pattern") from None


@cache
def _takes(iri: str, count: int) -> bool:
    try:
        inspect.signature(_BUILT_INS[iri]).bind(*range(count))
    except TypeError:
        return False
    return True


def _term(literal: str) -> Term:
    """A built-in sees only the value, so an xsd:token is a string."""
    found = datatypes.family_and_value(literal) if is_literal(literal) else None
    if found is None or not datatypes.has_known_value(literal):
        raise _Undecided("an individual, or a literal whose value is not known")
    family, value = found
    if family in (key("xsd:string"), key("rdf:langString")):
        return string(value) if isinstance(value, str) else string(*value)
    term = term_of(literal)
    is_rational = isinstance(value, Fraction) and term.kind is Kind.OPAQUE
    return number(numbers.normalised(value), DECIMAL) if is_rational else term
