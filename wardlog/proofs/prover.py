"""Runs searches until one ends in a proof: again after each round of merges, and after an assumption falls."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from wardlog.frontend.analysis.equalities import EqualityKind, equality_kinds
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.guards import first_unguarded, without_unread_nulls
from wardlog.frontend.analysis.nullflow import NullFlow
from wardlog.frontend.analysis.staging import links
from wardlog.frontend.analysis.strata import dependencies
from wardlog.frontend.analysis.termination import skolem_arguments
from wardlog.frontend.model import Atom, Condition, Equality, Program, Rule
from wardlog.frontend.values.keys import is_null
from wardlog.planning.context import Context
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Row

from .assumptions import DISTINCT, Assumptions
from .budget import Budget, OutOfEffort
from .computed import Computed
from .facts import Fact
from .given import Given
from .monotone import aggregated_in, for_search
from .nulls import Merges, Nulls
from .plans import Call, Planner
from .search import EQUATION, Search, Setting
from .step import Step
from .steps import StepWriter

GOAL = "goal#explain"
_FIRST_STRETCH = 2_000
_FIRST_DETOUR = 200
_FIRST_REVIEW = 20_000


class Prover:
    """Proves GOAL, for which `goals` are the rules, or that one of the `broken` equality rules cannot hold."""

    def __init__(
        self,
        program: Program,
        goals: Sequence[Rule],
        broken: Sequence[Equality],
        data: Dataset,
        context: Context,
        effort: int,
    ) -> None:
        observed = (*program.rules, *goals, *(equality.when for equality in program.equalities))
        merging = EqualityKind.MERGING in equality_kinds(program.equalities, observed)
        program = replace(program, constraints=(), equalities=program.equalities if merging else ())
        equalities = list(dict.fromkeys([*broken, *program.equalities]))
        equations = [_equation(equality, number) for number, equality in enumerate(equalities)]
        rules = _needed(program, [*goals, *equations])
        self._program, self._rules, self._data, self._context = program, rules, data, context
        self._equations = [rule.head[0].predicate for rule in equations]
        self._merging, self._broken = merging, len(broken)
        self._computed = computed = Computed(program, rules, data, context)
        self._budget = Budget(effort, context.workspace)
        self._given = Given(program, computed.data, computed.functions, self._budget, context.workspace)

    def prove(self) -> tuple[Step, ...]:
        """No steps, if there is no proof. Raises OutOfEffort."""
        read = {atom.predicate for rule in self._rules for atom in rule.body}
        if any(
            a.formula.passing in read and not a.is_threshold for a in aggregated_in(self._program).values()
        ):
            effort = self._budget.limit
            self._budget.limit -= effort // 4
            with suppress(OutOfEffort):
                if steps := self._prove(self._setting(direct=True)):
                    return steps
            self._budget.limit = effort
        return self._prove(self._setting(direct=False))

    def _setting(self, *, direct: bool) -> Setting:
        program, given, merging, nulls = self._program, self._given, self._merging, Nulls()
        rules, passing = for_search(program, self._rules, direct=direct)
        formulas = [aggregated.formula for aggregated in aggregated_in(program).values()]
        tallied = {formula.passing: formula.name for formula in formulas if formula.passing in passing}
        counted = any(rule.negated or any(c.operator == "!=" for c in rule.conditions) for rule in rules)
        # In a program that blocking takes, no test can tell how many nulls a frontier has.
        counted = counted and (merging or first_unguarded(without_unread_nulls(rules)) is not None)
        arguments = skolem_arguments(rules, NullFlow(rules, merging=merging)) if counted else {}
        planner = Planner(rules, arguments, given.data.estimated_rows, self._computed.functions, tallied)
        names = self._equations
        return Setting(
            planner,
            given,
            nulls,
            Assumptions(program, self._data, given, nulls, self._context),
            self._budget,
            [planner.call(name, [side], [1 - side]) for name in names for side in (0, 1)] if merging else [],
        )

    def _prove(self, setting: Setting) -> tuple[Step, ...]:
        planner, assumptions = setting.planner, setting.assumptions
        suspects = [planner.call(name, (), (0, 1)) for name in self._equations] if self._broken else []
        detour = 0
        while True:
            attempt = _Attempt(setting, suspects, self._broken)
            merges, derivation = attempt.merges, attempt.derivation
            writer = StepWriter(self._program, setting, merges, self._computed, derivation)
            found = attempt.reach(planner.call(GOAL), ())
            steps = writer.write(found) if found else ()
            if assumptions.pending:
                # Each confirmation takes a run, so more assumptions are collected first.
                attempt.search.run_on(detour)
            all_stand = assumptions.settle()
            if assumptions.unconfirmed.isdisjoint(writer.claims) if steps else all_stand:
                return steps
            detour = max(_FIRST_DETOUR, 4 * detour)


class _Attempt:
    def __init__(self, setting: Setting, suspects: Sequence[Call], asked: int) -> None:
        self._setting, self._suspects, self._asked = setting, suspects, asked
        self._next_review = setting.budget.spent + _FIRST_REVIEW
        self.merges = Merges()
        self.search = Search(setting, self.merges)

    def reach(self, call: Call, values: Row) -> Fact | None:
        """An answer to the call, or an equation that makes two constants one."""
        stretch = _FIRST_STRETCH
        while True:
            search = self.search
            for suspect in self._suspects[: self._asked]:
                search.ask(suspect, ())
            goal = search.ask(call, values)
            search.run(goal, stretch)
            if goal.answers:
                return goal.answers[0]
            stretch += stretch // 4
            # An equation between two constants needs no other to be a clash, so it makes the shortest proof.
            for equation in sorted(search.equations, key=lambda fact: sum(map(is_null, fact.row))):
                if not self.merges.add(equation):
                    return equation
            if search.equations or self._has_gone_astray():
                self.search = Search(self._setting, self.merges)
            elif search.is_exhausted and self._asked >= len(self._suspects):
                return None
            else:
                self._asked = len(self._suspects)

    def _has_gone_astray(self) -> bool:
        """On a false assumption, a value may run past the one that is looked for, and never stop."""
        setting = self._setting
        if not setting.planner.computes or setting.budget.spent < self._next_review:
            return False
        self._next_review = 4 * setting.budget.spent
        return not setting.assumptions.settle()

    def derivation(self, predicate: str, row: Row) -> Fact | None:
        found = self.reach(self._setting.planner.call(predicate, range(len(row))), row)
        return found if found and found.predicate == predicate else None


def _equation(equality: Equality, number: int) -> Rule:
    when = equality.when
    head = Atom(f"{EQUATION}{number}", (equality.left, equality.right))
    return when._replace(head=(head,), conditions=(*when.conditions, Condition(DISTINCT, head.terms)))


def _needed(program: Program, goals: Sequence[Rule]) -> list[Rule]:
    graph = dependencies([*program.rules, *goals, *links(program)])
    needed = reachable(graph, [goal.head[0].predicate for goal in goals])
    return [*(rule for rule in program.rules if any(atom.predicate in needed for atom in rule.head)), *goals]
