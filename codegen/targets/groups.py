"""Gives each aggregate an atom for its groups, for the engines whose aggregates are terms in a body."""

from __future__ import annotations

from dataclasses import replace

from wardlog.codegen.lowering import Lowered
from wardlog.frontend.model import Aggregate, Atom, aggregate_of


def list_groups(program: Lowered) -> Lowered:
    """The body of such a rule is then its groups, and last the atom whose rows are aggregated."""
    rules, arities, integers = [], dict(program.arities), set(program.integer_columns)
    for rule in program.ruleset.rules:
        predicate, terms = rule.head[0]
        if aggregate_of(rule) and predicate not in program.keyed:
            group = Atom(
                f"{predicate}#groups", tuple([term for term in terms if not isinstance(term, Aggregate)])
            )
            arities[group.predicate] = len(group.terms)
            integers.update(
                (group.predicate, index)
                for index in range(len(group.terms))
                if (predicate, index) in integers
            )
            rules.append(rule._replace(head=(group,)))
            rule = rule._replace(body=(group, *rule.body))
        rules.append(rule)
    return replace(
        program,
        ruleset=program.ruleset.with_rules(rules),
        arities=arities,
        integer_columns=frozenset(integers),
    )
