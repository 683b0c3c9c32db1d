"""Drops a body atom that follows from another one in the same body through one-atom rules."""

from __future__ import annotations

from wardlog.codegen.ruleset import RuleSet
from wardlog.frontend.analysis.graphs import component_numbers
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.model import Atom, Rule
from wardlog.frontend.simplify import matcher

_MAX_CONSEQUENCES = 200


def drop_implied_atoms(ruleset: RuleSet) -> RuleSet:
    """This spares the engine the large unions at the top of a class hierarchy.

    >>> print(drop_implied_atoms(rules("e(X, Y) -> p(X) . p(X), e(X, Y) -> q(Y) .")))
    e(?X, ?Y) -> p(?X) .
    e(?X, ?Y) -> q(?Y) .
    """
    # Only these rules justify a removal, and this pass leaves them alone, so no argument is circular.
    inclusions: dict[str, list[Rule]] = {}
    for rule in ruleset.rules:
        plain = not (rule.negated or rule.conditions or any(isinstance(t, tuple) for t in rule.head[0].terms))
        if len(rule.body) == 1 and plain:
            inclusions.setdefault(rule.body[0].predicate, []).append(rule)
    component = component_numbers(dependencies(ruleset.rules))

    def shortened(rule: Rule) -> Rule:
        body = list(rule.body)
        for atom in rule.body if len(body) > 1 else ():
            if atom in body and atom.predicate in inclusions:
                highest = max(component[other.predicate] for other in body)
                implied = _consequences(atom, inclusions, component, highest)
                body = [other for other in body if other == atom or other not in implied]
        return rule._replace(body=tuple(body))

    return ruleset.with_rules(map(shortened, ruleset.rules))


def _consequences(
    atom: Atom, inclusions: dict[str, list[Rule]], component: dict[str, int], highest: int
) -> set[Atom]:
    found = {atom}
    queue = [atom]
    for premise in queue:
        for rule in inclusions.get(premise.predicate, ())[:_MAX_CONSEQUENCES]:
            if component[rule.head[0].predicate] <= highest and len(found) < _MAX_CONSEQUENCES:
                mapping = matcher(rule.body[0], premise, {})
                if mapping is not None and (head := rule.head[0].substituted(mapping)) not in found:
                    found.add(head)
                    queue.append(head)
    return found
