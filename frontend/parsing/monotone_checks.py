"""The checks on a recursive aggregate that need the data. Each is a rule whose rows show a fault."""

from __future__ import annotations

from typing import NamedTuple

from wardlog.frontend.analysis.nullflow import NullFlow, Position
from wardlog.frontend.analysis.trends import Trend
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError
from wardlog.frontend.model import (
    Atom,
    Condition,
    Constant,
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

    def _require_aggregated_groups(self, predicate: str, given: Atom) -> None:
        """A predicate such as `triple` also holds rows that no aggregate is meant for, and those must not be merged."""
        shape = self._aggregated[predicate]
        rules = [rule for rule in self._own if rule.head[0].predicate == predicate and self._aggregates(rule)]
        hint = f"give the {shape.name} a predicate of its own, which {predicate} does not depend on"
        for rule in rules:
            for atom in (atom for atom in rule.body if atom.predicate == predicate):
                if not any(may_coincide(atom, other.head[0]) for other in rules):
                    message = f"this {shape.name} is over other rows of {predicate}, which it would replace"
                    raise refusal(message, rule, shape.name, hint)
        patterns = [
            {
                own: term
                for own, term in zip(given.terms, rule.head[0].terms, strict=True)
                if isinstance(term, Constant)
            }
            for rule in rules
        ]
        if all(patterns) and shape.name != "count":
            value, other = given.terms[shape.place], Variable("?Other")
            meant = given._replace(predicate=f"{predicate}#meant")
            for pattern in patterns:
                self._add(
                    Rule(
                        (meant.substituted(pattern),),
                        (given.substituted(pattern),),
                        origin=shape.first.origin,
                    )
                )
            body, differ = (given, given.substituted({value: other})), Condition("!=", (value, other))
            message = f"the {shape.name} would merge two rows of {predicate} that its head does not match"
            twice = Rule((), body, (meant,), (differ,), shape.first.origin)
            self._add_fault(twice, "unsupported-recursive-aggregate", message, hint)
