"""The functions, tests and aggregates of the rule language, on Fractions."""

import math
import operator
import re
from datetime import date
from decimal import Context, Decimal
from fractions import Fraction

from .number_syntax import XSD, Term

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TEXT_TESTS = {
    "contains": operator.contains,
    "starts_with": str.startswith,
    "ends_with": str.endswith,
    "matches": lambda whole, pattern: bool(re.search(pattern, whole)),
}


class NoValue(Exception):
    """The rule does not match."""


class Meaningless(Exception):
    """The program must end in an error."""


class Undecided(Exception):
    """The language leaves the result open, or it is too much work."""


def printed(value):
    """A number as the Decimal of an answer: whole if its digits end, or else with 33 after its units or first."""
    if not isinstance(value, Fraction):
        return value
    top, bottom = value.numerator, value.denominator
    if 10 ** bottom.bit_length() % bottom == 0:
        digits = top.bit_length() + bottom.bit_length() + 1
    else:
        digits = 33 + len(str(abs(top) // bottom))
    context = Context(prec=digits)
    return context.divide(Decimal(top), Decimal(bottom)).normalize(context)


def number(value):
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Term) and value.tag in (XSD + "integer", XSD + "decimal", XSD + "double"):
        return Fraction(value.text)
    raise NoValue


def whole(value):
    if number(value).denominator != 1:
        raise NoValue
    return int(number(value))


def text(value):
    if isinstance(value, Fraction):
        return format(printed(value), "f")
    if isinstance(value, Term) and value.kind in ("blank", "null"):
        raise NoValue
    return value if isinstance(value, str) else value.text


def _place(value):
    """Its kind, and what orders it within that kind."""
    if isinstance(value, str):
        return "text", value
    if isinstance(value, Term) and value.tag == XSD + "date":
        return "date", value.text
    return "number", number(value)


def _extreme(choose, values):
    places = {value: _place(value) for value in values}
    if len({kind for kind, _ in places.values()}) != 1:
        raise NoValue
    best = choose(places.values())
    found, *ties = [value for value, place in places.items() if place == best]
    if ties:
        raise Undecided("two spellings of one number")
    return found


def _round(value, places=Fraction(0)):
    value, places = number(value), whole(places)
    if abs(places) > 200:
        raise Undecided("very many places")
    unit = Fraction(10) ** -places
    return math.floor(abs(value) / unit + Fraction(1, 2)) * unit * (-1 if value < 0 else 1)


def _substr(value, start, length=None):
    first = whole(start)
    end = math.inf if length is None else first + whole(length)
    return "".join(letter for place, letter in enumerate(text(value), 1) if first <= place < end)


def _read_number(value):
    if isinstance(value, Fraction):
        return value
    match = re.fullmatch(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?([0-9]+))?", text(value).strip())
    if not match:
        raise NoValue
    if len(match[1] or "") > 2:
        raise Undecided("a very large exponent")
    return Fraction(match[0])


def _day(value):
    try:
        if isinstance(value, str) and len(value) == 10:
            return date.fromisoformat(value).toordinal()
    except ValueError:
        pass
    raise NoValue


def _days_after(value, days):
    day = _day(value) + whole(days)
    if not 1 <= day <= date.max.toordinal():
        raise NoValue
    return date.fromordinal(day).isoformat()


def _on(read, function):
    return lambda *values: function(*map(read, values))


_FUNCTIONS = {
    "+": _on(number, operator.add),
    "-": _on(number, operator.sub),
    "*": _on(number, operator.mul),
    "/": _on(number, operator.truediv),
    "mod": _on(number, lambda a, b: a - b * math.floor(a / b)),
    "abs": _on(number, abs),
    "floor": _on(number, math.floor),
    "ceil": _on(number, math.ceil),
    "round": _round,
    "least": lambda *values: _extreme(min, values),
    "greatest": lambda *values: _extreme(max, values),
    "number": _read_number,
    "str": text,
    "iri": lambda value: Term("iri", text(value)),
    "concat": _on(text, lambda *parts: "".join(parts)),
    "days_between": _on(_day, lambda start, end: end - start),
    "days_after": _days_after,
    "strlen": _on(text, len),
    "upper": _on(text, str.upper),
    "lower": _on(text, str.lower),
    "trim": _on(text, str.strip),
    "replace": _on(text, lambda t, old, new: new.join(t.split(old)) if old else t),
    "substr": _substr,
    "position": _on(text, lambda t, part: t.index(part) + 1 if part in t else 0),
    "before": _on(text, lambda t, mark: t[: t.index(mark)] if mark in t else ""),
    "after": _on(text, lambda t, mark: t[t.index(mark) + len(mark) :] if mark in t else ""),
}


def apply(name, values):
    try:
        result = _FUNCTIONS[name](*values)
    except ZeroDivisionError:
        raise NoValue from None
    if isinstance(result, Fraction) and max(abs(result.numerator), result.denominator).bit_length() > 4000:
        raise Undecided("a very long number")
    return Fraction(result) if isinstance(result, int) else result


def holds(test, left, right):
    """Raises NoValue where neither the test nor its opposite holds."""
    if test in ("=", "!="):
        return (left == right) == (test == "=")
    if test in _ORDERS:
        (kind, first), (other, second) = _place(left), _place(right)
        return kind == other and _ORDERS[test](first, second)
    return _TEXT_TESTS[test.removeprefix("not ")](text(left), text(right)) != test.startswith("not ")


def aggregate(name, terms):
    """`terms` has the values of the arguments, for each match. None if there is no row."""
    if name == "count":
        return Fraction(terms.count(()) + len(set(terms) - {()}))
    if not terms and name != "sum":
        return None
    try:
        if name in ("min", "max"):
            return _extreme(min if name == "min" else max, [value for (value,) in terms])
        total = sum((number(value) for (value,) in terms), Fraction(0))
    except NoValue:
        raise Meaningless(f"{name} meets a value that it cannot take") from None
    return total / len(terms) if name == "avg" else total
