"""The set functions. Each takes the keys of one group, with UNBOUND for an error."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal

from wardlog.frontend.sparql.algebra import UNBOUND, Aggregate
from wardlog.frontend.values.floats import as_float
from wardlog.frontend.values.numbers import total

from .functions import lexical_form
from .operators import divide, sort_key
from .terms import DOUBLE, FLOAT, NoValue, Term, number, number_type, string, term_of


def aggregated(aggregate: Aggregate, keys: Sequence[str]) -> str:
    name = aggregate.name
    if aggregate.distinct:
        keys = list(dict.fromkeys(keys))
    if name == "COUNT":
        return str(len(keys) - keys.count(UNBOUND))
    if name == "SAMPLE":
        return next((key for key in keys if key != UNBOUND), UNBOUND)
    if name in ("MIN", "MAX"):
        choose = min if name == "MIN" else max
        return choose(set(keys) - {UNBOUND}, key=lambda key: (sort_key(key), key), default=UNBOUND)
    try:
        terms = [term_of(key) for key in keys]
        if name == "GROUP_CONCAT":
            return string(aggregate.separator.join(map(lexical_form, terms))).key
        summed = _sum(terms)
        return (divide(summed, number(len(terms))) if name == "AVG" and terms else summed).key
    except NoValue:
        return UNBOUND


def _sum(terms: Sequence[Term]) -> Term:
    datatype = number_type(*terms)
    if datatype not in (FLOAT, DOUBLE):
        return number(total(term.value for term in terms), datatype)
    # Rounded once, so that the order in which an engine finds the rows cannot show.
    values = [as_float(term.value, datatype) for term in terms]
    if special := [value for value in values if not math.isfinite(value)]:
        return number(sum(special), datatype)
    return number(total(map(Decimal, values)), datatype)
