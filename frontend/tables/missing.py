"""Gives a missing value the meaning of SQL's NULL.

To the engines it is one more constant. So a rule gets the test `?X != missing` wherever it joins or compares a
variable that may hold it, and a function or aggregate that may meet it is marked, for Python to compute.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.model import Atom, Condition, Constant, Term, Variable, variables_of
from wardlog.frontend.parsing.formulas import Call, Expression, Formula
from wardlog.frontend.parsing.statements import Literal, Negation, WrittenRule
from wardlog.frontend.values.functions import COALESCE
from wardlog.frontend.values.keys import MISSING_KEY

from .flow import Marks, RuleParts, spread

_MISSING = Constant(MISSING_KEY)


def _is_present(term: Term) -> Condition:
    return Condition("!=", (term, _MISSING))


def _strict_inputs(expression: Expression) -> Iterator[int]:
    """Those that make the expression missing if they are."""
    if isinstance(expression, int):
        yield expression
    elif isinstance(expression, Call) and expression.name != COALESCE:
        for argument in expression.arguments:
            yield from _strict_inputs(argument)


def _may_be_missing(expression: Expression, inputs: Sequence[bool]) -> bool:
    if not isinstance(expression, Call):
        return isinstance(expression, int) and inputs[expression]
    verdict = all if expression.name == COALESCE else any
    return verdict(_may_be_missing(argument, inputs) for argument in expression.arguments)


def _pieces(rule: WrittenRule) -> list[WrittenRule]:
    """Each equality on its own, since a missing value must stop that alone."""
    atoms = tuple([part for part in rule.head if isinstance(part, Atom)])
    heads: list[tuple[Atom | Condition, ...]] = [
        atoms,
        *((part,) for part in rule.head if isinstance(part, Condition)),
    ]
    return [rule._replace(head=head) for head in heads if head] or [rule]


class MissingValues:
    """`given` are the positions at which the data may hold one. `monotone` has the aggregates of recursions."""

    def __init__(
        self,
        rules: Sequence[WrittenRule],
        formulas: Mapping[str, Formula],
        given: Collection[Position],
        monotone: Collection[Position],
    ) -> None:
        self.formulas, self._monotone = dict(formulas), monotone
        self._rules = [RuleParts(piece, formulas) for rule in rules for piece in _pieces(rule)]
        self.at: Marks[bool] = {position: {True} for position in given if position not in monotone}
        spread(self._rules, self.at, lambda rule: dict.fromkeys(self._sorted(rule)[0], (True,)))
        self._projections: list[WrittenRule] = []

    def rules(self) -> list[WrittenRule]:
        return [*map(self._rewritten, self._rules), *self._projections]

    def _required(self, rule: RuleParts) -> set[Term]:
        """The terms that make the rule fail if they are missing."""
        positions = rule.positions()
        required = {term for term in positions if len(positions[term]) > 1}
        required.update(
            term for condition in (*rule.conditions, *rule.equalities) for term in condition.terms
        )
        fed = {t for a in rule.head for i, t in enumerate(a.terms) if (a.predicate, i) in self._monotone}
        required |= fed
        for atom, formula in rule.computed:
            if atom.terms[-1] in positions or isinstance(atom.terms[-1], Constant):
                required.add(atom.terms[-1])
            if formula.is_aggregate and atom.terms[-1] in fed:
                required.update(atom.terms[:-1])
        while more := {
            atom.terms[index]
            for atom, formula in rule.computed
            if atom.terms[-1] in required and not formula.is_aggregate
            for index in _strict_inputs(formula.expression)
        }.difference(required):
            required |= more
        return required

    def _sorted(self, rule: RuleParts) -> tuple[set[Term], list[Term]]:
        """The variables that may be missing in a match, and those that need a test so as not to be."""
        positions, required = rule.positions(), self._required(rule)

        def fits(term: Term) -> bool:
            return isinstance(term, Variable) and all(place in self.at for place in positions.get(term, ()))

        reached = dict.fromkeys(filter(fits, positions))
        while more := [
            atom.terms[-1]
            for atom, formula in rule.computed
            if atom.terms[-1] not in reached and fits(atom.terms[-1])
            if _gives_missing(formula, [t in reached and t not in required for t in atom.terms[:-1]])
        ]:
            reached |= dict.fromkeys(more)
        return reached.keys() - required, [term for term in reached if term in required]

    def _rewritten(self, rule: RuleParts) -> WrittenRule:
        missing, tested = self._sorted(rule)
        for atom, formula in rule.computed:
            if not missing.isdisjoint(atom.terms[:-1]):
                self.formulas[atom.predicate] = formula._replace(meets_missing=True)
        missing.update([name for name, term in rule.names.items() if term in missing])
        body = [self._literal(part, missing, rule.written) for part in rule.written.body]
        return rule.written._replace(body=(*body, *map(_is_present, tested)))

    def _literal(self, part: Literal, missing: Collection[Term], rule: WrittenRule) -> Literal:
        """Under `not`, a missing value finds no row, even if one has a missing value too."""
        if not isinstance(part, Negation):
            return part
        predicate, terms = part.atom
        joined = [t for i, t in enumerate(terms) if t in missing and (predicate, i) in self.at]
        if not joined:
            return part
        named = tuple([variable for variable in variables_of([part.atom]) if not variable.is_anonymous])
        present = Atom(f"{predicate}#any_present{len(self._projections)}", named)
        self._projections.append(WrittenRule((present,), (part.atom, *map(_is_present, joined)), rule.span))
        return Negation(present)


def _gives_missing(formula: Formula, inputs: Sequence[bool]) -> bool:
    if formula.is_aggregate:
        return formula.expression.name != "count" and any(inputs)
    return _may_be_missing(formula.expression, inputs)
