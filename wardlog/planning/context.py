"""What an evaluation needs besides the program and its data."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial

from wardlog.codegen.block.vocabulary import OPEN, Blocking
from wardlog.codegen.lowering import Lowered, lower, optimised
from wardlog.codegen.problem import Problem
from wardlog.codegen.ruleset import RuleSet
from wardlog.codegen.strategies import Strategy, choose_strategy
from wardlog.frontend.diagnostics import Diagnostic
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.workspace.workspace import Workspace

from .compile_cache import CompileCache, Compiled
from .options import Options

_LENGTHENING_PASSES = ("inline-rules", "magic-sets")
"""Blocking plans its joins two tables at a time, which these would undo."""


@dataclass(frozen=True)
class Observer:
    phase: Callable[[str], None] = lambda phase: None
    decision: Callable[[str], None] = lambda decision: None
    warning: Callable[[Diagnostic], None] = lambda warning: None
    """For one that is found once the run has begun."""


@dataclass(frozen=True)
class Context:
    options: Options
    workspace: Workspace
    observer: Observer = field(default_factory=Observer)
    cache: CompileCache | None = None

    def _cached(self, ruleset: RuleSet, settings: Hashable, compile: Callable[[], Compiled]) -> Compiled:
        return self.cache.get(ruleset, settings, compile) if self.cache else compile()

    def strategy_for(self, problem: Problem) -> Strategy:
        self.observer.phase("compiling")
        projecting = "project-columns" not in self.options.disabled
        wanted, checkpoint = self.options.strategy, self.workspace.checkpoint
        strategy = self._cached(
            problem.ruleset,
            (wanted, projecting, problem.nulls, tuple(problem.merges.items())),
            lambda: choose_strategy(problem, wanted, projecting, checkpoint),
        )
        self.observer.decision(f"strategy {strategy.name}: {strategy.reason}")
        return strategy

    def blocking(self, problem: Problem, strategy: Strategy) -> Blocking:
        """Takes a strategy that has one. Raises OverBudget."""
        assert strategy.blocking is not None
        settings = ("blocking", "project-columns" in self.options.disabled)
        return self._cached(problem.ruleset, settings, partial(strategy.blocking, self.workspace.checkpoint))

    def optimised(self, ruleset: RuleSet) -> RuleSet:
        disabled = frozenset(self.options.disabled)
        return self._cached(
            ruleset, disabled, lambda: optimised(ruleset, disabled, self.workspace.checkpoint)
        )

    def lowered(self, problem: Problem, strategy: Strategy, ruleset: RuleSet, data: Dataset) -> Lowered:
        """Takes rules that the strategy made of a problem without computations."""
        if strategy.name == "block":
            return self.lowered_blocking(ruleset, data)
        ruleset = self.optimised(ruleset)
        shows_nulls = strategy.name == "skolem" and (problem.nulls or bool(problem.merges))
        return lower(ruleset, fact_counts(ruleset, data), self.options.disabled, shows_nulls=shows_nulls)

    def lowered_blocking(self, ruleset: RuleSet, data: Dataset) -> Lowered:
        options = replace(self.options, disable=(*self.options.disable, *_LENGTHENING_PASSES))
        ruleset = replace(self, options=options).optimised(ruleset)
        lowered = lower(ruleset, fact_counts(ruleset, data), options.disabled)
        return replace(lowered, null_columns=frozenset({(OPEN, 0)}))


def fact_counts(ruleset: RuleSet, data: Dataset) -> dict[str, int]:
    predicates = {source.predicate for source in ruleset.inputs.values()}
    return {name: data.estimated_rows(name) for name in predicates if name in data.sources}
