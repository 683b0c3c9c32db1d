"""Splits each head into its pieces: groups of atoms that share an invented value."""

from __future__ import annotations

from collections.abc import Iterator

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.graphs import linked_groups
from wardlog.frontend.model import Rule


def split_heads(ruleset: RuleSet) -> RuleSet:
    """Each piece has a smaller frontier, and so fewer nulls.

    >>> print(split_heads(rules("a(X, Y) -> q(X), r(Y, N), s(N) .")))
    a(?X, ?Y) -> q(?X) .
    a(?X, ?Y) -> r(?Y, ?N), s(?N) .
    """
    return ruleset.with_rules(piece for rule in ruleset.rules for piece in _pieces(rule))


def _pieces(rule: Rule) -> Iterator[Rule]:
    if len(rule.head) == 1:
        yield rule
        return
    existentials = set(rule.existentials)
    atoms = list(dict.fromkeys(rule.head))
    for piece in linked_groups(atoms, lambda atom: existentials.intersection(atom.terms)):
        yield rule._replace(head=tuple(piece))
