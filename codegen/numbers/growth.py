"""Finds the recursions that may make new values without end.

That takes a cycle of positions along which some value is computed from the one before. The cycle is harmless if one
of its positions can take only finitely many values, or holds a `min` or `max` that can move only finitely often.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import inf

from wardlog.frontend.analysis.affected import positions_of
from wardlog.frontend.analysis.graphs import component_numbers
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.model import Aggregate, Rule, Term, ordered_assignments, variables_in, variables_of

from .values import ENDLESS, Values


def growing_rules(rules: Sequence[Rule], ranges: Mapping[Position, Values] | None = None) -> list[Rule]:
    """The rules that compute on such a cycle. Without `ranges`, nothing is known of the data."""
    recursive = recursive_predicates(rules)
    flow: dict[Position, list[Position]] = {}
    computing = []
    for rule in rules:
        predicate, terms = rule.head[0]
        if predicate not in recursive:
            continue
        origins = _origins(rule, lambda other, own=recursive[predicate]: recursive.get(other) == own)  # type: ignore[misc]
        for index, term in enumerate(terms):
            if ranges is not None and _is_finite(term, ranges.get((predicate, index), Values())):
                continue
            is_sum = isinstance(term, Aggregate) and term.name == "sum"
            for variable in variables_in([term]):
                for source, is_computed in origins.get(variable, ()):
                    flow.setdefault(source, []).append((predicate, index))
                    computing += [(rule, source, (predicate, index))] * (is_computed or is_sum)
    cycle = component_numbers(flow)
    return list(dict.fromkeys(rule for rule, source, target in computing if cycle[source] == cycle[target]))


def _origins(rule: Rule, is_recursive: Callable[[str], bool]) -> dict[Term, list[tuple[Position, bool]]]:
    """For each variable, the recursion's positions that its value comes from, and whether it is computed from each."""
    settled = set(variables_of(atom for atom in rule.body if not is_recursive(atom.predicate)))
    origins: dict[Term, list[tuple[Position, bool]]] = {
        variable: [] if variable in settled else [(positions_of(variable, rule.body)[0], False)]
        for variable in variables_of(rule.body)
    }
    for target, expression in ordered_assignments(rule):
        sources = {
            position: None
            for variable in variables_in([expression])
            for position, _ in origins.get(variable, ())
        }
        origins.setdefault(target, [(position, True) for position in sources])
    return origins


def _is_finite(term: Term, values: Values) -> bool:
    if values.kinds or values.scale == ENDLESS:
        return False
    if isinstance(term, Aggregate):
        return values.low > -inf if term.name == "min" else values.high < inf
    return values.size < inf
