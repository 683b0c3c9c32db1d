"""Makes a transitivity rule extend paths by one step, not by every other path."""

from __future__ import annotations

from wardlog.codegen.ruleset import Names, RuleSet
from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.model import Atom

from .closures import Closure, composition


def linearize_closures(ruleset: RuleSet) -> RuleSet:
    """
    >>> print(linearize_closures(rules("e(X, Y) -> t(X, Y) . t(X, Y), t(Y, Z) -> t(X, Z) . t(X, X) -> q(X) .")))
    e(?X, ?Y) -> t_step(?X, ?Y) .
    t_step(?X, ?Z) -> t(?X, ?Z) .
    t(?X, ?Y), t_step(?Y, ?Z) -> t(?X, ?Z) .
    t(?X, ?X) -> q(?X) .
    """
    by_head = ((rule.head[0].predicate, rule) for rule in ruleset.rules)
    transitive = {name: rule for name, rule in by_head if composition(rule) == (name, name)}
    if not transitive:
        return ruleset
    # If other rules feed the closure back into its steps, the steps grow as large as the closure.
    others = [rule for rule in ruleset.rules if transitive.get(rule.head[0].predicate) is not rule]
    feeding_back, names = recursive_predicates(others), Names(ruleset)
    steps = {name: names.fresh(name, "step") for name in transitive if name not in feeding_back}
    rules = []
    for rule in ruleset.rules:
        predicate, terms = rule.head[0]
        if predicate not in steps:
            rules.append(rule)
        elif rule is transitive[predicate]:
            rules += Closure(predicate, steps[predicate], rule).rules(keeps_start=True)
        else:
            rules.append(rule._replace(head=(Atom(steps[predicate], terms),)))
    return ruleset.with_rules(rules)
