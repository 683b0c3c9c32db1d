"""Finds the inputs that are better read from their files again than stored."""

from __future__ import annotations

from collections import Counter

from wardlog.codegen.ruleset import RuleSet

_MAX_SCANS = 2
"""To store a file costs about as much as to scan it."""


def rescanned_inputs(ruleset: RuleSet) -> set[str]:
    """Those that few rules read, and none joins. A join would be planned without statistics, and may repeat.

    >>> sorted(rescanned_inputs(rules("a(X, Y), b(Y) -> q(X) . a(X, X) -> q(X) . d(X, Y) -> q(X) .")))
    ['d']
    """
    scans = Counter(atom.predicate for rule in ruleset.rules for atom in rule.body + rule.negated)
    joined = {
        atom.predicate
        for rule in ruleset.rules
        if len(rule.body + rule.negated) > 1
        for atom in rule.body + rule.negated
    }
    return {name for name in ruleset.inputs if scans[name] <= _MAX_SCANS and name not in joined}
