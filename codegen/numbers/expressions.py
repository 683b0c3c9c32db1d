"""Rewrites one rule, so that it computes in machine integers and in the engine's text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from math import inf
from typing import NamedTuple, TypeAlias

from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.model import (
    ASSIGN,
    ORDER_OPERATORS,
    Aggregate,
    Apply,
    Atom,
    Condition,
    Constant,
    Rule,
    Term,
    Variable,
    ordered_assignments,
    variables_in,
)
from wardlog.frontend.parsing.formulas import NEMO_AGGREGATES
from wardlog.frontend.values.keys import encode

from .abilities import Arithmetic
from .integers import OVERFLOW, Calculator, Ratio, Unfit, integer_test
from .ranges import ARITHMETIC, TEXT_RESULTS, Ranges, values_of
from .values import MAX_SCALE, Kind, Values

_TEXT_TESTS = ("contains", "starts_with", "ends_with")
_TRUTHS = {encode(True): True, encode(False): False}
_MAX_NODES = 3000
_MAX_WATCHED_NODES = 800
"""Each watch for an overflow repeats the tests before it, and Soufflé takes very long to read such rules."""
_COPIES = {"abs": 2, "before": 2, "substr": 2, "after": 3, "text_key": 4, "decimal_key": 3}
"""How often a target may write the operands of an operation that can be nested."""


class _Key(NamedTuple):
    term: Term
    values: Values


class _Text(NamedTuple):
    """As the user sees it, and not as its key."""

    term: Term
    kinds: Kind


_Value: TypeAlias = Ratio | _Key | _Text


class _NoValue(Exception):
    """The rule never matches."""


class TypedRule:
    """`faults` has a reason for each computation that the engine cannot do."""

    def __init__(
        self, rule: Rule, ranges: Ranges, scales: Mapping[Position, int], arithmetic: Arithmetic, bits: int
    ) -> None:
        self._rule, self._ranges, self._scales, self._on_keys = rule, ranges, scales, arithmetic.on_keys
        self._known = ranges.of(rule)
        self._calculator = Calculator(bits, arithmetic.wraps)
        self._values: dict[Term, _Value] = {}
        self.faults: dict[str, str] = {}

    def _bind(self, passed: Iterable[Condition]) -> None:
        """The body's variables, with the bounds that these tests give. A test must never rest on its own bounds."""
        known = self._ranges.of(self._rule._replace(conditions=tuple(passed)))
        for atom in self._rule.body:
            for index, term in enumerate(atom.terms):
                if isinstance(term, Variable):
                    scale = self._scales.get((atom.predicate, index))
                    self._values[term] = (
                        _Key(term, known[term])
                        if scale is None
                        else self._calculator.scaled(term, known[term], scale)
                    )

    def rules(self) -> list[Rule]:
        """The rule, and one for each operation in it that may overflow."""
        rule, calculator = self._rule, self._calculator
        tests = [condition for condition in rule.conditions if condition.operator != ASSIGN]
        try:
            self._bind(())
            body = tuple(map(self._atom, rule.body))
            tests, first = self._apply_tests(tests), tests
            self._bind(test for test in first if test not in tests)
            for target, expression in ordered_assignments(rule):
                with self._blaming(expression):
                    self._assign(target, expression)
                if self.faults:
                    return []
                tests = self._apply_tests(tests)
            negated, head = tuple(map(self._atom, rule.negated)), self._atom(rule.head[0])
        except _NoValue:
            return []
        typed = Rule((head,), body, negated, tuple(dict.fromkeys(calculator.conditions)), rule.origin)
        most = _MAX_WATCHED_NODES if calculator.overflows else _MAX_NODES
        if _exceeds([term for _, terms in (head, *negated, *typed.conditions) for term in terms], most):
            with self._blaming(*(expression for _, expression in ordered_assignments(rule))):
                raise Unfit("is too long once its parts are written out")
        return [
            typed,
            *(Rule((Atom(OVERFLOW, ()),), body, (), tests, rule.origin) for tests in calculator.overflows),
        ]

    @contextmanager
    def _blaming(self, *terms: Term) -> Iterator[None]:
        try:
            yield
        except Unfit as reason:
            sources = {source for term in terms for source in values_of(term, self._known).sources}
            self.faults |= dict.fromkeys(sources or {""}, str(reason))

    def _apply_tests(self, tests: Sequence[Condition]) -> list[Condition]:
        """Returns those that still wait for a value."""
        waiting = []
        for test in tests:
            if not all(variable in self._values for variable in variables_in(test.terms)):
                waiting.append(test)
                continue
            with self._blaming(*test.terms):
                self._compare(test.operator, *map(self._value, test.terms))
        return waiting

    def _compare(self, operator: str, left: _Value, right: _Value) -> None:
        conditions = self._calculator.conditions
        is_order = operator in ORDER_OPERATORS
        sides = [side.values for side in (left, right) if isinstance(side, _Key)]
        if all(map(_is_number, (left, right))) and len(sides) < 2:
            self._calculator.compare(operator, self._number(left), self._number(right))
        elif not is_order:
            conditions.append(Condition(operator, (self._key(left), self._key(right))))
        elif len(sides) == 2 and not any(values.sources for values in sides):
            conditions.append(Condition(operator, (self._key(left), self._key(right))))  # By their ranks.
        elif any(map(_is_number, (left, right))):
            self._calculator.compare(operator, self._number(left), self._number(right))
        elif all(not values.has_numbers and not values.kinds & (Kind.TERM | Kind.TYPED) for values in sides):
            conditions.append(integer_test(operator, self._text(left).term, self._text(right).term))
        else:
            raise Unfit("is compared with values of several kinds")

    def _assign(self, target: Term, expression: Term) -> None:
        if isinstance(expression, Apply) and expression.name in _TEXT_TESTS and target in _TRUTHS:
            texts = tuple([self._text(self._value(argument)).term for argument in expression.arguments])
            test = "=" if _TRUTHS[str(target)] else "!="
            self._calculator.conditions.append(integer_test(test, Apply(expression.name, texts), 1))
        elif isinstance(target, Variable) and target not in self._values:
            self._values[target] = self._value(expression)
        else:
            self._compare("=", self._value(target), self._value(expression))

    def _value(self, term: Term) -> _Value:
        if isinstance(term, Constant):
            return _Key(term, values_of(term, {}))
        if not isinstance(term, Apply):
            return self._values[term]
        if term.name not in (*ARITHMETIC, *TEXT_RESULTS, "strlen", "position"):
            raise Unfit(f"calls {term.name}")
        operands = [self._value(argument) for argument in term.arguments]
        if term.name not in ARITHMETIC:
            return self._on_text(term.name, operands)
        if term.name in ("least", "greatest") and not all(map(_is_number, operands)):
            raise Unfit(f"takes the {term.name} of values that are not all numbers")
        result = self._calculator.apply(term.name, [self._number(operand) for operand in operands])
        if _exceeds([result.top.term, result.bottom.term], _MAX_NODES):
            raise Unfit("is too long once its parts are written out")
        return result

    def _on_text(self, name: str, operands: Sequence[_Value]) -> _Value:
        texts = [self._text(operand) for operand in (operands[:1] if name == "substr" else operands)]
        terms, kinds = [text.term for text in texts], reduce(Kind.__or__, [text.kinds for text in texts])
        if name in ("upper", "lower", "trim") and kinds & (Kind.UNICODE | Kind.ESCAPED):
            raise Unfit(f"calls {name} on text that may not be plain ASCII, where engines differ")
        if name in ("strlen", "position"):
            return self._calculator.scaled(Apply(name, tuple(terms)), Values(Fraction(0), inf), 0)
        if name == "substr":
            places = [self._number(operand) for operand in operands[1:]]
            if any(place.bottom.term != 1 for place in places):
                raise Unfit("takes a position that may not be a whole number")
            terms += [place.top.term for place in places]
            name = "substr" if len(places) == 2 else "suffix"
        if name in ("str", "concat"):
            return _Text(reduce(lambda left, right: Apply("concat", (left, right)), terms), kinds)
        return _Text(Apply(name, tuple(terms)), kinds)

    def _require_keys(self, reason: str) -> None:
        if not self._on_keys:
            raise Unfit(reason)

    def _number(self, value: _Value) -> Ratio:
        """A match in which the value is no number is dropped."""
        if isinstance(value, Ratio):
            return value
        if isinstance(value, _Key) and Kind.TYPED in value.values.kinds:
            raise Unfit("may meet a quotient or a literal with a datatype")
        if isinstance(value, _Text) or not value.values.has_numbers:
            raise _NoValue
        term, values = value
        if isinstance(term, Constant):
            return self._calculator.exactly(Fraction(Decimal(term)))
        self._require_keys("may meet text, or numbers that are too long")
        if values.scale > MAX_SCALE:
            raise Unfit(f"may meet more than {MAX_SCALE} digits after the point")
        # The key of anything else gives NULL, which passes no test.
        number = Apply("number" if values.scale else "integer", (term, values.scale))
        self._calculator.conditions.append(integer_test("=", Apply("is_known", (number,)), 1))
        return self._calculator.scaled(number, values, values.scale)

    def _text(self, value: _Value) -> _Text:
        self._require_keys("works on text")
        if isinstance(value, _Text):
            return value
        if isinstance(value, Ratio):
            return _Text(self._key(value), Kind(0))
        kinds = value.values.kinds
        if Kind.QUOTIENT in kinds:
            raise Unfit("may meet a quotient")
        term = value.term
        if kinds & (Kind.TERM | Kind.TYPED):
            term = Apply("term_text", (term,))
            self._calculator.conditions.append(integer_test("=", Apply("is_known", (term,)), 1))
        elif Kind.QUOTED in kinds:
            term = Apply("unquoted", (term,))
        return _Text(Apply("unescaped", (term,)) if Kind.ESCAPED in kinds else term, kinds)

    def _key(self, value: _Value) -> Term:
        if isinstance(value, _Key):
            return value.term
        if isinstance(value, _Text):
            return Apply(
                "text_key", (Apply("escaped", (value.term,)) if Kind.ESCAPED in value.kinds else value.term,)
            )
        bottom = value.bottom.term
        scale = next(
            (n for n in range(MAX_SCALE + 1) if isinstance(bottom, int) and not 10**n % bottom), None
        )
        if scale is None:
            raise Unfit("may give a quotient whose digits never end, or too many digits")
        self._require_keys("gives numbers to a column that also has text, or ever more digits")
        return number_key_term(self._calculator.at_scale(value, scale).term, scale)

    def _atom(self, atom: Atom) -> Atom:
        terms = list(atom.terms)
        for index, term in enumerate(terms):
            scale = self._scales.get((atom.predicate, index))
            with self._blaming(term):
                if isinstance(term, Aggregate):
                    terms[index] = self._aggregate(term, scale)
                elif scale is None:
                    terms[index] = self._key(self._value(term))
                else:
                    terms[index] = self._calculator.at_scale(self._number(self._value(term)), scale).term
        return Atom(atom.predicate, tuple(terms))

    def _aggregate(self, aggregate: Aggregate, scale: int | None) -> Term:
        if aggregate.name in NEMO_AGGREGATES:
            raise Unfit(f"calls {aggregate.name}")
        if aggregate.name == "count":
            if scale:  # Each match adds one unit.
                return Aggregate("sum", (self._calculator.constant(10**scale).term,), aggregate.source)
            own_scale, typed = 0, aggregate
        else:
            value = self._value(aggregate.arguments[0])
            if (
                aggregate.name != "sum"
                and isinstance(value, _Key)
                and value.values.is_plain_text
                and scale is None
            ):
                self._require_keys("orders text")
                return aggregate._replace(arguments=(value.term,))
            own_scale = values_of(aggregate, self._known).scale if scale is None else scale
            if not _is_number(value) or own_scale > MAX_SCALE:
                raise Unfit("may meet values that are not plain numbers, or ever more digits")
            typed = aggregate._replace(
                arguments=(self._calculator.at_scale(self._number(value), own_scale).term,)
            )
        if scale is not None:
            return typed
        self._require_keys("gives numbers to a column that also has text")
        return number_key_term(typed, own_scale)


def number_key_term(term: Term, scale: int) -> Term:
    """The key of a number, from its count of units."""
    return Apply("decimal_key", (term, scale, 10**scale)) if scale else Apply("integer_key", (term,))


def _is_number(value: _Value) -> bool:
    return isinstance(value, Ratio) or (isinstance(value, _Key) and not value.values.kinds)


def _exceeds(terms: Iterable[Term], nodes: int) -> bool:
    agenda = list(terms)
    for term in agenda:
        if isinstance(term, Apply | Aggregate):
            agenda += term.arguments * _COPIES.get(term.name, 1)
        if len(agenda) > nodes:
            return True
    return False
