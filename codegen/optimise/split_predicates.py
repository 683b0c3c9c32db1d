"""Splits a predicate by an argument that is a constant wherever the predicate is read."""

from __future__ import annotations

import re

from wardlog.codegen.ruleset import Names, RuleSet
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.model import Atom, Constant, Rule, Term, Variable
from wardlog.frontend.simplify import simplified

_MAX_GROWTH = 4
_MAX_ROUNDS = 8


def split_predicates(ruleset: RuleSet) -> RuleSet:
    """Above all this takes `triple` apart by property and class, which undoes its false recursion.

    >>> print(split_predicates(rules("a(X, Y) -> t(X, p, Y) . t(X, p, Y) -> t(Y, r, X) . t(X, r, Y) -> q(X) .")))
    a(?X, ?Y) -> t_of_p(?X, ?Y) .
    t_of_p(?X, ?Y) -> t_of_r(?Y, ?X) .
    t_of_r(?X, ?Y) -> q(?X) .
    """
    limit = _MAX_GROWTH * len(ruleset.rules) + 100
    for _ in range(_MAX_ROUNDS):
        splits = _constant_positions(ruleset)
        if not splits or (rules := _Splitter(ruleset, splits).rules(limit)) is None:
            break
        ruleset = ruleset.with_rules(rules)
    return ruleset


def _constant_positions(ruleset: RuleSet) -> dict[str, int]:
    """For each predicate one position that every reader fills with a constant, or passes on to such a one."""
    reads = [(rule, atom) for rule in ruleset.rules for atom in rule.body + rule.negated]
    candidates = {
        (atom.predicate, index): None
        for _, atom in reads
        for index, term in enumerate(atom.terms)
        if isinstance(term, Constant) and atom.predicate not in ruleset.inputs
    }
    if not candidates:
        return {}
    spoilt: set[Position] = set()
    for rule, atom in reads:
        for index, term in enumerate(atom.terms):
            head = rule.head[0]
            passed_on = head.predicate == atom.predicate and head.terms[index] == term
            if not isinstance(term, Constant) and not passed_on:
                spoilt.add((atom.predicate, index))
    return dict(position for position in candidates if position not in spoilt)


class _Splitter:
    def __init__(self, ruleset: RuleSet, splits: dict[str, int]) -> None:
        self._ruleset, self._splits = ruleset, splits
        self._names = Names(ruleset)
        self._parts: dict[str, dict[Term, str]] = {predicate: {} for predicate in splits}
        for rule in ruleset.rules:
            for predicate, terms in rule.body + rule.negated:
                term = terms[splits[predicate]] if predicate in splits else None
                if isinstance(term, Constant) and term not in self._parts[predicate]:
                    word = (re.findall("[A-Za-z0-9]+", term) or ["part"])[-1][:30]
                    self._parts[predicate][term] = self._names.fresh(predicate, f"of_{word}")

    def rules(self, limit: int) -> list[Rule] | None:
        rules = []
        for rule in self._ruleset.rules:
            for instance in self._instances(rule):
                head, body, negated = (tuple(map(self._renamed, atoms)) for atoms in instance[:3])
                rules.append(instance._replace(head=head, body=body, negated=negated))
            if len(rules) > limit:
                return None
        return rules

    def _instances(self, rule: Rule) -> list[Rule]:
        predicate, terms = rule.head[0]
        if predicate not in self._splits:
            return [rule]
        term = terms[self._splits[predicate]]
        if not isinstance(term, Variable):
            return [rule] if term in self._parts[predicate] else []
        instances = (rule.substituted({term: part}) for part in self._parts[predicate])
        return [instance for instance in map(simplified, instances) if instance is not None]

    def _renamed(self, atom: Atom) -> Atom:
        if atom.predicate not in self._splits:
            return atom
        terms = list(atom.terms)
        constant = terms.pop(self._splits[atom.predicate])
        return Atom(self._parts[atom.predicate][constant], tuple(terms))
