"""Rewrites each rule into rules on null-free atoms and rules that fire within one node."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product

from wardlog.codegen.budget import Budget, Inapplicable
from wardlog.codegen.passes.name_spawns import Spawns
from wardlog.codegen.ruleset import Names, RuleSet
from wardlog.frontend.analysis.graphs import linked_groups
from wardlog.frontend.analysis.guards import covering_atom, rule_place, told_apart_by
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.model import Atom, Rule, Term, Variable, is_constant, is_null, term_text, variables_of

from .joins import MAX_ALTERNATIVES, JoinEliminator
from .local import LocalProgram, LocalRule


def localize(ruleset: RuleSet, names: Names, budget: Budget) -> LocalProgram:
    flow = NullFlow(ruleset.rules)
    localizer, spawns = _Localizer(flow, names, budget), Spawns(names)
    for rule in ruleset.rules:
        localizer.add(spawns.spawning(rule), flow.of(rule))
    localizer.program.heads = spawns.heads
    return localizer.program


class _Localizer:
    def __init__(self, flow: NullFlow, names: Names, budget: Budget) -> None:
        self.program = LocalProgram()
        self._flow, self._names, self._budget = flow, names, budget
        self._joins = JoinEliminator(self.program, names, budget)

    def add(self, rule: Rule, held: Mapping[Term, int]) -> None:
        if not held:
            self._add_global(rule)
        elif not rule.negated and not rule.conditions:
            self._add_untested(rule, frozenset(v for v in held if isinstance(v, Variable)))
        else:
            for case, nullable in self._cases(rule, held):
                self._add_untested(self._with_filters(case, nullable), nullable)

    def _add_global(self, rule: Rule) -> None:
        if rule.conditions:
            if any(condition.operator == "null" for condition in rule.conditions):
                return
            rule = rule._replace(conditions=tuple(c for c in rule.conditions if c.operator != "constant"))
        self.program.global_rules.append(rule)

    def _cases(self, rule: Rule, held: Mapping[Term, int]) -> Iterator[tuple[Rule, frozenset[Variable]]]:
        """Splits on whether a tested variable is a null, which passes every test against constants."""
        for atom in rule.negated:
            if seen := told_apart_by(atom, held, self._flow):
                raise Inapplicable(
                    f"{rule_place(rule)} negates {atom}, where {term_text(seen[0])} may be a null"
                )
        inequalities = [test for test in rule.conditions if test.operator == "!="]
        scattered = [test for test in inequalities if not covering_atom(rule, test.terms)]
        for condition in scattered:
            if told_apart_by(condition, held, self._flow):
                raise Inapplicable(f"{rule_place(rule)} tests {condition} on nulls from different atoms")
        tested = {term for _, terms in (*rule.negated, *scattered) for term in terms}
        may_be_null = [variable for variable in variables_of(rule.body) if variable in held]
        undecided = [variable for variable in may_be_null if variable in tested]
        for choice in product((False, True), repeat=len(undecided)):
            self._budget.spend()
            nulls = {variable for variable, chosen in zip(undecided, choice, strict=True) if chosen}
            conditions = [c for c in rule.conditions if c not in scattered or nulls.isdisjoint(c.terms)]
            conditions += [is_null(v) if v in nulls else is_constant(v) for v in undecided]
            negated = tuple(atom for atom in rule.negated if nulls.isdisjoint(atom.terms))
            nullable = frozenset(v for v in may_be_null if v in nulls or v not in tested)
            yield rule._replace(negated=negated, conditions=tuple(conditions)), nullable

    def _with_filters(self, rule: Rule, nullable: frozenset[Variable]) -> Rule:
        """Moves each remaining test of a null into a rule of its own on the one atom that it is about."""
        for condition in rule.conditions:
            if not nullable.isdisjoint(condition.terms):
                host = covering_atom(rule, condition.terms)
                assert host is not None
                filtered = Atom(self._names.fresh(host.predicate, "tested"), variables_of([host]))
                self._add_guarded(Rule((filtered,), (), (), (condition,), rule.origin), host, (), nullable)
                rule = rule._replace(
                    body=tuple(filtered if atom == host else atom for atom in rule.body),
                    conditions=tuple(other for other in rule.conditions if other != condition),
                )
        return rule

    def _add_untested(self, rule: Rule, nullable: frozenset[Variable]) -> None:
        """Takes a rule that tests constants only."""
        dangerous = nullable.intersection(rule.head[0].terms)
        if len(rule.body) == 1:
            self._add_guarded(rule._replace(body=()), rule.body[0], (), nullable)
            return
        carriers: list[Atom] = []
        bodies: list[tuple[Atom, ...]] = [()]
        for group in linked_groups(rule.body, lambda atom: nullable.intersection(atom.terms)):
            if not dangerous.isdisjoint(variables_of(group)):
                carriers += group
                continue
            others = [atom for atom in rule.body if atom not in group]
            outside = {*variables_of([*rule.head, *others]), *rule.tested_variables}
            room = MAX_ALTERNATIVES // len(bodies)
            alternatives = self._joins.null_free(group, nullable, outside, rule, room)
            bodies = [body + alternative for body in bodies for alternative in alternatives]
        guard = self._guard(rule, carriers, nullable) if carriers else None
        for body in bodies:
            if guard is None:
                self._add_global(rule._replace(body=body))
            else:
                sides = tuple(atom for atom in carriers if atom != guard)
                self._add_guarded(rule._replace(body=body), guard, sides, nullable)

    @staticmethod
    def _guard(rule: Rule, carriers: list[Atom], nullable: frozenset[Variable]) -> Atom:
        needed = nullable.intersection(variables_of(carriers))
        guards = [atom for atom in carriers if needed.issubset(atom.terms)]
        if not guards:
            raise Inapplicable(f"{rule_place(rule)} has neither a ward nor a guard for its nulls")
        return max(guards, key=lambda atom: len(variables_of([atom])))

    def _add_guarded(
        self, rest: Rule, guard: Atom, sides: tuple[Atom, ...], nullable: frozenset[Variable]
    ) -> None:
        self._add_global(rest._replace(body=(guard, *sides, *rest.body)))
        if not nullable.isdisjoint(guard.terms):
            self.program.local_rules.append(LocalRule(guard, sides, rest, nullable))
