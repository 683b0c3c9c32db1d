"""Runs a program on the engine that was asked for, or on the one that costs least."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeAlias

from wardlog.codegen.ruleset import RuleSet
from wardlog.runners.engines.protocol import Cost, Engine, GaveUp, Workload
from wardlog.runners.engines.registry import ENGINES
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Table

from .context import Context, fact_counts

Outputs: TypeAlias = Mapping[str, Table]


class EngineChoice:
    """Shape and size cannot foretell everything, so an engine may give up. What that shows holds for later runs."""

    def __init__(self, context: Context, *, many_rounds: bool = False) -> None:
        self._context = context
        self._learnt = Workload((), 0, context.workspace.memory, many_rounds=many_rounds)
        self.name = ""
        """The engine of the last run."""

    def run(
        self, ruleset: RuleSet, data: Dataset, attempt: Callable[[Engine, Workload | None], Outputs]
    ) -> Outputs:
        """`attempt` runs the rules on an engine, which may be on trial."""
        if engine := self._context.options.requested_engine:
            self._announce(engine, "it was asked for, or holds the data")
            return attempt(engine, None)
        facts = sum(fact_counts(ruleset, data).values())
        while True:
            workload = self._learnt._replace(rules=ruleset.rules, facts=facts)
            engine, cost = cheapest_engine(workload)
            self._announce(engine, f"{workload}; {cost.reason}")
            try:
                return attempt(engine, workload)
            except GaveUp as finding:
                self._learnt = finding.workload

    def _announce(self, engine: Engine, reason: str) -> None:
        if engine.name != self.name:
            self.name = engine.name
            self._context.observer.decision(f"engine {engine.name}: {reason}")


def cheapest_engine(workload: Workload) -> tuple[Engine, Cost]:
    offers = [
        (engine, cost)
        for engine in ENGINES.values()
        if (cost := engine.cost(workload)) and not engine.absence()
    ]
    return min(offers, key=lambda offer: offer[1].seconds)
