"""Recognises transitive closures, whose recursion can be turned either way round."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wardlog.frontend.model import Atom, Rule, Variable, variables_of

_X, _Y, _Z = Variable("?X"), Variable("?Y"), Variable("?Z")


class Closure(NamedTuple):
    """`predicate` is the transitive closure of `step`."""

    predicate: str
    step: str
    source: Rule

    def rules(self, *, keeps_start: bool) -> list[Rule]:
        """The recursive call has the same first argument as the head, or else the same second one."""
        first, second = (self.predicate, self.step) if keeps_start else (self.step, self.predicate)
        head = (Atom(self.predicate, (_X, _Z)),)
        return [
            Rule(head, (Atom(self.step, (_X, _Z)),), origin=self.source.origin),
            Rule(head, (Atom(first, (_X, _Y)), Atom(second, (_Y, _Z))), origin=self.source.origin),
        ]


def composition(rule: Rule) -> tuple[str, str] | None:
    """The predicates a and b, if the rule is a(X, Y), b(Y, Z) -> head(X, Z)."""
    atoms = rule.head + rule.body
    if len(atoms) != 3 or rule.negated or rule.conditions or any(len(atom.terms) != 2 for atom in atoms):
        return None
    terms = {term for atom in atoms for term in atom.terms}
    if len(terms) != 3 or not all(isinstance(term, Variable) for term in terms):
        return None
    start, end = rule.head[0].terms
    for first, second in (rule.body, rule.body[::-1]):
        if first.terms[0] == start and second.terms[1] == end and first.terms[1] == second.terms[0]:
            return first.predicate, second.predicate
    return None


def linear_closure(predicate: str, rules: Sequence[Rule], component: Mapping[str, int]) -> Closure | None:
    if len(rules) != 2:
        return None
    for base, recursive in (rules, rules[::-1]):
        terms = base.head[0].terms
        copies = len(base.body) == 1 and base.body[0].terms == terms and not (base.negated or base.conditions)
        if copies and len(variables_of(base.head)) == len(terms) == 2:
            step = base.body[0].predicate
            outside = component.get(step) != component.get(predicate)
            if outside and composition(recursive) in ((predicate, step), (step, predicate)):
                return Closure(predicate, step, recursive)
    return None
