"""Replaces `<` on values by `<` on their ranks, so that no engine's own numbers or collation matter."""

from __future__ import annotations

from itertools import count
from typing import NamedTuple

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.affected import positions_of
from wardlog.frontend.analysis.graphs import linked_groups
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.model import (
    ORDER_OPERATORS,
    Atom,
    Condition,
    Constant,
    Rule,
    Term,
    Variable,
    variables_of,
)

RANKS = "value#rank"
"""An input of rows (value, kind, rank)."""


class Compared(NamedTuple):
    """Where the values that need a rank come from."""

    constants: frozenset[str] = frozenset()
    input_columns: frozenset[Position] = frozenset()


def rank_comparisons(ruleset: RuleSet) -> tuple[RuleSet, Compared]:
    """
    >>> print(rank_comparisons(rules("a(X), X < 7 -> q(X) ."))[0])
    a(?X), value_rank(?X, ?Kind_0, ?Rank_0), value_rank(7, ?Kind_0, ?Rank_1), ?Rank_0 < ?Rank_1 -> q(?X) .
    """
    sources = [(rule, term) for rule in ruleset.rules for c in _on_values(rule) for term in c.terms]
    if not sources:
        return ruleset, Compared()
    return ruleset.with_rules(map(_ranked, ruleset.rules)), _trace(ruleset, sources)


def _on_values(rule: Rule) -> list[Condition]:
    # The compiler's own comparisons of depths always have a machine integer on the right.
    return [c for c in rule.conditions if c.operator in ORDER_OPERATORS and not isinstance(c.terms[1], int)]


def _ranked(rule: Rule) -> Rule:
    comparisons = _on_values(rule)
    if not comparisons:
        return rule
    ranks: dict[Term, Term] = {}
    lookups = []
    taken = set(variables_of(rule.body))

    def fresh(stem: str) -> Variable:
        taken.add(name := next(v for n in count() if (v := Variable(f"?{stem}#{n}")) not in taken))
        return name

    for group in linked_groups(comparisons, lambda comparison: comparison.terms):
        kind = fresh("Kind")
        for term in dict.fromkeys(term for comparison in group for term in comparison.terms):
            ranks[term] = fresh("Rank")
            lookups.append(Atom(RANKS, (term, kind, ranks[term])))
    conditions = tuple(c.substituted(ranks) if c in comparisons else c for c in rule.conditions)
    return rule._replace(body=(*rule.body, *lookups), conditions=conditions)


def _trace(ruleset: RuleSet, sources: list[tuple[Rule, Term]]) -> Compared:
    by_head = ruleset.by_head()
    constants: set[str] = set()
    seen: set[Position] = set()
    while sources:
        rule, term = sources.pop()
        if isinstance(term, Constant):
            constants.add(str(term))
        elif isinstance(term, Variable) and (position := positions_of(term, rule.body)[0]) not in seen:
            seen.add(position)
            sources += [
                (writer, writer.head[0].terms[position[1]]) for writer in by_head.get(position[0], ())
            ]
    return Compared(frozenset(constants), frozenset(p for p in seen if p[0] in ruleset.inputs))
