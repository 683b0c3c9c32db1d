"""Files rules whose parts hold expressions, and notes which columns the rules make meet text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product
from typing import NamedTuple, TypeAlias

from wardlog.frontend.diagnostics import Diagnostic, Span
from wardlog.frontend.dialects.foreign import PositionClasses
from wardlog.frontend.model import ORDER_OPERATORS, Atom, Condition, Constant, Term, Variable
from wardlog.frontend.parsing.formulas import Call, Expression, Extractor
from wardlog.frontend.parsing.statements import Literal, Negation, Statements
from wardlog.frontend.values.keys import is_number

from .syntax import Rejected

WHOLE = Variable("?Whole#")
"""Set to 0, it is the group of an aggregate that has no other, so that no match gives no row."""
ORDERED_AS_NUMBER = "ordered as a number"
"""A kind beside "text" and "number": a test such as `X > 1`, which no text passes."""
_ON_TEXT = (
    *("concat", "replace", "lower", "upper", "trim", "strlen", "position", "str"),
    *("contains", "starts_with", "ends_with", "vadalog_rlike"),
)
_ON_NUMBERS = ("+", "-", "*", "/", "abs", "round", "floor", "ceil", "sum", "avg", "vadalog_add")


class Test(NamedTuple):
    """A comparison. With `=` it may give a variable its value."""

    operator: str
    terms: tuple[Expression, ...]


Part: TypeAlias = Atom | Negation | Test


def equation(left: Expression, right: Expression) -> Test:
    return Test("=", (left, right))


def inside(expressions: Iterable[Expression]) -> Iterator[Expression]:
    for expression in expressions:
        yield expression
        if isinstance(expression, Call):
            yield from inside(expression.arguments)


def terms_of(part: Part) -> tuple[Expression, ...]:
    return (part.atom if isinstance(part, Negation) else part).terms


def used(expressions: Iterable[Expression]) -> list[Variable]:
    return list(dict.fromkeys(term for term in inside(expressions) if isinstance(term, Variable)))


class Writer:
    def __init__(self, statements: Statements) -> None:
        self.statements = statements
        self.classes = PositionClasses()
        self._numbers, self._helpers = count(), count(1)

    def helper(self, stem: str, purpose: str) -> str:
        return f"{stem}#{purpose}{next(self._helpers)}"

    def note(self, parts: Sequence[Literal], ordered: Iterable[Variable] = ()) -> None:
        number = next(self._numbers)
        for place, constant in self.classes.link(number, parts):
            self.classes.kinds(place).add("number" if is_number(str(constant)) else "text")
        for variable in ordered:
            self.classes.kinds((number, variable)).add(ORDERED_AS_NUMBER)

    def add(self, head: Sequence[Atom | Condition], body: Sequence[Part], span: Span) -> None:
        literals = self._literals(Extractor(self.statements.formulas), body, span)
        self.note([*head, *literals, *_meetings(body)], _ordered_as_numbers(body))
        self.statements.add_rule(head, literals, span, trust_spelling=True)

    def abort_at(self, body: Sequence[Part], error: Diagnostic, span: Span) -> None:
        """A match ends the run with the error. The span tells it from other constraints, so it is no rule's."""
        warnings = self.statements.warnings
        before = len(warnings)
        self.add([], body, span)
        del warnings[before:]  # That this body can never hold is no news for the user.
        self.statements.aborts[span] = error

    def add_aggregate(self, head: Atom, place: int, value: Call, body: Sequence[Part], span: Span) -> None:
        """The aggregate goes into the head at `place`. Where nothing matches, there is no row."""
        extractor, formulas = Extractor(self.statements.formulas), self.statements.formulas
        terms: list[Term] = list(head.terms)
        terms.insert(place, extractor.term(value))
        name = extractor.atoms[-1].predicate
        formulas[name] = formulas[name]._replace(is_grouped=True)
        head, literals = head._replace(terms=tuple(terms)), self._literals(extractor, body, span)
        meetings = _meetings([equation(terms[place], value), *body])
        self.note([head, *literals, *meetings], _ordered_as_numbers(body))
        self.statements.add_rule([head], literals, span, existentials=())

    def _literals(self, extractor: Extractor, body: Sequence[Part], span: Span) -> list[Literal]:
        literals = [
            Condition(part.operator, tuple(map(extractor.term, part.terms)))
            if isinstance(part, Test)
            else part
            for part in body
        ]
        for code, message, _, hint in extractor.faults:
            raise Rejected(code, message, span, hint)
        return [*literals, *extractor.atoms]


def _calls(body: Sequence[Part]) -> list[Call]:
    return [
        call for call in inside(term for part in body for term in terms_of(part)) if isinstance(call, Call)
    ]


def _passed_on(expressions: Iterable[Expression]) -> Iterator[Term]:
    """The terms whose value an expression may have."""
    for expression in expressions:
        if not isinstance(expression, Call):
            yield expression
        elif expression.name == "vadalog_if":
            yield from _passed_on(expression.arguments[1:])
        elif expression.name in ("min", "max", "least", "greatest"):
            yield from _passed_on(expression.arguments)


def _met(expression: Expression) -> list[Term]:
    """Without the constants inside it: those in the other branch of an `if` say nothing of a column."""
    return [term for term in _passed_on([expression]) if term == expression or isinstance(term, Variable)]


def _ordered_as_numbers(body: Sequence[Part]) -> Iterator[Variable]:
    pairs = [part.terms for part in body if isinstance(part, Test) and part.operator in ORDER_OPERATORS]
    pairs += [call.arguments for call in _calls(body) if call.name.startswith("vadalog_less")]
    for pair in pairs:
        if any(isinstance(term, Constant) and is_number(term) for term in pair):
            yield from (term for term in pair if isinstance(term, Variable))


def _meetings(body: Sequence[Part]) -> Iterator[Condition]:
    """Equations that say which kind of value the arguments of functions meet."""
    for part in body:
        if isinstance(part, Test) and part.operator in ("=", "!="):
            yield from (Condition("=", pair) for pair in product(*map(_met, part.terms)))
    for function in _calls(body):
        arguments = function.arguments[:1] if function.name == "substr" else function.arguments
        terms = tuple([term for argument in arguments for term in _met(argument)])
        if function.name in ("vadalog_equal", "vadalog_in"):
            yield Condition("=", terms)
        elif function.name in (*_ON_TEXT, *_ON_NUMBERS, "substr"):
            sample = Constant("0" if function.name in _ON_NUMBERS else "text")
            yield from (Condition("=", (term, sample)) for term in terms)
