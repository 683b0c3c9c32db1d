"""Rewrites the tests of nulls, so that each can be decided from one atom."""

from __future__ import annotations

from collections.abc import Iterator

from wardlog.codegen.budget import Budget
from wardlog.codegen.ruleset import Names
from wardlog.frontend.analysis.guards import covering_atom, null_tests, told_apart_by
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.model import Atom, Rule, is_constant, is_null, variables_of

_STEPS_PER_CASE = 200


class NullTests:
    """Only the node that made an atom's youngest null knows that the atom is false.

    So `not p(X)` becomes two rules. One *asks* about X, and the question lifts to that node. There a *lookup*
    derives that the atom is absent, which is inherited like any other fact.
    """

    def __init__(self, flow: NullFlow, names: Names, budget: Budget) -> None:
        self._flow, self._names, self._budget = flow, names, budget
        self.lookups: list[Rule] = []

    def rewritten(self, rule: Rule) -> Iterator[Rule]:
        """Rules in which no negated atom can hold a null, and each test of a null is over one atom's variables."""
        held = self._flow.of(rule)
        for test in null_tests(rule):
            nulls = [term for term in test.terms if term in held]
            seen = told_apart_by(test, held, self._flow)
            if not nulls or covering_atom(rule, nulls if seen else test.terms):
                continue
            # If this variable is a null, the test holds whatever the others are.
            passing = next(variable for variable in nulls if variable not in seen)
            self._budget.spend(_STEPS_PER_CASE)
            negated = tuple(atom for atom in rule.negated if atom is not test)
            others = [condition for condition in rule.conditions if condition is not test]
            yield from self.rewritten(rule._replace(negated=negated, conditions=(*others, is_null(passing))))
            if is_null(passing) not in rule.conditions:
                yield from self.rewritten(rule._replace(conditions=(*rule.conditions, is_constant(passing))))
            return
        on_nulls = [atom for atom in rule.negated if told_apart_by(atom, held, self._flow)]
        absences = []
        for atom in on_nulls:
            variables = variables_of([atom])
            asked, absent = (Atom(self._names.fresh(atom.predicate, role), variables) for role in _ROLES)
            hosts = [host for host in rule.body if set(variables).issubset(host.terms)]
            # With no other null beside them, the question is already where it must be.
            body = sorted(hosts, key=lambda host: len(held.keys() & set(host.terms)))[:1] or rule.body
            tests = [is_constant(variable) for variable in variables if variable not in held]
            yield Rule((asked,), tuple(body), (), tuple(tests), rule.origin)
            self.lookups.append(Rule((absent,), (asked,), (atom,), (), rule.origin))
            absences.append(absent)
        negated = tuple(atom for atom in rule.negated if atom not in on_nulls)
        yield rule._replace(body=(*rule.body, *absences), negated=negated)


_ROLES = ("asked", "absent")
