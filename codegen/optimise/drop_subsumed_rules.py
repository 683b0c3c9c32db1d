"""Drops each rule that derives nothing beyond what another rule does."""

from __future__ import annotations

from collections.abc import Iterator

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.model import Atom, Rule, Term
from wardlog.frontend.simplify import matcher

_MAX_RIVALS = 30
_MAX_TRIES = 200
"""Subsumption is NP-complete, and missing a case only costs a redundant rule."""


def drop_subsumed_rules(ruleset: RuleSet) -> RuleSet:
    """
    >>> print(drop_subsumed_rules(rules("e(X, X), a(X) -> q(X) . e(X, Y) -> q(X) . e(U, V) -> q(U) .")))
    e(?X, ?Y) -> q(?X) .
    """
    kept: dict[tuple[str, str], list[Rule]] = {}
    survivors = []
    for index, rule in sorted(enumerate(ruleset.rules), key=lambda entry: _specificity(entry[1])):
        head = rule.head[0].predicate
        read = dict.fromkeys([atom.predicate for atom in rule.body])
        rivals = (rival for name in ("", *read) for rival in kept.get((head, name), ())[:_MAX_RIVALS])
        if rule.head[0] not in rule.body and not any(subsumes(rival, rule) for rival in rivals):
            # Filed under one body predicate, which any rule that it subsumes must read too.
            rarest = min(read, key=lambda name: len(kept.get((head, name), ())), default="")
            kept.setdefault((head, rarest), []).append(rule)
            survivors.append(index)
    return ruleset.with_rules(ruleset.rules[index] for index in sorted(survivors))


def _specificity(rule: Rule) -> tuple[int, int]:
    terms = {term for atom in rule.body for term in atom.terms}
    return len(rule.body) + len(rule.negated) + len(rule.conditions), -len(terms)


def subsumes(general: Rule, special: Rule) -> bool:
    if not {atom.predicate for atom in special.body}.issuperset([atom.predicate for atom in general.body]):
        return False
    # Function terms must agree in full, which the check of the finished mapping sees to.
    pairs = zip(general.head[0].terms, special.head[0].terms, strict=True)
    plain = [pair for pair in pairs if not isinstance(pair[0], tuple)]
    pattern, target = (Atom(general.head[0].predicate, tuple([pair[i] for pair in plain])) for i in (0, 1))
    start = matcher(pattern, target, {})
    return start is not None and any(
        image.head == special.head
        and set(image.negated).issubset(special.negated)
        and set(image.conditions).issubset(special.conditions)
        for image in map(general.substituted, _body_mappings(general, special, start))
    )


def _body_mappings(general: Rule, special: Rule, start: dict[Term, Term]) -> Iterator[dict[Term, Term]]:
    stack = [(0, start)]
    for _ in range(_MAX_TRIES):
        if not stack:
            return
        done, mapping = stack.pop()
        if done == len(general.body):
            yield mapping
        else:
            extended = (matcher(general.body[done], atom, mapping) for atom in special.body)
            stack += [(done + 1, candidate) for candidate in extended if candidate is not None]
