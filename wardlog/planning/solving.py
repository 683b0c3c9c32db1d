"""Takes the cheapest sure way to the answers: one run, shallow Skolem terms, blocking, and last of all deepening."""

from __future__ import annotations

import time
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace

from wardlog.codegen.budget import OverBudget
from wardlog.codegen.problem import Problem, state_problem
from wardlog.codegen.strategies import Strategy
from wardlog.frontend.diagnostics import Diagnostic, LimitError, UnsupportedError
from wardlog.frontend.model import Program
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import MemoryTable, Table
from wardlog.runners.workspace.resources import time_limit_error

from .context import Context, fact_counts
from .deepening import DeepeningRun
from .outcome import Outcome
from .witnesses import find_witnesses

_GLANCE_SECONDS, _SECONDS_PER_FACT, _SECONDS_PER_RULE = 0.5, 2e-5, 0.005
"""Most chases that end are shallow, and are quicker to run than to block. This is the time to find that out."""
_WITNESS_SECONDS = 2.0


def solve(program: Program, queries: Mapping[str, int], data: Dataset, context: Context) -> Outcome:
    """The engine does each computation whose result is not in the data. Raises Inexpressible if it cannot."""
    problem = state_problem(program, queries, data.sources, context.options.nulls)
    started = time.monotonic()
    outcome, depth = _decide(problem, data, context)
    if not outcome.broken:
        return outcome
    context.observer.phase("finding the values that break a constraint")
    strategy = outcome.strategy if outcome.strategy in ("skolem", "block") else context.options.strategy
    seconds = _WITNESS_SECONDS + 3 * (time.monotonic() - started)
    options = replace(context.options, nulls=False, max_depth=depth, strategy=strategy)

    def ask(question: Program, witnesses: Mapping[str, int]) -> Mapping[str, Table]:
        asked = state_problem(question, witnesses, data.sources, nulls=False)
        # One row is enough, while blocking would go on until it had them all.
        budget = context.workspace.time_budget(seconds, time_limit_error(seconds))
        with budget if strategy == "block" else nullcontext():
            return _decide(asked, data, Context(options, context.workspace))[0].tables

    violations = find_witnesses(program, outcome.broken, bool(problem.merges), ask, context.workspace)
    return replace(outcome, violations=violations)


def _decide(problem: Problem, data: Dataset, context: Context) -> tuple[Outcome, int]:
    """The outcome, and the depth of the last run with Skolem terms."""
    strategy, engine = context.strategy_for(problem), context.options.requested_engine
    deepening = DeepeningRun(problem, strategy, data, context)
    if engine and not engine.blocks:
        if strategy.name == "block":
            message = f"cannot block on {engine.name}: it takes too many rounds"
            raise UnsupportedError(Diagnostic("unsupported-block", message, None, "try another engine"))
    elif strategy.blocking and not problem.computations:
        return _by_blocking(problem, strategy, deepening, data, context), deepening.depth
    return deepening.deepen(), deepening.depth


def _by_blocking(
    problem: Problem, strategy: Strategy, deepening: DeepeningRun, data: Dataset, context: Context
) -> Outcome:
    from .blocking import BlockedRun  # Most programs fold, and start sooner.

    if strategy.name == "block":
        return BlockedRun(problem, context.blocking(problem, strategy), data, context).run()
    facts, rules = sum(fact_counts(problem.ruleset, data).values()), len(problem.ruleset.rules)
    best = deepening.glance(_GLANCE_SECONDS + _SECONDS_PER_FACT * facts + _SECONDS_PER_RULE * rules)
    if best and best.status != "incomplete":
        return best
    context.observer.decision("strategy block: the two bounds did not meet at once")
    try:
        best = _together(BlockedRun(problem, context.blocking(problem, strategy), data, context).run(), best)
        if best.status != "incomplete":
            return best
        obstacle = best.reason or ""
    except OverBudget as error:
        obstacle = f"blocking does not apply: {error}."
    except LimitError as error:
        obstacle = f"blocking stopped: {error.diagnostics[0].message}."
    context.observer.decision(f"strategy skolem: {obstacle}")
    try:
        last = _together(deepening.deepen(), best)
    except LimitError:
        if best is None:
            raise
        return best if best.strategy == "block" else replace(best, reason=f"{best.reason}; {obstacle}")
    if last.status != "incomplete":
        return last
    return replace(last, reason=f"{last.reason} Before that, {obstacle}")


def _together(outcome: Outcome, earlier: Outcome | None) -> Outcome:
    """An incomplete outcome gains the sure rows of an earlier one. Its counts of possible rows remain bounds."""
    if earlier is None or outcome.status != "incomplete":
        return outcome
    tables = dict(outcome.tables)
    for query in outcome.possible:
        if len(earlier.tables[query]):
            rows = dict.fromkeys([*tables[query].rows(), *earlier.tables[query].rows()])
            tables[query] = MemoryTable(list(rows), tables[query].arity)
    return replace(outcome, tables=tables)
