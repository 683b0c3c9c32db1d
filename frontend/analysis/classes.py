"""The classes of existential rules that a program is in, each with a witness where it is not."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from wardlog.frontend.model import Monotone, Program, Rule, Variable, term_text, variables_of

from .affected import Affected, Step
from .nullflow import NullFlow, Position
from .strata import negated_through
from .termination import inventing_cycle, unbounded_rules


class Breach(NamedTuple):
    """Why a program is outside a class."""

    rule: Rule
    reason: str
    variable: Variable | None = None
    chain: Sequence[Step] = ()


_Test: TypeAlias = Callable[[Rule], Breach | None]


def position_text(position: Position) -> str:
    return f"{negated_through(position[0]) or position[0]}[{position[1] + 1}]"


def rules_and_queries(program: Program) -> tuple[list[Rule], list[Rule]]:
    """Classes are about the first list. A query that no rule reads returns constants, and passes no null on."""
    read = {atom.predicate for rule in program.statements for atom in rule.body + rule.negated}
    queries = {program.labels.get(name, name) for name in program.outputs} - read
    queries.update(c.argument for c in program.computations if not isinstance(c.formula, Monotone))
    queries.update(fault.predicate for fault in program.faults)
    rules: list[Rule] = []
    asked: list[Rule] = []
    for rule in program.rules:
        is_query = not rule.existentials and all(atom.predicate in queries for atom in rule.head)
        (asked if is_query else rules).append(rule)
    return rules, asked


def classify(program: Program, choices: Sequence[Rule] = ()) -> dict[str, Breach | None]:
    """Takes a program `with_all_branches`, and its choices."""
    rules, queries = rules_and_queries(program)
    affected = Affected(rules)

    def first(test: _Test, among: Iterable[Rule] = rules) -> Breach | None:
        return next(filter(None, map(test, among)), None)

    frontier_guard = _unguarded("frontier variables", lambda rule: rule.frontier)
    weakly_frontier_guarded = first(_unguarded("dangerous variables", affected.dangerous))
    warded = first(lambda rule: _unwarded(rule, affected))
    negation_on_nulls = first(lambda rule: _negated_null(rule, affected, ()), [*rules, *program.checks])
    in_queries = first(lambda rule: _negated_null(rule, affected, variables_of(rule.head)), queries)
    choice = Breach(choices[0], "it offers a choice") if choices else None
    return {
        "datalog": first(_invents) or choice,
        **({"disjunctive-datalog": first(_invents)} if choices else {}),
        "linear": first(_joins),
        "multi-linear": first(_not_multi_linear),
        "guarded": first(_unguarded("variables", lambda rule: variables_of(rule.body))),
        "weakly-guarded": first(_unguarded("harmful variables", affected.harmful)),
        "frontier-guarded": first(frontier_guard),
        "nearly-frontier-guarded": first(frontier_guard, filter(affected.harmful, rules)),
        "weakly-frontier-guarded": weakly_frontier_guarded,
        "warded": warded,
        "weakly-acyclic": _weakly_cyclic(rules),
        "jointly-acyclic": _jointly_cyclic(rules),
        "triq-1.0": weakly_frontier_guarded or choice,
        "triq-lite-1.0": warded or negation_on_nulls or in_queries or choice,
    }


def _names(variables: Iterable[Variable]) -> str:
    return ", ".join(map(term_text, variables))


def _invents(rule: Rule) -> Breach | None:
    return Breach(rule, f"it invents {_names(rule.existentials)}") if rule.existentials else None


def _joins(rule: Rule) -> Breach | None:
    return Breach(rule, "the body has several atoms") if len(rule.body) > 1 else None


def _unguarded(what: str, variables: Callable[[Rule], Sequence[Variable]]) -> _Test:
    def test(rule: Rule) -> Breach | None:
        needed = variables(rule)
        if not needed or any(set(atom.terms).issuperset(needed) for atom in rule.body):
            return None
        return Breach(rule, f"no body atom has all {what}: {_names(needed)}")

    return test


def _not_multi_linear(rule: Rule) -> Breach | None:
    if len({frozenset(variables_of([atom])) for atom in rule.body}) > 1:
        return Breach(rule, "the body atoms do not all have the same variables")
    return None


def _unwarded(rule: Rule, affected: Affected) -> Breach | None:
    dangerous = affected.dangerous(rule)
    if not dangerous or affected.ward(rule):
        return None
    best = max(rule.body, key=lambda atom: len(set(atom.terms).intersection(dangerous)))
    if outside := [variable for variable in dangerous if variable not in best.terms]:
        variable = outside[0]
        reason = f"{_names(dangerous)} may carry nulls to the head, and no one atom has them all"
    else:
        variable = affected.shared_harmful(rule, best)[0]
        reason = f"{best} would be the ward, but it joins another atom on {variable}, which may be a null"
    return Breach(rule, reason, variable, affected.chain(rule, variable))


def _negated_null(rule: Rule, affected: Affected, constants: Sequence[Variable]) -> Breach | None:
    for variable in variables_of(rule.negated):
        if variable in affected.harmful(rule) and variable not in constants:
            reason = f"{variable} is under `not` and may be a null"
            return Breach(rule, reason, variable, affected.chain(rule, variable))
    return None


def _weakly_cyclic(rules: Sequence[Rule]) -> Breach | None:
    if cycle := inventing_cycle(rules):
        return Breach(cycle[0], f"it invents values in the cycle {' -> '.join(map(position_text, cycle[1]))}")
    return None


def _jointly_cyclic(rules: Sequence[Rule]) -> Breach | None:
    flow = NullFlow([rule._replace(conditions=()) for rule in rules])
    frontiers = {index: rule.frontier for index, rule in enumerate(rules) if flow.invented[index]}
    if unbounded := unbounded_rules(rules, flow, frontiers):
        return Breach(rules[min(unbounded)], "its nulls may nest without end")
    return None
