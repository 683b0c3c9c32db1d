"""Drops the rules that can never fire, and the rules and head atoms that no output needs."""

from __future__ import annotations

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.model import Rule


def drop_unused(ruleset: RuleSet, *, whole_heads: bool = False) -> RuleSet:
    """With `whole_heads`, a rule that stays keeps its head, and so its frontier and its nulls.

    >>> print(drop_unused(rules("a(X) -> q(X), b(X, N) . b(X, Y) -> c(X) . d(X), a(X) -> d(X), q(X) .")))
    a(?X) -> q(?X) .
    """
    rules = able_to_fire(ruleset)
    needed = reachable(dependencies(rules), ruleset.outputs)
    kept = []
    for rule in rules:
        if head := tuple([atom for atom in rule.head if atom.predicate in needed]):
            kept.append(rule if whole_heads or head == rule.head else rule._replace(head=head))
    inputs = {name: source for name, source in ruleset.inputs.items() if name in needed}
    return RuleSet(tuple(kept), inputs, ruleset.outputs)


def able_to_fire(ruleset: RuleSet) -> list[Rule]:
    """The rules whose body predicates can all get rows, without the negated atoms that cannot."""
    waiting: dict[str, list[int]] = {}
    missing = []
    for index, rule in enumerate(ruleset.rules):
        missing.append(len(rule.body))
        for atom in rule.body:
            waiting.setdefault(atom.predicate, []).append(index)
    filled = set()
    stated = [atom.predicate for rule in ruleset.rules if not rule.body for atom in rule.head]
    stack = [*ruleset.inputs, *stated]
    while stack:
        predicate = stack.pop()
        filled.add(predicate)
        for index in waiting.pop(predicate, ()):
            missing[index] -= 1
            if not missing[index]:
                stack += [atom.predicate for atom in ruleset.rules[index].head]
    able = [rule for rule, count in zip(ruleset.rules, missing, strict=True) if not count]
    return [
        r._replace(negated=tuple(a for a in r.negated if a.predicate in filled)) if r.negated else r
        for r in able
    ]
