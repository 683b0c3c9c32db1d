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
    transitive = {
        rule.head[0].predicate: rule
        for rule in ruleset.rules
        if composition(rule) == (rule.head[0].predicate,) * 2
    }
    if not transitive:
        return ruleset
    # If other rules feed the closure back into its steps, the steps grow as large as the closure.
    feeding_back = recursive_predicates(
        r for r in ruleset.rules if transitive.get(r.head[0].predicate) is not r
    )
    names = Names(ruleset)
    steps = {
        predicate: names.fresh(predicate, "step") for predicate in transitive if predicate not in feeding_back
    }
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
