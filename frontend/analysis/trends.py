"""How the values of a rule move while the aggregates of its recursion do.

A recursion through an aggregate has a meaning only if whatever follows from a passing value also follows, or is
outdone, once the value has moved on. So a moving value may be tested only in the way that stays true, and may feed
only an aggregate that moves the same way.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from wardlog.frontend.model import Apply, Constant, Rule, Term, Variable, term_text, variables_in
from wardlog.frontend.values.functions import DATE_CHECK, FUNCTIONS
from wardlog.frontend.values.keys import MISSING_KEY
from wardlog.frontend.values.order import holds

from .nullflow import Position


class Trend(Enum):
    RISES = "rises"
    FALLS = "falls"
    ERRATIC = "may move either way"

    @property
    def opposite(self) -> Trend:
        return {Trend.RISES: Trend.FALLS, Trend.FALLS: Trend.RISES}.get(self, self)


def combined(trends: Iterable[Trend | None]) -> Trend | None:
    """None stands for a value that does not move."""
    moving = {trend for trend in trends if trend}
    return Trend.ERRATIC if len(moving) > 1 else next(iter(moving), None)


class Misuse(NamedTuple):
    variable: Term | str
    """Or the predicate, if a constant stands where its value moves."""
    reason: str


_KEEP_THE_TREND = ("+", "least", "greatest", "floor", "ceil")
_DECIDED_BY = {"/": 1, "mod": 1, "round": 1, "substr": 1, "matches": 1, "number": 0, "iri": 0}
"""From this argument on, the value decides whether the function has one, and not just the kind of value.

For the functions of other languages, any argument may.
"""


def _deciding_arguments(term: Term) -> Iterator[tuple[str, Term]]:
    if isinstance(term, Apply):
        for index, argument in enumerate(term.arguments):
            yield from _deciding_arguments(argument)
            if index >= _DECIDED_BY.get(term.name, len(term.arguments) if term.name in FUNCTIONS else 0):
                yield term.name, argument


class RuleTrends:
    """`values` has the expression of each computed term, and `moving` the trend of each position that has one."""

    def __init__(
        self, rule: Rule, values: Sequence[tuple[Term, Apply]], moving: Mapping[Position, Trend]
    ) -> None:
        self._rule, self._values = rule, values
        self.of: dict[Term, Trend] = {}
        self.factors: list[Term] = []
        """What must not be negative, or a product would move the other way, or a date sort out of turn."""
        self._read = [
            (atom, term, trend)
            for atom in rule.body
            for index, term in enumerate(atom.terms)
            if (trend := moving.get((atom.predicate, index)))
        ]
        self.of |= {term: trend for _, term, trend in self._read if isinstance(term, Variable)}
        for _ in values:  # They may come in any order.
            self.factors.clear()
            before = dict(self.of)
            self.of |= {
                t: trend for t, value in values if (trend := self._trend(value)) and isinstance(t, Variable)
            }
            if self.of == before:
                break

    def _trend(self, term: Term) -> Trend | None:
        if not isinstance(term, Apply):
            return self.of.get(term)
        trends = [self._trend(argument) for argument in term.arguments]
        if not any(trends):
            return None
        if term.name in _KEEP_THE_TREND or (term.name == "round" and not any(trends[1:])):
            return combined(trends)
        if term.name == "days_after":
            self.factors.append(Apply(DATE_CHECK, term.arguments))
            return combined(trends)
        if term.name == "days_between":
            self.factors += [Apply(DATE_CHECK, (date, Constant("0"))) for date in term.arguments]
            return combined([trends[0] and trends[0].opposite, trends[1]])
        if term.name not in ("-", "*", "/"):
            return Trend.ERRATIC
        left, right = trends
        if term.name != "*":
            right = right and right.opposite
        if term.name == "-":
            return combined([left, right])
        if term.name == "/" and right:
            return Trend.ERRATIC  # A divisor that moves may pass through 0.
        trend = combined([left, right])
        for factor, other in zip(term.arguments, (right, left), strict=True):
            if not other:
                continue
            if not isinstance(factor, Constant):
                self.factors.append(factor)
            elif holds("<", factor, "0"):
                trend = trend and trend.opposite
        return trend

    def misuses(self) -> Iterator[Misuse]:
        """Of moving values in the body."""
        rule = self._rule
        uses = Counter(
            [*(term for atom in rule.body for term in atom.terms), *(term for term, _ in self._values)]
        )
        for atom, term, trend in self._read:
            if not isinstance(term, Variable):
                yield Misuse(
                    atom.predicate,
                    f"the value of {atom.predicate} {trend.value}, so it need not stay {term_text(term)}",
                )
        for term, value in self._values:
            if not isinstance(term, Variable) and self._trend(value):
                yield Misuse(
                    self.cause(value), "what is computed from it may pass this test, and fail it later"
                )
        for name, deciding in [part for _, value in self._values for part in _deciding_arguments(value)]:
            if self._trend(deciding):
                yield Misuse(self.cause(deciding), f"`{name}` may have a value, and have none later")
        for variable in self.of:
            if uses[variable] > 1:
                yield Misuse(
                    self.cause(variable), "it may be equal to another value, and differ from it later"
                )
            if any(variable in atom.terms for atom in rule.negated):
                yield Misuse(self.cause(variable), "a `not` on it may hold, and fail later")
        for condition in rule.conditions:
            if MISSING_KEY in condition.terms:  # A value that moves does not go missing.
                continue
            left, right = (self.of.get(term) for term in condition.terms)
            gap = combined([left, right and right.opposite])
            stays_true = {">": Trend.RISES, ">=": Trend.RISES, "<": Trend.FALLS, "<=": Trend.FALLS}
            if gap and gap is not stays_true.get(condition.operator):
                cause = self.cause(condition.terms[0 if left else 1])
                yield Misuse(cause, f"the test with `{condition.operator}` may hold, and fail later")

    def cause(self, term: Term) -> Term:
        """A variable that reads a moving value, and on which the term depends."""
        agenda = list(variables_in([term]))
        for variable in agenda:
            if any(variable == read for _, read, _ in self._read):
                return variable
            inputs = variables_in(value for output, value in self._values if output == variable)
            agenda += [other for other in inputs if other not in agenda]
        return term
