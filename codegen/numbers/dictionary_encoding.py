"""Restates a program for values that a dictionary has numbered. Integers hash and sort faster than text."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from wardlog.codegen.lowering import Lowered
from wardlog.frontend.model import Constant, Rule, Skolem, Term, Variable


def can_be_numbered(program: Lowered) -> bool:
    """Whether the rules only copy keys and test them for equality. Then any distinct integers can stand for them."""
    return all(_only_copies_keys(rule, program) for rule in program.ruleset.rules)


def _only_copies_keys(rule: Rule, program: Lowered) -> bool:
    columns = program.integer_columns
    integers = {
        term for name, terms in rule.body for index, term in enumerate(terms) if (name, index) in columns
    }

    def is_integer(term: Term) -> bool:
        if isinstance(term, tuple):
            return not isinstance(term, Skolem) and all(map(is_integer, term.arguments))
        return isinstance(term, int) or term in integers

    for name, terms in (*rule.head, *rule.body, *rule.negated):
        for index, term in enumerate(terms):
            if isinstance(term, tuple) and not (is_integer(term) and (name, index) in columns):
                return False
    return all(
        all(map(is_integer, terms))
        or (operator in ("=", "!=") and all(isinstance(term, Variable | Constant) for term in terms))
        for operator, terms in rule.conditions
    )


def constants_of(program: Lowered) -> Iterator[Constant]:
    for rule in program.ruleset.rules:
        for _, terms in (*rule.head, *rule.body, *rule.negated, *rule.conditions):
            yield from (term for term in terms if isinstance(term, Constant))


def numbered(program: Lowered, numbers: Mapping[Term, int]) -> Lowered:
    """Every column holds integers. `numbers` has one for each constant."""
    return replace(
        program,
        ruleset=program.ruleset.with_rules(rule.substituted(numbers) for rule in program.ruleset.rules),
        integer_columns=frozenset(
            (name, index) for name, arity in program.arities.items() for index in range(arity)
        ),
    )
