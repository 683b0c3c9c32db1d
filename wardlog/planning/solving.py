"""Takes the cheapest sure way to the answers: one run, shallow Skolem terms, blocking, and last of all deepening."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from wardlog.codegen.budget import OverBudget
from wardlog.codegen.problem import Problem, state_problem
from wardlog.codegen.strategies import Strategy
from wardlog.frontend.diagnostics import Diagnostic, LimitError, UnsupportedError
from wardlog.frontend.model import Program
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import MemoryTable, Table

from .context import Context, fact_counts
from .deepening import DeepeningRun
from .outcome import Outcome
from .witnesses import find_witnesses

_GLANCE_SECONDS, _SECONDS_PER_FACT, _SECONDS_PER_RULE = 0.5, 2e-5, 0.005
"""Most chases that end are shallow, and are quicker to run than to block. This is the time to find that out."""


def solve(program: Program, queries: Mapping[str, int], data: Dataset, context: Context) -> Outcome:
    """The engine does each computation whose result is not in the data. Raises Inexpressible if it cannot."""
    problem = state_problem(program, queries, data.sources, context.options.nulls)
    outcome, depth = _decide(problem, data, context)
    if not outcome.broken:
        return outcome
    context.observer.phase("finding the values that break a constraint")
    strategy = "block" if outcome.strategy == "block" else context.options.strategy
    options = replace(context.options, nulls=False, max_depth=depth, strategy=strategy)

    def ask(question: Program, witnesses: Mapping[str, int]) -> Mapping[str, Table]:
        asked = state_problem(question, witnesses, data.sources, nulls=False)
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
    except (OverBudget, LimitError) as error:
        obstacle = (
            f"Cannot block: {error if isinstance(error, OverBudget) else error.diagnostics[0].message}."
        )
    context.observer.decision(f"strategy skolem: {obstacle}")
    try:
        last = _together(deepening.deepen(), best)
    except LimitError:
        if best is None:
            raise
        return replace(best, reason=obstacle)
    return replace(last, reason=f"{last.reason} {obstacle}") if last.status == "incomplete" else last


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
