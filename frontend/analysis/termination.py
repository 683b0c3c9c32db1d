"""Sufficient conditions for the chase to end: joint and weak acyclicity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from wardlog.frontend.model import Rule, Term, Variable, variables_of

from .graphs import component_numbers, shortest_path
from .nullflow import NullFlow, Position, Symbols, union
from .strata import dependencies


def skolem_arguments(rules: Sequence[Rule], flow: NullFlow) -> dict[int, tuple[Variable, ...]]:
    """For each existential rule, by index, the variables that its nulls depend on.

    The canonical model has one null per match of the body. One per value of the frontier gives the same
    answers with a smaller chase, unless a negation or an inequality can count the nulls.
    """
    counted = counted_nulls(rules, flow)
    return {
        index: variables_of(rule.body) if flow.invented[index] & counted else rule.frontier
        for index, rule in enumerate(rules)
        if flow.invented[index]
    }


def counted_nulls(rules: Sequence[Rule], flow: NullFlow) -> Symbols:
    """Those that a test may tell apart, and those in the matches that make such nulls."""
    counted = union([flow.told_apart(rule) for rule in rules])
    by_match: set[int] = set()
    while fresh := [i for i, symbols in enumerate(flow.invented) if symbols & counted and i not in by_match]:
        by_match.update(fresh)
        counted |= union([symbols for index in fresh for symbols in flow.of(rules[index]).values()])
    return counted


def unbounded_rules(
    rules: Sequence[Rule], flow: NullFlow, arguments: Mapping[int, tuple[Variable, ...]]
) -> set[int]:
    """The rules whose nulls may nest without end. There are none if the rules are jointly acyclic.

    A rule is bounded once all nulls that can reach its `arguments` come from bounded rules. The rest are returned.
    """
    order = component_numbers(dependencies(rules))
    waiting = []
    for index in sorted(arguments, key=lambda i: min(order[atom.predicate] for atom in rules[i].head)):
        held = flow.of(rules[index])
        waiting.append((index, union([held.get(variable, 0) for variable in arguments[index]])))
    bounded = 0
    while True:
        still_waiting = []
        for index, inputs in waiting:
            if inputs | bounded == bounded:
                bounded |= flow.invented[index]
            else:
                still_waiting.append((index, inputs))
        if len(still_waiting) == len(waiting):
            return {index for index, _ in waiting}
        waiting = still_waiting


def inventing_cycle(rules: Sequence[Rule]) -> tuple[Rule, list[Position]] | None:
    """A cycle of positions through an invented value. There is none if the rules are weakly acyclic."""
    graph: dict[Position, list[Position]] = {}
    inventions = []
    for rule in rules:
        targets: dict[Term, list[Position]] = {}
        for atom in rule.head:
            for index, term in enumerate(atom.terms):
                if isinstance(term, Variable):
                    targets.setdefault(term, []).append((atom.predicate, index))
        invented = [position for variable in rule.existentials for position in targets[variable]]
        for atom in rule.body:
            for index, term in enumerate(atom.terms):
                if term in targets:
                    graph.setdefault((atom.predicate, index), []).extend(targets[term] + invented)
                    inventions += [(rule, (atom.predicate, index), target) for target in invented]
    component = component_numbers(graph)
    for rule, source, target in inventions:
        if component[source] == component[target]:
            return rule, [source, *shortest_path(graph, target, source)]
    return None
