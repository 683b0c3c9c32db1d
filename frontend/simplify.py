"""Unification, and the tidying of one rule that rests on it."""

from __future__ import annotations

from collections.abc import Iterable

from .model import Atom, Condition, Constant, Rule, Term, Variable
from .values.order import holds


def unifier(pairs: Iterable[tuple[Term, ...]]) -> dict[Term, Term] | None:
    """Of two variables, the first of the pair survives."""
    bound: dict[Term, Term] = {}

    def resolve(term: Term) -> Term:
        while term in bound:
            term = bound[term]
        return term

    for first, second in pairs:
        first, second = resolve(first), resolve(second)
        if first == second:
            continue
        if isinstance(second, Variable):
            bound[second] = first
        elif isinstance(first, Variable):
            bound[first] = second
        else:
            return None
    return {variable: resolve(variable) for variable in bound}


def matcher(pattern: Atom, target: Atom, given: dict[Term, Term]) -> dict[Term, Term] | None:
    """Extends `given` so that it maps the pattern onto the target, whose own variables stay fixed."""
    if pattern.predicate != target.predicate:
        return None
    extended = dict(given)
    for term, image in zip(pattern.terms, target.terms, strict=True):
        if (extended.setdefault(term, image) if isinstance(term, Variable) else term) != image:
            return None
    return extended


def simplified(rule: Rule) -> Rule | None:
    """The rule without `=`, decided conditions or repeated literals; None if its body can never hold.

    >>> x, y = Variable("?X"), Variable("?Y")
    >>> print(simplified(Rule((Atom("q", (y,)),), (Atom("p", (x,)),), (), (Condition("=", (x, y)),))))
    p(?X) -> q(?X) .
    """
    if not rule.conditions and not rule.negated and len(rule.body) < 2:
        return rule
    if equations := [condition.terms for condition in rule.conditions if condition.operator == "="]:
        substitution = unifier(equations)
        if substitution is None:
            return None
        rule = rule.substituted(substitution)
    verdicts = {condition: _decide(condition) for condition in rule.conditions}
    if False in verdicts.values() or not set(rule.body).isdisjoint(rule.negated):
        return None
    return Rule(
        rule.head,
        tuple(dict.fromkeys(rule.body)),
        tuple(dict.fromkeys(rule.negated)),
        tuple(condition for condition, verdict in verdicts.items() if verdict is None),
        rule.origin,
    )


def _decide(condition: Condition) -> bool | None:
    first, last = condition.terms[0], condition.terms[-1]
    if isinstance(first, Constant) and isinstance(last, Constant):
        if len(condition.terms) == 1:
            return condition.operator == "constant"
        return holds(condition.operator, first, last)
    if first == last and condition.operator in ("=", "!=", "<", ">"):
        return condition.operator == "="
    return None
