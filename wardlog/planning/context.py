"""What an evaluation needs besides the program and its data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from wardlog.codegen.lowering import Lowered, lower
from wardlog.codegen.problem import Problem
from wardlog.codegen.strategies import Strategy, choose_strategy
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.workspace.workspace import Workspace

from .options import Options


@dataclass(frozen=True)
class Observer:
    phase: Callable[[str], None] = lambda phase: None
    decision: Callable[[str], None] = lambda decision: None


@dataclass(frozen=True)
class Context:
    options: Options
    workspace: Workspace
    observer: Observer = field(default_factory=Observer)

    def strategy_for(self, problem: Problem) -> Strategy:
        self.observer.phase("compiling")
        projecting = "project-columns" not in self.options.disabled
        strategy = choose_strategy(problem, self.options.strategy, projecting, self.workspace.checkpoint)
        self.observer.decision(f"strategy {strategy.name}: {strategy.reason}")
        return strategy

    def lowered(self, problem: Problem, strategy: Strategy, depth: int, data: Dataset) -> Lowered:
        ruleset = strategy.at_depth(depth)
        predicates = {source.predicate for source in ruleset.inputs.values()}
        counts = {name: data.estimated_rows(name) for name in predicates if name in data.sources}
        shows_nulls = strategy.name == "skolem" and (problem.nulls or bool(problem.merges))
        return lower(
            ruleset, counts, self.options.disabled, self.workspace.checkpoint, shows_nulls=shows_nulls
        )
