"""Finds the tests of text in a filter, which SQL can take over from Python."""

from __future__ import annotations

from collections.abc import Sequence

from wardlog.frontend.model import Constant, Sieve, TextTest, Variable
from wardlog.frontend.sparql.algebra import UNBOUND, Call, Expression, conjuncts
from wardlog.frontend.sparql.evaluate.terms import Kind, term_of

from .relations import Relation


def sieve_for(relation: Relation, filters: Sequence[Expression]) -> Sieve | None:
    found = [_text_test(relation, test, True) for test in conjuncts(filters)]
    tests = tuple([test for test in found if test is not None])
    return Sieve(tests, len(tests) == len(found)) if tests else None


def _text_test(relation: Relation, expression: Expression, outcome: bool) -> TextTest | None:
    match expression:
        case Call(name="!", arguments=(operand,)):
            return _text_test(relation, operand, not outcome)
        case Call(
            name="CONTAINS" | "STRSTARTS" | "STRENDS" | "=" | "!=", arguments=(whole, Constant() as part)
        ):
            conversions: list[str] = []
            while isinstance(whole, Call) and whole.name in ("STR", "LANG", "LCASE", "UCASE"):
                conversions.insert(0, whole.name)
                [whole] = whole.arguments
            is_equality = expression.name in ("=", "!=")
            if (
                isinstance(whole, Variable)
                and whole in relation.columns
                and part != UNBOUND
                and (term := term_of(part)).kind is Kind.STRING
                and "LANG" not in conversions[1:]
                # A string with a language equals no plain one.
                and (not is_equality or {"STR", "LANG"}.intersection(conversions))
            ):
                function = "=" if is_equality else expression.name
                outcome = outcome != (expression.name == "!=")
                return TextTest(function, relation.places[whole], tuple(conversions), term.text, outcome)
    return None
