"""Where a column has the type `boolean`, the words `true` and `false` in rules and facts are its values."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.model import Atom, Condition, Constant, Term, Variable
from wardlog.frontend.parsing.formulas import Call, Expression, Formula
from wardlog.frontend.parsing.statements import Negation, WrittenRule
from wardlog.frontend.values.functions import COALESCE
from wardlog.frontend.values.keys import encode

from .flow import RuleParts

_TRUTHS: dict[str, Constant] = {"true": Constant(encode(True)), "false": Constant(encode(False))}


def with_booleans(atom: Atom, positions: Collection[Position]) -> Atom:
    terms = [_truth(t) if (atom.predicate, i) in positions else t for i, t in enumerate(atom.terms)]
    return Atom(atom.predicate, tuple(terms))


def _truth(term: Term) -> Term:
    return _TRUTHS.get(term, term) if isinstance(term, Constant) else term


def _choices(expression: Expression) -> Iterator[Expression]:
    """Those of which a `coalesce` gives one."""
    if isinstance(expression, Call) and expression.name == COALESCE:
        for argument in expression.arguments:
            yield from _choices(argument)
    else:
        yield expression


def _with_truths(expression: Call) -> Call:
    arguments = [
        (_with_truths(part) if part.name == COALESCE else part) if isinstance(part, Call) else _truth(part)
        for part in expression.arguments
    ]
    return expression._replace(arguments=tuple(arguments))


class Booleans:
    """`at` has the positions that a declared column reaches, or is joined with."""

    def __init__(
        self, rules: Sequence[WrittenRule], formulas: Mapping[str, Formula], declared: Collection[Position]
    ) -> None:
        self.formulas, self.at = dict(formulas), set(declared)
        self._rules = [RuleParts(rule, formulas) for rule in rules]
        while more := {
            (predicate, index)
            for rule in self._rules
            if (variables := self._variables(rule))
            for predicate, terms in (*rule.atoms, *rule.negated, *rule.head)
            for index, term in enumerate(terms)
            if term in variables
        }.difference(self.at):
            self.at |= more

    def _variables(self, rule: RuleParts) -> set[Term]:
        held = {
            term
            for predicate, terms in (*rule.atoms, *rule.negated)
            for index, term in enumerate(terms)
            if isinstance(term, Variable) and (predicate, index) in self.at
        }
        alike = [terms for operator, terms in (*rule.conditions, *rule.equalities) if operator in ("=", "!=")]
        for (_, terms), formula in rule.computed:
            alike.append((terms[-1], *(terms[i] for i in _choices(formula.expression) if isinstance(i, int))))
        while more := {
            term
            for terms in alike
            if not held.isdisjoint(terms)
            for term in terms
            if isinstance(term, Variable)
        }.difference(held):
            held |= more
        return {*held, *(name for name, term in rule.names.items() if term in held)}

    def rules(self) -> list[WrittenRule]:
        return list(map(self._rewritten, self._rules))

    def rows(self, predicate: str, rows: Sequence[tuple[str, ...]]) -> list[tuple[str, ...]]:
        return [
            tuple(
                [
                    str(_TRUTHS.get(key, key)) if (predicate, i) in self.at else key
                    for i, key in enumerate(row)
                ]
            )
            for row in rows
        ]

    def _rewritten(self, rule: RuleParts) -> WrittenRule:
        variables = self._variables(rule)
        for computed, formula in rule.computed:
            if computed.terms[-1] in variables and formula.expression.name == COALESCE:
                self.formulas[computed.predicate] = formula._replace(
                    expression=_with_truths(formula.expression)
                )

        def truth(term: Term) -> Term:
            value = rule.names.get(term, term)
            return _truth(value) if value in _TRUTHS else term

        def atom(part: Atom) -> Atom:
            terms = [truth(t) if (part.predicate, i) in self.at else t for i, t in enumerate(part.terms)]
            return Atom(part.predicate, tuple(terms))

        def either(part: Atom | Condition) -> Atom | Condition:
            if isinstance(part, Atom):
                return atom(part)
            return (
                part
                if variables.isdisjoint(part.terms)
                else part._replace(terms=tuple(map(truth, part.terms)))
            )

        head, body, span = rule.written
        return WrittenRule(
            tuple(map(either, head)),
            tuple(
                [Negation(atom(part.atom)) if isinstance(part, Negation) else either(part) for part in body]
            ),
            span,
        )
