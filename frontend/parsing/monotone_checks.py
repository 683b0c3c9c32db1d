"""The checks on a recursive aggregate that need the data. Each is a rule whose rows show a fault."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from wardlog.frontend.analysis.nullflow import NullFlow, Position
from wardlog.frontend.analysis.trends import Trend
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError
from wardlog.frontend.model import (
    Atom,
    Condition,
    Fault,
    Program,
    Rule,
    Variable,
    may_coincide,
    term_text,
    variables_of,
)

from .formulas import Formula


class Aggregated(NamedTuple):
    """A predicate that holds one value for each group."""

    name: str
    place: int
    first: Rule


def refusal(message: str, rule: Rule, word: object, hint: str) -> UnsupportedError:
    place = rule.origin and rule.origin.narrowed_to(str(word))
    return UnsupportedError(Diagnostic("unsupported-recursive-aggregate", message, place, hint))


class CheckedRecursion:
    def __init__(self, program: Program, formulas: dict[str, Formula]) -> None:
        self._program, self._formulas = program, formulas
        self._own: list[Rule] = []
        """The recursion's rules as they were written."""
        self._rules: list[Rule] = []
        self._faults: list[Fault] = []
        self._arities = dict(program.arities)
        self._flow = NullFlow(program.rules, merging=bool(program.equalities), one_symbol=True)
        self._aggregated: dict[str, Aggregated] = {}
        self._moving: dict[Position, Trend] = {}

    def _aggregates(self, rule: Rule) -> list[Atom]:
        return [
            a for a in rule.body if a.predicate in self._formulas and self._formulas[a.predicate].is_aggregate
        ]

    def _copied(self, rule: Rule) -> Rule:
        """With computed atoms of its own, since each belongs to one body."""
        body = []
        for atom in rule.body:
            if formula := self._formulas.get(atom.predicate):
                atom = atom._replace(predicate=f"computed#{len(self._formulas) + 1}")
                self._formulas[atom.predicate] = formula
            body.append(atom)
        return rule._replace(body=tuple(body))

    def _add(self, rule: Rule) -> None:
        self._rules.append(rule)
        self._arities |= {atom.predicate: len(atom.terms) for atom in rule.head + rule.body}

    def _add_fault(self, matches: Rule, code: str, message: str, hint: str) -> None:
        held = self._flow.of(matches)
        named = [
            variable
            for variable in variables_of(matches.body)
            if "#" not in variable and variable not in held
        ]
        head = Atom(f"fault#{len(self._program.faults) + len(self._faults) + 1}", tuple(named))
        self._add(self._copied(matches._replace(head=(head,))))
        diagnostic = Diagnostic(code, message, matches.origin, hint)
        about = f"{next(iter(self._aggregated))}#passing"
        self._faults.append(Fault(head.predicate, about, diagnostic, tuple(map(term_text, named))))

    def _tells_nulls_apart(self) -> bool:
        return any(
            term in self._flow.of(rule)
            for rule in self._program.statements
            for _, terms in (*rule.negated, *(test for test in rule.conditions if test.operator == "!="))
            for term in terms
        )

    def _require_one_value_each(self, rule: Rule, consequence: str) -> None:
        """Two rows that differ only in a moving value could come to be one, and two matches with them."""
        for atom in rule.body:
            places = [
                index
                for name, index in self._moving
                if name == atom.predicate and name not in self._aggregated
            ]
            terms = [Variable(f"?Argument{index + 1}") for index in range(len(atom.terms))]
            others = [
                Variable(f"?Other{index + 1}") if index in places else term
                for index, term in enumerate(terms)
            ]
            for place in places:
                body = (atom._replace(terms=tuple(terms)), atom._replace(terms=tuple(others)))
                message = f"two rows of {atom.predicate} differ only in a value that moves, {consequence}"
                hint = f"give {atom.predicate} an argument that tells its contributors apart"
                twice = Rule((), body, (), (Condition("!=", (terms[place], others[place])),), rule.origin)
                self._add_fault(twice, "unsupported-not-monotone", message, hint)

    def _require_aggregated_groups(self, predicate: str, plain: Sequence[Rule]) -> None:
        """A predicate such as `triple` also holds rows that no aggregate is meant for, and those must not be merged.

        The `plain` rules give the terms that come from facts and from rules without an aggregate, with the group first.
        """
        shape = self._aggregated[predicate]
        rules = [rule for rule in self._own if rule.head[0].predicate == predicate and self._aggregates(rule)]
        hint = f"give the {shape.name} a predicate of its own, which {predicate} does not depend on"
        for rule in rules:
            for atom in (atom for atom in rule.body if atom.predicate == predicate):
                if not any(may_coincide(atom, other.head[0]) for other in rules):
                    message = f"this {shape.name} is over other rows of {predicate}, which it would replace"
                    raise refusal(message, rule, shape.name, hint)
        groups = [
            own[: shape.place] + own[shape.place + 1 :] for own in (rule.head[0].terms for rule in rules)
        ]
        if not plain or any(len(variables_of([Atom("", group)])) == len(group) for group in groups):
            return
        for rule in plain:
            self._add(self._copied(rule))
        terms = plain[0].head[0].predicate
        width, origin = self._arities[predicate] - 1, shape.first.origin
        columns = [Variable(f"?Term#{index}") for index in range(self._arities[terms] - width)]
        others = [Variable(f"?Other#{index}") for index in range(len(columns))]
        for group in dict.fromkeys(groups):
            self._add(
                Rule((Atom(f"{predicate}#meant", group),), (Atom(terms, (*group, *columns)),), origin=origin)
            )
        group = tuple(
            [Variable(f"?Argument{index + 1}") for index in range(width + 1) if index != shape.place]
        )
        body, merged = (
            (Atom(terms, (*group, *columns)), Atom(terms, (*group, *others))),
            Atom(f"{predicate}#merged", group),
        )
        for pair in zip(columns, others, strict=True):
            self._add(
                Rule((merged,), body, (Atom(f"{predicate}#meant", group),), (Condition("!=", pair),), origin)
            )
        message = f"the {shape.name} would merge two rows of {predicate} that its head does not match"
        self._add_fault(Rule((), (merged,), origin=origin), "unsupported-recursive-aggregate", message, hint)
