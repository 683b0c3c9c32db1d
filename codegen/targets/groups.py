"""Gives each aggregate an atom for its groups, for the engines whose aggregates are terms in a body."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from wardlog.codegen.lowering import Lowered
from wardlog.frontend.model import (
    Aggregate,
    Atom,
    Rule,
    Term,
    Variable,
    aggregate_of,
    substitute,
    variables_in,
)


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
            # Soufflé takes each variable of an aggregated term for a local one, so a group's gets a second column.
            taken = variables_in(term for term in terms if isinstance(term, Aggregate))
            if copies := {name: Variable(f"{name}#copy") for name in taken if name in group.terms}:
                columns = rule.body[0].terms
                rows = Atom(f"{predicate}#copied", (*columns, *copies))
                rules.append(rule._replace(head=(rows,)))
                arities[rows.predicate] = len(rows.terms)
                integers.update(
                    (rows.predicate, index)
                    for index, term in enumerate(rows.terms)
                    if (rule.body[0].predicate, columns.index(term)) in program.integer_columns
                )
                rule = _over_copies(rule, rows.predicate, copies)
            rule = rule._replace(body=(group, *rule.body))
        rules.append(rule)
    return replace(
        program,
        ruleset=program.ruleset.with_rules(rules),
        arities=arities,
        integer_columns=frozenset(integers),
    )


def _over_copies(rule: Rule, rows: str, copies: Mapping[Variable, Variable]) -> Rule:
    predicate, terms = rule.head[0]
    renaming: dict[Term, Term] = dict(copies.items())
    head = [substitute([term], renaming)[0] if isinstance(term, Aggregate) else term for term in terms]
    return rule._replace(
        head=(Atom(predicate, tuple(head)),), body=(Atom(rows, (*rule.body[0].terms, *copies.values())),)
    )
