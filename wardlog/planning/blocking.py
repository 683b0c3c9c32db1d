"""Runs a blocked program again and again, each time with the types that the last run lacked."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from wardlog.codegen.block.vocabulary import OPEN, Blocking
from wardlog.codegen.passes.state_goals import answer_predicate
from wardlog.codegen.problem import Problem
from wardlog.frontend.diagnostics import Diagnostic, LimitError
from wardlog.runners.engines.protocol import Engine, Workload
from wardlog.runners.sources.dataset import Dataset

from .context import Context, fact_counts
from .engine_choice import EngineChoice, Outputs
from .node_types import NodeTypes
from .outcome import Outcome, Status

BASE_STEPS = 500_000
STEPS_PER_FACT = 20
STEPS_PER_ROUND = 1_000
"""Beside one for each atom of each type that the round is given."""

_PLAIN_ROUNDS = 2
_OPEN_FIRINGS_PER_LEVEL = 32
_PATIENCE = 12
"""A run that looks ahead may take this many times the last one."""


class BlockedRun:
    def __init__(self, problem: Problem, blocking: Blocking, data: Dataset, context: Context) -> None:
        self._problem, self._blocking, self._data, self._context = problem, blocking, data, context
        self._engine, self._types = EngineChoice(context), NodeTypes(blocking)
        self._lowered = context.lowered_blocking(blocking.ruleset, data)
        self._look_ahead, self._seconds = 0, 0.0
        facts = sum(fact_counts(blocking.ruleset, data).values())
        self._budget = context.options.max_steps or BASE_STEPS + STEPS_PER_FACT * facts

    def run(self) -> Outcome:
        """Raises LimitError only if not even one round ends."""
        rounds = self._rounds()
        outcome = self._outcome(next(rounds))
        try:
            while outcome.status == "incomplete":
                outcome = self._outcome(next(rounds))
        except LimitError as error:
            return replace(outcome, reason=f"blocking stopped: {error.diagnostics[0].message}.")
        return outcome

    def _outcome(self, outputs: Outputs) -> Outcome:
        problem, engine = self._problem, self._engine.name
        if broken := [rule for output, rule in problem.constraints.items() if len(outputs[output])]:
            return Outcome("inconsistent", {}, engine, "block", broken=tuple(broken))
        doubtful = self._blocking.on_nodes if len(outputs.get(OPEN, ())) else frozenset()
        tables = {query: outputs[answer_predicate(query)] for query in problem.queries}
        # A Boolean query that holds can gain nothing.
        lacking = [
            q for q in tables if answer_predicate(q) in doubtful and (tables[q].arity or not len(tables[q]))
        ]
        is_complete = not lacking and doubtful.isdisjoint(problem.constraints)
        status: Status = "complete" if is_complete else "incomplete"
        return Outcome(status, tables, engine, "block", possible=dict.fromkeys(lacking))

    def _rounds(self) -> Iterator[Outputs]:
        """The sure rows of each round, for as long as the last had open firings. Raises LimitError past the budget."""
        types, steps, number = self._types, 0, 0
        while True:
            number += 1
            self._context.observer.phase(
                f"blocking, round {number:,}: {len(types):,} known type{'s' * (len(types) != 1)}"
            )
            outputs = self._round()
            yield outputs
            known = len(types)
            opened = types.learn(outputs[OPEN].rows())
            steps += STEPS_PER_ROUND + types.atom_count
            if steps > self._budget:
                message = f"its steps passed the budget of {self._budget:,}, which --max-steps can raise"
                raise LimitError(Diagnostic("step-limit", message))
            # Looking ahead pays while the new types form a few long chains.
            is_thin = opened <= _OPEN_FIRINGS_PER_LEVEL * (self._look_ahead + 1)
            if number >= _PLAIN_ROUNDS and is_thin and 2 * (len(types) - known) > self._look_ahead:
                affordable = (self._budget - steps) * len(types) // types.atom_count
                factor = 4 if opened <= 2 * (self._look_ahead + 1) else 2
                self._look_ahead = max(1, min(factor * self._look_ahead, affordable))
            else:
                self._look_ahead //= 2

    def _round(self) -> Outputs:
        """Where the chains turn out to branch, looking ahead is exponential, so it has a time limit."""
        if self._look_ahead:
            too_far = LimitError(Diagnostic("time-limit", "looking ahead is slow"))
            try:
                with self._context.workspace.time_budget(0.3 + _PATIENCE * self._seconds, too_far):
                    return self._run()
            except LimitError as error:
                if error is not too_far and error.diagnostics[0].code != "memory-limit":
                    raise
                self._look_ahead = 0
        return self._run()

    def _run(self) -> Outputs:
        started = time.monotonic()
        data = self._data.replaced(self._types.tables(self._look_ahead))
        outputs = self._engine.run(self._lowered.ruleset, self._data, partial(self._attempt, data))
        self._seconds = time.monotonic() - started
        return outputs

    def _attempt(self, data: Dataset, engine: Engine, trial: Workload | None) -> Outputs:
        return engine.run(self._lowered, data, self._context.workspace, trial)
