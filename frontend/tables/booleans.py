"""Where a column has the type `boolean`, the words `true` and `false` in rules and facts are its values."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.model import Atom, Condition, Constant, Term, Variable
from wardlog.frontend.parsing.formulas import Formula
from wardlog.frontend.parsing.statements import Negation, WrittenRule
from wardlog.frontend.values.keys import encode

from .flow import Marks, RuleParts, spread

_TRUTHS: dict[str, Constant] = {"true": Constant(encode(True)), "false": Constant(encode(False))}


class Booleans:
    def __init__(
        self, rules: Sequence[WrittenRule], formulas: Mapping[str, Formula], declared: Collection[Position]
    ) -> None:
        self._rules = [RuleParts(rule, formulas) for rule in rules]
        self._at: Marks[bool] = {position: {True} for position in declared}
        spread(self._rules, self._at, lambda rule: dict.fromkeys(self._variables(rule), (True,)))

    def _variables(self, rule: RuleParts) -> set[Term]:
        held: set[Term] = {
            term
            for term, positions in rule.positions().items()
            if isinstance(term, Variable) and not self._at.keys().isdisjoint(positions)
        }
        return held | {name for name, term in rule.names.items() if term in held}

    def rules(self) -> list[WrittenRule]:
        return list(map(self._rewritten, self._rules))

    def rows(self, predicate: str, rows: Sequence[tuple[str, ...]]) -> list[tuple[str, ...]]:
        return [
            tuple(
                [
                    str(_TRUTHS.get(key, key)) if (predicate, i) in self._at else key
                    for i, key in enumerate(row)
                ]
            )
            for row in rows
        ]

    def _rewritten(self, rule: RuleParts) -> WrittenRule:
        variables = self._variables(rule)

        def truth(term: Term) -> Term:
            value = rule.names.get(term, term)
            return _TRUTHS.get(value, term) if isinstance(value, Constant) else term

        def atom(part: Atom) -> Atom:
            terms = [truth(t) if (part.predicate, i) in self._at else t for i, t in enumerate(part.terms)]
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
