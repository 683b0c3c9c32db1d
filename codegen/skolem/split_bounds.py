"""Computes a lower and an upper bound of everything that a depth guard may have cut short.

The lower bound is the chase up to the guard. The upper bound also lets stand-ins replace all deeper nulls.
Each bound negates the other, so a cut never passes for an absence.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from wardlog.codegen.ruleset import Names, RuleSet, numbered_variables
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.strata import dependants
from wardlog.frontend.model import Atom, Rule, Variable, variables_of

from .skolemize import Skolemized


def possible_predicate(output: str) -> str:
    """The output that holds the rows that are in the upper bound alone."""
    return f"{output}#possible"


def split_bounds(skolemized: Skolemized, bounded_outputs: Collection[str]) -> RuleSet:
    ruleset = skolemized.ruleset
    cut = [rule.head[0].predicate for rule in skolemized.past_the_guard]
    inexact = reachable(dependants(ruleset.rules + skolemized.past_the_guard), cut)
    names = Names(ruleset)

    def upper(*atoms: Atom) -> tuple[Atom, ...]:
        return tuple(Atom(f"{a.predicate}#upper", a.terms) if a.predicate in inexact else a for a in atoms)

    rules = []
    for index, rule in enumerate(ruleset.rules):
        rules.append(rule._replace(negated=upper(*rule.negated)))
        if rule.head[0].predicate in inexact:
            optimistic = rule._replace(head=upper(*rule.head), body=upper(*rule.body))
            stand_in = skolemized.stand_ins.get(index)
            rules += maybe_unequal(optimistic, upper(stand_in)[0], names) if stand_in else [optimistic]
    for rule in skolemized.past_the_guard:
        rules.append(rule._replace(head=upper(*rule.head), body=upper(*rule.body)))

    outputs = dict(ruleset.outputs)
    for output in bounded_outputs:
        if output in inexact:
            # No rule may read an output, so the lower bound moves to a name of its own.
            sure = Atom(f"{output}#sure", numbered_variables(outputs[output]))
            for index, rule in enumerate(rules):
                if rule.head[0].predicate == output:
                    rules[index] = rule._replace(head=(Atom(sure.predicate, rule.head[0].terms),))
            answer, possible = Atom(output, sure.terms), Atom(possible_predicate(output), sure.terms)
            rules += [Rule((answer,), (sure,)), Rule((possible,), upper(answer), (sure,))]

            outputs[possible_predicate(output)] = outputs[output]
    return RuleSet(tuple(rules), ruleset.inputs, outputs)


def maybe_unequal(rule: Rule, stand_in: Atom, names: Names) -> Iterator[Rule]:
    """One stand-in stands for many nulls, so it may differ from itself."""
    inequalities = [test for test in rule.conditions if test.operator == "!="]
    on_variables = [test for test in inequalities if all(isinstance(term, Variable) for term in test.terms)]
    variables = variables_of(rule.body)
    rest = rule._replace(conditions=tuple(c for c in rule.conditions if c not in on_variables))
    # One inequality at a time, so that n of them make 2n rules and not 2^n.
    for condition in on_variables:
        last = condition is on_variables[-1]
        head = rule.head if last else (Atom(names.fresh(rule.head[0].predicate, "unequal"), variables),)
        left, right = condition.terms
        yield rest._replace(head=head, conditions=(*rest.conditions, condition))
        same = rest._replace(head=head, body=(*rest.body, stand_in.substituted({stand_in.terms[0]: left})))
        yield same.substituted({right: left})
        rest = Rule((), head, origin=rule.origin)
    if not on_variables:
        yield rule
