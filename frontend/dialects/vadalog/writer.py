"""Files rules whose parts hold expressions, and notes which columns the rules make meet text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple, TypeAlias

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.dialects.foreign import PositionClasses
from wardlog.frontend.model import Atom, Condition, Constant, Term, Variable
from wardlog.frontend.parsing.formulas import Call, Expression, Extractor
from wardlog.frontend.parsing.statements import Literal, Negation, Statements
from wardlog.frontend.values.keys import is_number

from .syntax import Rejected

WHOLE = Variable("?Whole#")
"""Set to 0, it is the group of an aggregate that has no other, so that no match gives no row."""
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

    def note(self, parts: Sequence[Literal]) -> None:
        for place, constant in self.classes.link(next(self._numbers), parts):
            self.classes.kinds(place).add("number" if is_number(str(constant)) else "text")

    def add(self, head: Sequence[Atom | Condition], body: Sequence[Part], span: Span) -> None:
        literals = self._literals(Extractor(self.statements.formulas), body, span)
        self.note([*head, *literals, *_meetings(term for part in body for term in terms_of(part))])
        self.statements.add_rule(head, literals, span, trust_spelling=True)

    def add_aggregate(self, head: Atom, place: int, value: Call, body: Sequence[Part], span: Span) -> None:
        """The aggregate goes into the head at `place`. Where nothing matches, there is no row."""
        extractor, formulas = Extractor(self.statements.formulas), self.statements.formulas
        terms: list[Term] = list(head.terms)
        terms.insert(place, extractor.term(value))
        name = extractor.atoms[-1].predicate
        formulas[name] = formulas[name]._replace(is_grouped=True)
        head, literals = head._replace(terms=tuple(terms)), self._literals(extractor, body, span)
        meetings = _meetings([value, *(term for part in body for term in terms_of(part))])
        self.note([head, *literals, *meetings])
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


def _meetings(expressions: Iterable[Expression]) -> Iterator[Condition]:
    """Equations that say which kind of value the arguments of functions meet."""
    for function in inside(expressions):
        if isinstance(function, Call):
            terms = tuple([term for term in function.arguments if not isinstance(term, Call)])
            if function.name in ("vadalog_equal", "vadalog_in"):
                yield Condition("=", terms)
            elif function.name in (*_ON_TEXT, *_ON_NUMBERS, "substr"):
                sample = Constant("0" if function.name in _ON_NUMBERS else "text")
                terms = terms[:1] if function.name == "substr" else terms
                yield from (Condition("=", (term, sample)) for term in terms)
