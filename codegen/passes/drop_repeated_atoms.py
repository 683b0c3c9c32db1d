"""Drops a body atom that repeats another, but for variables that are used nowhere else."""

from __future__ import annotations

from collections import Counter

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.model import Rule, Term, Variable, variables_of


def drop_repeated_atoms(ruleset: RuleSet) -> RuleSet:
    """Soufflé drops such atoms as it parses, and would then reject a join plan that counts them.

    >>> print(drop_repeated_atoms(rules("e(X, Y), e(X, Z), e(Y, X) -> q(X) . e(X, Y), e(X, Z) -> q(X) .")))
    e(?X, ?Y), e(?X, ?Z), e(?Y, ?X) -> q(?X) .
    e(?X, ?Y) -> q(?X) .
    """
    return ruleset.with_rules(map(_without_repeats, ruleset.rules))


def _without_repeats(rule: Rule) -> Rule:
    while len({atom.predicate for atom in rule.body}) < len(rule.body):
        uses = Counter(term for atom in rule.body for term in atom.terms)
        uses.update([*variables_of(rule.head), *rule.tested_variables])
        blanks: dict[Term, Term] = {v: Variable("?_#") for v in variables_of(rule.body) if uses[v] == 1}
        distinct = {atom.substituted(blanks): atom for atom in reversed(rule.body)}
        if len(distinct) == len(rule.body):
            break
        rule = rule._replace(body=tuple(sorted(distinct.values(), key=rule.body.index)))
    return rule
