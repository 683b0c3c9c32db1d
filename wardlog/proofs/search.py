"""Tabled top-down resolution: it starts from the goal, keeps each subgoal's answers, and uses no recursion.

Every answer is a ground fact with the match that derived it from older facts, so whatever it finds is a proof.
An answer that hands on a null waits the longer, the more that null is like others seen before. Each waits
only finitely long, so the search is fair; and a chase that branches does not hide a null that lies deep.
The value of an aggregate in a recursion is an answer each time it has moved, and rests on the terms before it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from wardlog.frontend.values.keys import is_null
from wardlog.runners.tables.table import Row

from .assumptions import Assumptions
from .budget import Budget
from .facts import Fact, Used
from .given import Given
from .nulls import Merges, Nulls
from .plans import Call, Plan, Planner, Stage
from .tally import Tally

EQUATION = "equal#"
"""The start of the name of the predicate that lists what an equality rule equates."""

_LONGEST_WAIT = 1_000
"""A recursion that computes may never come to a lull, so what waits for one gets a turn after so many matches."""


class Subgoal:
    __slots__ = ("answers", "call", "narrower", "seen", "values", "waiting")

    def __init__(self, call: Call, values: Row) -> None:
        self.call, self.values = call, values
        self.answers: list[Fact] = []
        self.waiting: list[_Task] = []
        self.seen: dict[Hashable, int] = {}
        """Answers, partial matches and shapes of answers, which never look alike."""
        self.narrower: dict[Call, dict[Row, _Share]] | None = None
        """For each call that this one answers, by the values that it knows."""


class _Share(NamedTuple):
    """Some of the answers of a wider subgoal, and who asked for just those."""

    answers: list[Fact]
    askers: list[Subgoal]


_Task: TypeAlias = tuple[Stage, list[str], Used, Subgoal]


class Setting(NamedTuple):
    """What outlasts a search."""

    planner: Planner
    given: Given
    nulls: Nulls
    assumptions: Assumptions
    budget: Budget
    equality_calls: Sequence[Call]
    """Each asks what one equality rule equates with a value."""


class Search:
    """Holds for one state of the merges. New equations are collected, and take effect in the next search."""

    def __init__(self, setting: Setting, merges: Merges) -> None:
        self._planner, self._given, self._nulls = setting.planner, setting.given, setting.nulls
        self._assumptions, self._budget = setting.assumptions, setting.budget
        self._equality_calls = setting.equality_calls
        self._merges = merges
        self.equations: list[Fact] = []
        self._subgoals: dict[tuple[Call, Row], Subgoal] = {}
        self._facts: dict[tuple[str, Row], Fact] = {}
        self._tasks: deque[_Task] = deque()
        self._delayed: list[tuple[int, int, Subgoal, Fact]] = []
        self._arrivals = count()
        self._equated: set[str] = set()
        self._to_equate: list[str] = []
        self._clash = False
        self._tallies: dict[tuple[Subgoal, Row], Tally] = {}
        self._moved: deque[tuple[int, Plan, Subgoal, Row]] = deque()
        """The tallies that have a new value. Each waits for the tasks before it, which may bring more terms."""
        self._done = 0
        self._next_turn = _LONGEST_WAIT

    @property
    def is_exhausted(self) -> bool:
        return not (self._tasks or self._delayed or self._to_equate or self._moved)

    def ask(self, call: Call, values: Row) -> Subgoal:
        if (subgoal := self._subgoals.get((call, values))) is None:
            subgoal = self._subgoals[call, values] = Subgoal(call, values)
            if call.wider:
                self._ask_wider(call.wider, subgoal)
                return subgoal
            for row in self._given.matching(call.predicate, call.known, values):
                self._budget.spend()
                self._answer(subgoal, Fact(call.predicate, row))
                if not call.wanted:
                    return subgoal
            for plan in self._planner.plans(call):
                self._start(plan, subgoal)
        return subgoal

    def _ask_wider(self, wider: Call, subgoal: Subgoal) -> None:
        """One search serves every value that is asked about, or a counter would start again for each."""
        call = subgoal.call
        known = dict(zip(call.known, subgoal.values, strict=True))
        source = self.ask(wider, tuple([known[position] for position in wider.known]))
        source.narrower = source.narrower or {}
        if (shares := source.narrower.get(call)) is None:
            shares = source.narrower[call] = {}
            for fact in source.answers:
                shares.setdefault(call.pick_known(fact.row), _Share([], [])).answers.append(fact)
        share = shares.setdefault(subgoal.values, _Share([], []))
        share.askers.append(subgoal)
        for fact in share.answers:
            self._answer(subgoal, fact)

    def run(self, goal: Subgoal, steps: int) -> None:
        """Until the goal is answered or two constants are equated, or else to the first lull after some steps."""
        end = self._budget.spent + steps
        while not (goal.answers or self._clash or self.is_exhausted):
            if self._budget.spent >= end and not (self._tasks or self._to_equate):
                return
            if self._planner.computes and self._budget.spent >= end + max(steps, _LONGEST_WAIT):
                return
            self._step()

    def run_on(self, steps: int) -> None:
        end = min(self._budget.spent + steps, (self._budget.spent + self._budget.limit) // 2)
        while self._budget.spent < end and not self.is_exhausted:
            self._step()

    def _step(self) -> None:
        if self._to_equate:
            value = self._to_equate.pop()
            for equality in self._equality_calls:
                self.ask(equality, (value,))
        elif self._moved and self._moved[0][0] <= self._done:
            self._announce(*self._moved.popleft()[1:])
        elif not self._tasks or (
            self._delayed and self._planner.computes and self._budget.spent > self._next_turn
        ):
            self._budget.spend()
            self._next_turn = self._budget.spent + _LONGEST_WAIT
            self._publish(*heappop(self._delayed)[2:])
        else:
            stage, match, used, subgoal = task = self._tasks.popleft()
            self._done += 1
            if self._is_settled(subgoal):
                return
            if (call := stage.call) is None:
                self._derive(stage.plan, match, used, subgoal)
            elif stage.is_given:
                rows = self._given.matching(call.predicate, call.known, stage.pick_known(match))
                for row in rows if call.wanted else rows[:1]:
                    self._extend(task, row, None)
            else:
                asked = self.ask(call, stage.pick_known(match))
                asked.waiting.append(task)
                for fact in asked.answers:
                    self._extend(task, fact.row, fact)

    def _is_settled(self, subgoal: Subgoal) -> bool:
        # An answer that rests on an assumption may fall, so the other ways are worth a look.
        return bool(subgoal.answers) and not subgoal.call.wanted and not self._assumptions.pending

    def _equate(self, value: str) -> None:
        """Equality rules are asked only about the values at which a merge could change the search."""
        if self._equality_calls and value not in self._equated:
            self._equated.add(value)
            self._to_equate.append(value)

    def _start(self, plan: Plan, subgoal: Subgoal) -> None:
        match = _filled(plan.clause.blank, plan.inputs, subgoal.values)
        if match is None:
            return
        if plan.known_null is None:
            self._enter(plan.first, match, None, subgoal)
            return
        slot, position = plan.known_null
        self._equate(match[slot])
        for member in self._merges.members(match[slot]):
            term = self._nulls.skolem_terms.get(member)
            if term is None or term.clause is not plan.clause or term.position != position:
                continue
            if self._merges and any(self._merges.find(key) != key for key in term.arguments):
                continue  # It was made from a null that has since been merged away.
            if (filled := _filled(match, plan.argument_slots, term.arguments)) is not None:
                self._enter(plan.first, filled, None, subgoal)

    def _extend(self, task: _Task, row: Row, fact: Fact | None) -> None:
        stage, match, used, subgoal = task
        match = match.copy()
        for position, slot in stage.binds:
            match[slot] = row[position]
        if stage.repeats and any(match[slot] != row[position] for position, slot in stage.repeats):
            self._budget.spend()
            return
        assert stage.next is not None
        self._enter(stage.next, match, (stage.atom, fact, used) if fact else used, subgoal)

    def _enter(self, stage: Stage, match: list[str], used: Used, subgoal: Subgoal) -> None:
        self._budget.spend()
        for operator, predicate, pick in stage.tests:
            if not self._assumptions.allow(operator, predicate, pick(match)):
                return
        if stage.pick_live:
            if (state := (stage, stage.pick_live(match))) in subgoal.seen:
                return
            subgoal.seen[state] = 0
        self._tasks.append((stage, match, used, subgoal))

    def _derive(self, plan: Plan, match: list[str], used: Used, subgoal: Subgoal) -> None:
        call = subgoal.call
        if call.predicate in self._planner.tallied:
            assert used is not None
            self._count(plan, plan.pick_head(match)[:-1], used[1], subgoal)
            return
        if plan.null_slots:
            nulls = self._nulls.of(plan.clause, plan.pick_arguments(match))
            for slot, null in zip(plan.null_slots, nulls, strict=True):
                match[slot] = null
        made = row = plan.pick_head(match)
        if plan.null_slots:
            row = tuple(map(self._merges.find, row)) if self._merges else row
            if call.pick_known(row) != subgoal.values:
                return
        if call.pick_wanted(row) in subgoal.seen:
            return
        if (fact := self._facts.get((call.predicate, row))) is None:
            fact = Fact(call.predicate, row, plan.clause, made, match, used)
            self._facts[call.predicate, row] = fact
            if call.predicate.startswith(EQUATION):
                self.equations.append(fact)
                self._clash |= not any(map(is_null, row))
        self._answer(subgoal, fact)

    def _count(self, plan: Plan, group: Row, term: Fact, subgoal: Subgoal) -> None:
        if (tally := self._tallies.get((subgoal, group))) is None:
            tally = self._tallies[subgoal, group] = Tally(self._planner.tallied[subgoal.call.predicate])
        if tally.take(term) and not tally.is_due:
            tally.is_due = True
            self._moved.append((self._done + len(self._tasks), plan, subgoal, group))

    def _announce(self, plan: Plan, subgoal: Subgoal, group: Row) -> None:
        tally, predicate = self._tallies[subgoal, group], subgoal.call.predicate
        tally.is_due = False
        self._budget.spend_on(tally.value)
        row = (*group, tally.value)
        fact = Fact(predicate, row, plan.clause, row, (), tally.used)
        self._answer(subgoal, self._facts.setdefault((predicate, row), fact))

    def _answer(self, subgoal: Subgoal, fact: Fact) -> None:
        handed_on, seen, terms = subgoal.call.pick_wanted(fact.row), subgoal.seen, self._nulls.skolem_terms
        if handed_on in seen:
            return
        seen[handed_on] = delay = 0
        if nulls := [key for key in handed_on if key in terms]:
            shape = tuple([terms[key].shape if key in terms else key for key in handed_on])
            seen[shape] = seen.get(shape, -1) + 1
            delay = seen[shape] + max([terms[null].repeats for null in nulls])
        if delay:
            heappush(self._delayed, (delay, next(self._arrivals), subgoal, fact))
        else:
            self._publish(subgoal, fact)

    def _publish(self, subgoal: Subgoal, fact: Fact) -> None:
        subgoal.answers.append(fact)
        if self._equality_calls:
            for key in filter(is_null, subgoal.call.pick_wanted(fact.row)):
                self._equate(key)
        for task in subgoal.waiting:
            if not self._is_settled(task[3]):
                self._extend(task, fact.row, fact)
        for call, shares in subgoal.narrower.items() if subgoal.narrower else ():
            share = shares.setdefault(call.pick_known(fact.row), _Share([], []))
            share.answers.append(fact)
            for asker in share.askers:
                self._answer(asker, fact)


def _filled(match: list[str], slots: Sequence[int], values: Row) -> list[str] | None:
    match = match.copy()
    for slot, value in zip(slots, values, strict=True):
        if match[slot] and match[slot] != value:
            return None
        match[slot] = value
    return match
