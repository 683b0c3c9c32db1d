"""Whether the chase is a tree in which no rule can tell equal subtrees apart, which is what blocking needs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import NamedTuple

from wardlog.frontend.model import Atom, Condition, Rule, Term, Variable, is_constant, term_text, variables_of

from .affected import positions_of
from .nullflow import NullFlow, Position, Symbols
from .strata import negated_through


class Unguarded(NamedTuple):
    rule: Rule
    reason: str
    """It completes "the rule "."""
    variables: Sequence[Term]

    def __str__(self) -> str:
        return f"{rule_place(self.rule)} {self.reason}"


def rule_place(rule: Rule) -> str:
    return f"the rule at {rule.origin}" if rule.origin else "a rule"


def covering_atom(rule: Rule, terms: Iterable[Term]) -> Atom | None:
    """The widest body atom that has all the variables among the terms."""
    variables = {term for term in terms if isinstance(term, Variable)}
    hosts = [atom for atom in rule.body if variables.issubset(atom.terms)]
    return max(hosts, key=lambda atom: len(variables_of([atom])), default=None)


def null_tests(rule: Rule) -> list[Atom | Condition]:
    """The negated atoms and the inequalities: all that can be true of one null and false of another."""
    return [*rule.negated, *(condition for condition in rule.conditions if condition.operator == "!=")]


def told_apart_by(test: Atom | Condition, held: Mapping[Term, Symbols], flow: NullFlow) -> list[Term]:
    """The variables that may be a null of which the test is false. `held` is what its rule's variables hold."""
    if isinstance(test, Condition):
        left, right = test.terms
        return [left, right] if held.get(left, 0) & held.get(right, 0) else []
    places = enumerate(test.terms)
    return [term for index, term in places if held.get(term, 0) & flow.at.get((test.predicate, index), 0)]


def without_unread_nulls(rules: Sequence[Rule]) -> list[Rule]:
    """A head variable must be a constant if no reader could match a null in its place. It then needs no guard."""
    result = list(rules)
    while True:
        flow = NullFlow(result, one_symbol=True)
        held = [flow.of(rule) for rule in result]
        read = {
            position
            for rule, nulls in zip(result, held, strict=True)
            for variable in nulls
            for position in positions_of(variable, rule.body + rule.negated)
        }
        tests = [
            [is_constant(v) for v in rule.frontier if v in nulls and _spoils_head(v, rule, read)]
            for rule, nulls in zip(result, held, strict=True)
        ]
        if not any(tests):
            return result
        result = [
            r._replace(conditions=(*r.conditions, *more)) for r, more in zip(result, tests, strict=True)
        ]


def _spoils_head(variable: Variable, rule: Rule, read: Set[Position]) -> bool:
    """Whether each head atom has the variable in a position where no null is read."""
    return all(not read >= set(positions_of(variable, [atom])) for atom in rule.head)


def first_unguarded(rules: Sequence[Rule]) -> Unguarded | None:
    """None if the rules are weakly frontier-guarded, and the nulls of each test lie in one positive atom."""
    flow = NullFlow(rules)
    return next((fault for rule in rules for fault in _faults(rule, flow)), None)


def _faults(rule: Rule, flow: NullFlow) -> Iterator[Unguarded]:
    held = flow.of(rule)
    wanted: list[tuple[str, Sequence[Term]]] = [("passes on nulls", [v for v in rule.frontier if v in held])]
    wanted += [(_action(test), told_apart_by(test, held, flow)) for test in null_tests(rule)]
    for action, variables in wanted:
        if variables and not covering_atom(rule, variables):
            names = ", ".join(map(term_text, dict.fromkeys(variables)))
            yield Unguarded(rule, f"{action}, and no one positive atom has all of {names}", variables)


def _action(test: Atom | Condition) -> str:
    if isinstance(test, Condition):
        return f"tests {test} on nulls"
    return f"negates {negated_through(test.predicate) or test} on nulls"
