"""The outputs through which equality rules ask for merges, and how those are ordered against negation."""

from __future__ import annotations

from collections.abc import Mapping

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.nullflow import NullFlow, Symbols, union
from wardlog.frontend.analysis.strata import dependants
from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.model import Atom, Equality, Rule, Variable, variables_of
from wardlog.frontend.values.keys import MISSING_KEY


def merge_key(equality: Equality) -> tuple[Variable, ...] | None:
    """The variables on which two atoms join, if each has one of the equated variables to itself.

    All values with one key then merge. Listing them takes n rows, where listing their pairs takes n².
    """
    when, left, right = equality
    if len(when.body) != 2 or when.negated or when.conditions:
        return None
    first, second = (set(variables_of([atom])) for atom in when.body)
    apart = {left, right} <= first ^ second and (left in first) != (right in first)
    return tuple(v for v in variables_of(when.body) if v in first & second) if apart else None


def merge_rules(output: str, equality: Equality) -> list[Rule]:
    """The output has rows (key, value) if there is a key, and else pairs."""
    when, left, right = equality
    key = merge_key(equality)
    rows = [(left, right)] if key is None else [(*key, left), (*key, right)]
    return [when._replace(head=(Atom(output, row),)) for row in rows]


def merged_nulls(ruleset: RuleSet, flow: NullFlow, merges: Mapping[str, Equality]) -> dict[str, Symbols]:
    """For each merge, the nulls that it may equate."""
    merged: dict[str, Symbols] = {}
    for rule in ruleset.rules:
        merge, terms = rule.head[0]
        if merge in merges:
            held = flow.of(rule)
            values = terms if merge_key(merges[merge]) is None else terms[-1:]
            merged[merge] = union([merged.get(merge, 0), *(held.get(v, 0) for v in values)])
    return merged


def _without_missing_tests(rule: Rule) -> Rule:
    """No null is merged with a missing value, so no merge changes the outcome of those."""
    return rule._replace(conditions=tuple([c for c in rule.conditions if MISSING_KEY not in c.terms]))


def merge_blockers(
    ruleset: RuleSet, flow: NullFlow, merges: Mapping[str, Equality]
) -> dict[str, frozenset[str]]:
    """For each output, the merges that could take back one of its rows. They must be finished first."""
    graph = dependants(ruleset.rules)
    writers = {rule.head[0].predicate: rule for rule in ruleset.rules if rule.head[0].predicate in merges}
    for merge, symbols in merged_nulls(ruleset, flow, merges).items():
        inventors = (other for other, own in zip(ruleset.rules, flow.invented, strict=True) if own & symbols)
        graph[merge] = [atom.predicate for other in inventors for atom in other.head]

    blockers: dict[str, set[str]] = {output: set() for output in ruleset.outputs}
    for merge, rule in writers.items():
        changed = reachable(graph, graph[merge])
        unsettled = [
            atom.predicate
            for other in ruleset.rules
            if any(atom.predicate in changed for atom in other.negated)
            or (
                flow.tested(_without_missing_tests(other)) and any(a.predicate in changed for a in other.body)
            )
            for atom in other.head
        ]
        for output in reachable(graph, unsettled).intersection(blockers):
            blockers[output].add(merge)
        if merge in blockers[merge]:
            message = "this equality rule depends on a negation or inequality that its own merges can change"
            hint = "such a program has no stratified meaning; test constants only, or drop the test"
            raise unsupported_error("unsupported-merge-cycle", message, rule.origin, hint)
    return {output: frozenset(found) for output, found in blockers.items()}
