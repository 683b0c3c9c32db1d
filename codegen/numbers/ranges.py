"""Finds the values that each position can hold, by running the rules on `Values` in place of rows.

The result is an upper bound. In a recursion, a bound that keeps moving is widened to infinity. The rules are then
applied a few times more, so that a test such as `?N < 100` gives it back.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from math import inf

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.graphs import strong_components
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.model import (
    ORDER_OPERATORS,
    Aggregate,
    Apply,
    Constant,
    Rule,
    Term,
    Variable,
    ordered_assignments,
)

from .values import ANY_VALUE, ENDLESS, MAX_SCALE, Bound, Kind, Values, plus, product_bounds, values_of_keys

TEXT_RESULTS = ("str", "concat", "substr", "upper", "lower", "trim", "replace", "before", "after")
ARITHMETIC = ("+", "-", "*", "/", "mod", "abs", "floor", "ceil", "round", "least", "greatest")

_CHANGES_BEFORE_WIDENING = 3
_NARROWINGS = 3
_ZERO = Fraction(0)
_LARGEST_BOUND = 10**60


class Ranges:
    def __init__(self, ruleset: RuleSet, inputs: Mapping[Position, Values]) -> None:
        self.at = dict(inputs)
        by_head = ruleset.by_head()
        for component in strong_components(dependencies(ruleset.rules)):
            rules = [rule for predicate in component for rule in by_head.get(predicate, ())]
            if any(atom.predicate in component for rule in rules for atom in rule.body):
                self._widen(rules)
                for _ in range(_NARROWINGS):
                    self.at |= self._derived(rules)
            else:
                self.at |= self._derived(rules)

    def _derived(self, rules: Sequence[Rule]) -> dict[Position, Values]:
        found: dict[Position, Values] = {}
        for rule in rules:
            known, (predicate, terms) = self.of(rule), rule.head[0]
            for index, term in enumerate(terms):
                found[predicate, index] = found.get((predicate, index), Values()).union(
                    values_of(term, known)
                )
        return found

    def _widen(self, rules: Sequence[Rule]) -> None:
        changes: Counter[Position] = Counter()
        total = -1
        while total != changes.total():
            total = changes.total()
            for position, values in self._derived(rules).items():
                before = self.at.get(position, Values())
                if (after := before.union(values)) != before:
                    changes[position] += 1
                    self.at[position] = (
                        _widened(before, after) if changes[position] > _CHANGES_BEFORE_WIDENING else after
                    )

    def of(self, rule: Rule) -> dict[Term, Values]:
        """For each variable, in the matches that pass the rule's tests."""
        known: dict[Term, Values] = {}
        for predicate, terms in rule.body:
            for index, term in enumerate(terms):
                if isinstance(term, Variable):
                    here = self.at.get((predicate, index), Values())
                    known[term] = known[term].intersection(here) if term in known else here
        _narrow(known, rule)
        for target, expression in ordered_assignments(rule):
            if isinstance(target, Variable) and target not in known:
                known[target] = values_of(expression, known)
        _narrow(known, rule)
        return known


def _widened(before: Values, after: Values) -> Values:
    if not before.has_numbers:
        return after
    low: Bound = after.low if after.low == before.low else _ZERO if after.low >= 0 else -inf
    high: Bound = after.high if after.high == before.high else _ZERO if after.high <= 0 else inf
    return after._replace(low=low, high=high, scale=after.scale if after.scale == before.scale else ENDLESS)


def _narrow(known: dict[Term, Values], rule: Rule) -> None:
    """What is compared with a number is a number, on one side of it."""
    for operator, terms in rule.conditions:
        if operator in ORDER_OPERATORS and all(term in known or isinstance(term, Constant) for term in terms):
            less, more = terms if operator[0] == "<" else terms[::-1]
            for term, other in ((less, more), (more, less)):
                if term in known and not (limit := values_of(other, known)).kinds and limit.has_numbers:
                    low, high = (-inf, limit.high) if term == less else (limit.low, inf)
                    kinds = ANY_VALUE.kinds if Kind.TYPED in known[term].kinds else Kind(0)
                    known[term] = known[term].intersection(Values(low, high, ENDLESS, kinds))


def values_of(term: Term, known: Mapping[Term, Values]) -> Values:
    if isinstance(term, Constant):
        return values_of_keys([term])
    if not isinstance(term, Apply | Aggregate):
        return known.get(term, Values())
    operands = [values_of(argument, known) for argument in term.arguments]
    found = _aggregated(term.name, operands) if isinstance(term, Aggregate) else _applied(term.name, operands)
    low: Bound = -inf if found.low < -_LARGEST_BOUND else found.low
    high: Bound = inf if found.high > _LARGEST_BOUND else found.high
    return Values(
        low, high, found.scale if found.scale <= MAX_SCALE else ENDLESS, found.kinds, frozenset({term.source})
    )


def _aggregated(name: str, operands: Sequence[Values]) -> Values:
    if name == "count":
        return Values(_ZERO, inf)
    if name == "nemo_sum":
        return ANY_VALUE
    [values] = operands
    if name != "sum":
        return values
    return Values(
        _ZERO if values.low >= 0 else -inf, _ZERO if values.high <= 0 else inf, values.scale, values.kinds
    )


def _applied(name: str, operands: Sequence[Values]) -> Values:
    kinds = reduce(Kind.__or__, [values.kinds for values in operands])
    if name in TEXT_RESULTS:
        return Values(kinds=Kind.TEXT | Kind.QUOTED | kinds & (Kind.ESCAPED | Kind.UNICODE))
    if name in ("strlen", "position"):
        return Values(_ZERO, inf)
    if name not in ARITHMETIC or Kind.TYPED in kinds or (kinds and name in ("least", "greatest")):
        return ANY_VALUE
    if not all(values.has_numbers for values in operands):
        return Values()
    a, b = operands[0], operands[-1]
    scale = max(values.scale for values in operands)
    if name == "+":
        return Values(plus(a.low, b.low), plus(a.high, b.high), scale)
    if name == "-":
        return Values(plus(a.low, -b.high), plus(a.high, -b.low), scale)
    if name == "*":
        return Values(*product_bounds(a[:2], b[:2]), a.scale + b.scale)
    if name == "/":
        return _quotient(a, b)
    if name == "mod":
        return Values(min(b.low, _ZERO), max(b.high, _ZERO), scale)
    if name == "abs":
        return Values(_ZERO, a.size, scale)
    if name in ("least", "greatest"):
        choose = min if name == "least" else max
        return Values(
            choose(values.low for values in operands), choose(values.high for values in operands), scale
        )
    places = b.low if len(operands) > 1 else _ZERO
    if len(operands) > 1 and (b.low != b.high or b.size > MAX_SCALE):
        return ANY_VALUE
    unit = Fraction(10) ** -int(places)
    return Values(_ZERO if a.low >= 0 else plus(a.low, -unit), plus(a.high, unit), max(0, int(places)))


def _quotient(dividend: Values, divisor: Values) -> Values:
    if divisor.low == divisor.high and divisor.low and isinstance(divisor.low, Fraction):
        factor = 1 / divisor.low
        digits = next(
            (places for places in range(MAX_SCALE) if (factor * 10**places).denominator == 1), ENDLESS
        )
        return Values(*product_bounds(dividend[:2], (factor, factor)), dividend.scale + digits)
    return Values(_ZERO if min(dividend.low, divisor.low) >= 0 else -inf, inf, ENDLESS)
