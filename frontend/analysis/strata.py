"""The dependency graph of the predicates, and the stratification of negation."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from wardlog.frontend.diagnostics import Diagnostic
from wardlog.frontend.model import Rule, variables_of

from .graphs import component_numbers, shortest_path, strong_components


def dependencies(rules: Iterable[Rule]) -> dict[str, list[str]]:
    """From each derived predicate to those that its rules read."""
    graph: dict[str, list[str]] = {}
    for rule in rules:
        read = [atom.predicate for atom in rule.body + rule.negated]
        for atom in rule.head:
            graph.setdefault(atom.predicate, []).extend(read)
    return graph


def dependants(rules: Iterable[Rule]) -> dict[str, list[str]]:
    """From each predicate to those whose rules read it."""
    graph: dict[str, list[str]] = {}
    for rule in rules:
        derived = [atom.predicate for atom in rule.head]
        for atom in rule.body + rule.negated:
            graph.setdefault(atom.predicate, []).extend(derived)
    return graph


def recursive_predicates(rules: Iterable[Rule]) -> dict[str, int]:
    """Each predicate that depends on itself, with the number of its component."""
    graph = dependencies(rules)
    return {
        predicate: number
        for number, component in enumerate(strong_components(graph))
        if len(component) > 1 or component[0] in graph.get(component[0], ())
        for predicate in component
    }


def non_linear_components(rules: Iterable[Rule], recursive: Mapping[str, int]) -> set[int]:
    """Those with a rule that joins two of the component's own atoms."""
    return {
        number
        for rule in rules
        if (number := recursive.get(rule.head[0].predicate)) is not None
        and sum(recursive.get(atom.predicate) == number for atom in rule.body) > 1
    }


def pairing_predicates(rules: Sequence[Rule]) -> set[str]:
    """The recursive ones for which a rule puts values of different atoms together. They may far outgrow the data."""
    recursive = recursive_predicates(rules)
    return {
        rule.head[0].predicate
        for rule in rules
        if rule.body
        and rule.head[0].predicate in recursive
        and not any(set(atom.terms).issuperset(variables_of(rule.head)) for atom in rule.body)
    }


def rule_strata(rules: Sequence[Rule]) -> list[int]:
    """For each rule, how many negations its body waits for, one after another."""
    by_head: dict[str, list[Rule]] = {}
    for rule in rules:
        for atom in rule.head:
            by_head.setdefault(atom.predicate, []).append(rule)
    strata: dict[str, int] = {}

    def stratum(rule: Rule) -> int:
        positive = [strata.get(atom.predicate, 0) for atom in rule.body]
        return max([0, *positive, *(strata.get(atom.predicate, 0) + 1 for atom in rule.negated)])

    for component in strong_components(dependencies(rules)):
        level = max((stratum(rule) for name in component for rule in by_head.get(name, ())), default=0)
        strata.update(dict.fromkeys(component, level))
    return [stratum(rule) for rule in rules]


def negated_through(predicate: str) -> str | None:
    """For a helper that a reader made of `not p(?X, _)` or of Nemo's `~p(?x, ?y), ?y > 3`, the user's `p`."""
    match = re.fullmatch(r"(.+)#(?:any|any_present|where)[0-9]+", predicate)
    return match[1] if match else None


def negation_cycles(rules: Sequence[Rule]) -> list[Diagnostic]:
    """One error for each group of predicates that depend on their own negation."""
    if not any(rule.negated for rule in rules):
        return []
    graph = dependencies(rules)
    component = component_numbers(graph)
    errors: dict[int, Diagnostic] = {}
    for rule in rules:
        for head, negated in ((h.predicate, n.predicate) for h in rule.head for n in rule.negated):
            if component[head] == component[negated] and component[head] not in errors:
                chain = [name for name in shortest_path(graph, negated, head) if not negated_through(name)]
                errors[component[head]] = Diagnostic(
                    "negation-cycle",
                    f"negation runs in a cycle: {head} depends on not {', which depends on '.join(chain)}",
                    rule.origin.narrowed_to("not") if rule.origin else None,
                    "a predicate must be fully derived before a rule can negate it",
                )
    return list(errors.values())
