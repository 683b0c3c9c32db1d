"""Runs a program at greater and greater depths, until the answers are proved complete or the budget is spent."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.passes.state_goals import answer_predicate
from wardlog.codegen.problem import Problem
from wardlog.codegen.skolem.merges import merge_key
from wardlog.codegen.skolem.split_bounds import possible_predicate
from wardlog.codegen.strategies import Strategy
from wardlog.frontend.diagnostics import Diagnostic, LimitError
from wardlog.frontend.model import Rule
from wardlog.runners.engines.protocol import Deepening, Engine, Workload
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import MemoryTable, Table
from wardlog.runners.workspace.resources import time_limit_error

from .context import Context, Observer
from .engine_choice import EngineChoice, Outputs
from .null_registry import Clash, NullRegistry, pairs_by_key, renumbered
from .outcome import Outcome, Violation
from .witnesses import clash_violation

DEFAULT_DEPTH_WITH_NULLS = 8
DEEPENING_FACTOR = 4
"""Without --max-depth, deepening gets the engine's own seconds, or this many times the first round if that is more."""
_LEAST_SEARCH_SECONDS = 2.0
_GLANCE_DEPTH = 6


class DeepeningRun:
    """It also runs the strategies that have no depth, which end with their first round."""

    def __init__(self, problem: Problem, strategy: Strategy, data: Dataset, context: Context) -> None:
        self.problem, self._strategy, self._data, self._context = problem, strategy, data, context
        self.depth = 0
        self._registry = NullRegistry(strategy.inventors, context.workspace.checkpoint)
        self._engine = EngineChoice(context)

    def glance(self, seconds: float) -> Outcome | None:
        """The outcome of a few shallow rounds. None if not even one fits into the time."""
        limit, started, outcome = self._context.options.max_depth, time.monotonic(), None
        with suppress(LimitError), self._context.workspace.time_budget(seconds, time_limit_error(seconds)):
            for depth in Deepening().depths(_GLANCE_DEPTH if limit is None else min(limit, _GLANCE_DEPTH)):
                outcome = self._run_at(depth)
                if outcome.status != "incomplete" or time.monotonic() - started > seconds / 3:
                    break
        return outcome

    def deepen(self) -> Outcome:
        options, workspace = self._context.options, self._context.workspace
        engine = options.requested_engine
        deepening = engine.deepening if engine else Deepening()
        limit = options.max_depth
        if limit is None:
            limit = DEFAULT_DEPTH_WITH_NULLS if options.nulls else deepening.limit
        depths = deepening.depths(limit)
        if engine:
            engine.start(workspace)
        started = time.monotonic()
        outcome = self._run_at(next(depths))
        seconds = max(deepening.seconds, DEEPENING_FACTOR * (time.monotonic() - started - deepening.overhead))
        spent = LimitError(Diagnostic("time-limit", f"going deeper passed its budget of {seconds:.0f} s"))
        reached, obstacle = self.depth, "that is the limit"
        with workspace.time_budget(seconds, spent) if options.max_depth is None else nullcontext():
            try:
                while outcome.status == "incomplete" and (depth := next(depths, None)) is not None:
                    outcome, reached = self._run_at(depth), depth
            except LimitError as error:
                obstacle = error.diagnostics[0].message
        if outcome.status != "incomplete":
            return outcome
        advice = f"Nulls were followed to depth {reached}; {obstacle}. A higher --max-depth may settle it"
        if options.nulls:
            advice += ", unless there are infinitely many rows with invented values"
        elif options.strategy == "skolem":
            advice += ", and so may --strategy auto"
        elif self._strategy.blocking is None:
            advice += "; `wardlog check` shows what keeps the program from being folded or blocked"
        return replace(outcome, reason=f"{outcome.reason}. {advice}.")

    def _run_at(self, depth: int) -> Outcome:
        """Runs at one depth, again after each round of merges."""
        context, problem = self._context, self.problem
        self.depth = depth
        if problem.computations:
            return self._run_with_computations()
        lowered = context.lowered(problem, self._strategy, self._strategy.at_depth(depth), self._data)
        started = time.monotonic()
        number = 0
        while True:
            number += 1
            at_depth = f" at depth {depth}" if self._strategy.guarded else ""
            context.observer.phase(f"running {len(lowered.ruleset.rules):,} rules{at_depth}")
            if not problem.merges:
                self._registry = NullRegistry(self._strategy.inventors, context.workspace.checkpoint)
            outputs = self._outputs(lowered, self._engine)
            round_ = _Round(problem, self._strategy, outputs)
            if broken := [rule for output, rule in problem.constraints.items() if round_.sure_rows(output)]:
                return self._inconsistent(broken=tuple(broken))
            due = [merge for merge in problem.merges if round_.sure_rows(merge)]
            if not due:
                return self._outcome(
                    round_, self._registry.adopt(outputs) if problem.nulls and lowered.shows_nulls else {}
                )
            clash = self._merge(outputs, due)
            # After rounds 2, 4, 8... Nulls that are shown must be numbered alike, however long a search takes.
            if not (clash or problem.nulls) and number > 1 and number.bit_count() == 1:
                clash = self._follow_chains(max(_LEAST_SEARCH_SECONDS, 2 * (time.monotonic() - started)))
            if clash:
                return self._inconsistent(violations=(clash,))

    def _outputs(self, lowered: Lowered, engine: EngineChoice) -> Outputs:
        """Runs on the values as they are merged so far. Each merge gives pairs."""
        merges, workspace = self.problem.merges, self._context.workspace
        data = self._data.replaced(self._registry.tables()) if merges else self._data
        outputs = dict(engine.run(lowered.ruleset, data, partial(self._attempt, lowered, data)))
        for merge, equality in merges.items():
            if merge in outputs and merge_key(equality) is not None:
                outputs[merge] = pairs_by_key(outputs[merge], workspace)
        return outputs

    def _merge(self, outputs: Outputs, merges: Sequence[str]) -> Violation | None:
        names = self._registry.adopt(outputs)
        for merge in merges:
            try:
                self._registry.merge(outputs[merge].rows(), names)
            except Clash as clash:
                return clash_violation(self.problem.merges[merge], clash.keys)
        return None

    def _follow_chains(self, seconds: float) -> Violation | None:
        """One run that finds the merges of many rounds. It has a budget, since large classes make it slow."""
        context, workspace = self._context, self._context.workspace
        if (finder := self._strategy.merge_finder(self.depth)) is None:
            return None
        context.observer.phase("following chains of merges")
        lowered = replace(context.lowered(self.problem, self._strategy, finder, self._data), many_rounds=True)
        engine = EngineChoice(replace(context, observer=Observer()), many_rounds=True)
        try:
            with workspace.time_budget(seconds, time_limit_error(seconds)):
                outputs = self._outputs(lowered, engine)
        except LimitError:
            return None  # If the limit is the user's, the next round meets it too.
        return self._merge(outputs, [merge for merge in self.problem.merges if merge in outputs])

    def _attempt(self, lowered: Lowered, data: Dataset, engine: Engine, trial: Workload | None) -> Outputs:
        return engine.run(lowered, data, self._context.workspace, trial)

    def _run_with_computations(self) -> Outcome:
        from .typed_run import TypedProgram, inlined, require_inlinable

        require_inlinable(self.problem, self._strategy)
        ruleset = inlined(self.problem, self._strategy, self._context)
        outputs = self._engine.run(ruleset, self._data, TypedProgram(ruleset, self._data, self._context).run)
        if broken := [rule for output, rule in self.problem.constraints.items() if len(outputs[output])]:
            return self._inconsistent(broken=tuple(broken))
        return self._outcome(_Round(self.problem, self._strategy, outputs), {})

    def _inconsistent(self, violations: tuple[Violation, ...] = (), broken: tuple[Rule, ...] = ()) -> Outcome:
        return Outcome(
            "inconsistent", {}, self._engine.name, self._strategy.name, violations=violations, broken=broken
        )

    def _outcome(self, round_: _Round, names: Mapping[str, str]) -> Outcome:
        problem = self.problem
        tables = {query: round_.sure_rows(answer_predicate(query)) for query in problem.queries}
        if problem.nulls:
            tables = renumbered(tables, names)
        open_points = []
        possible: dict[str, int | None]
        if round_.unsettled:
            # The upper bound knows nothing of merges that are still to come.
            possible = dict.fromkeys(problem.queries)
            open_points += [
                f"the equality rule at {problem.merges[m].when.origin} may merge more"
                for m in round_.unsettled
            ]
        else:
            counts = {query: round_.possible_rows(answer_predicate(query)) for query in problem.queries}
            possible = {query: None if problem.nulls else count for query, count in counts.items() if count}
            open_points += [
                f"{query} may have {f'up to {count:,} ' if count else ''}more row{'s' * (count != 1)}"
                for query, count in possible.items()
            ]
        open_points += [
            f"the rule at {rule.origin} may yet be broken"
            for output, rule in problem.constraints.items()
            if round_.possible_rows(output)
        ]
        reason = (
            "; ".join(
                [*open_points[:5], *([f"and {len(open_points) - 5} more"] if len(open_points) > 5 else [])]
            )
            or None
        )
        return Outcome(
            "incomplete" if open_points else "complete",
            tables,
            self._engine.name,
            self._strategy.name,
            reason,
            possible,
        )


class _Round:
    """What one run of the engine proves."""

    def __init__(self, problem: Problem, strategy: Strategy, outputs: Mapping[str, Table]) -> None:
        self._outputs, self._blockers = outputs, strategy.blockers
        self.unsettled = [
            merge for merge in problem.merges if len(outputs[merge]) or self.possible_rows(merge)
        ]

    def sure_rows(self, output: str) -> Table:
        table = self._outputs[output]
        retractable = not self._blockers.get(output, frozenset()).isdisjoint(self.unsettled)
        return MemoryTable([], table.arity) if retractable else table

    def possible_rows(self, output: str) -> int:
        return len(self._outputs.get(possible_predicate(output), ()))
