"""Runs a program whose computations are inlined, in the narrowest integers that turn out to hold them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

from wardlog.codegen.lowering import Lowered, lower
from wardlog.codegen.numbers.abilities import Arithmetic, Inexpressible
from wardlog.codegen.numbers.columns import Columns
from wardlog.codegen.numbers.inline import inline_aggregates, inline_functions
from wardlog.codegen.numbers.integers import OVERFLOW
from wardlog.codegen.numbers.typed import sources_in, typed
from wardlog.codegen.numbers.values import ANY_VALUE, INTEGERS, Kind, Values
from wardlog.codegen.passes.state_goals import answer_predicate
from wardlog.codegen.problem import Problem
from wardlog.codegen.ruleset import Input, RuleSet
from wardlog.codegen.strategies import Strategy
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.analysis.strata import recursive_predicates
from wardlog.frontend.diagnostics import IntegerOverflow
from wardlog.frontend.model import Rule
from wardlog.runners.engines.protocol import Engine, LongRecursion, Workload
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.source import TableSource, read_source
from wardlog.runners.tables.table import Table
from wardlog.runners.tables.typed_columns import as_integers, as_keys, stored_for_survey, survey

from .context import Context, fact_counts

BASE_STEPS = 1_000_000
STEPS_PER_FACT = 20
ENGINE_SPEEDUP = 50
"""An engine gets this many times the steps that Python does."""


def default_steps(facts: int) -> int:
    return BASE_STEPS + STEPS_PER_FACT * facts


def inlined(problem: Problem, strategy: Strategy, context: Context) -> RuleSet:
    """The optimised rules, with the problem's computations in them."""
    asked = set(map(answer_predicate, problem.queries))
    ruleset = inline_functions(strategy.at_depth(0), problem.computations, asked)
    return inline_aggregates(context.optimised(ruleset), problem.computations, asked)


def require_inlinable(problem: Problem, strategy: Strategy) -> None:
    if reasons := {
        c.result: "may meet a missing value" if c.meets_missing else "is computed outside the engine"
        for c in problem.computations
        if c.needs_python
    }:
        raise Inexpressible(reasons)
    if strategy.name in ("skolem", "block"):
        reason = "stands beside invented values that are not folded away"
        raise Inexpressible(
            {computation.result: reason for computation in problem.computations}, for_strategy=True
        )


class TypedProgram:
    """Rules with inlined computations, and what their inputs hold."""

    def __init__(
        self, ruleset: RuleSet, data: Dataset, context: Context, *, for_export: bool = False
    ) -> None:
        """For an export, an input without data is taken to hold whole numbers wherever the rules calculate with it."""
        self._ruleset, self._data, self._context, self._for_export = ruleset, data, context, for_export
        self._columns = Columns(ruleset)
        self._tables: dict[str, Sequence[Table]] = {}
        self._values: dict[Position, Values] = {}

    def _survey(self, arithmetic: Arithmetic) -> None:
        workspace, computed_with = self._context.workspace, self._columns.computed_with()
        wanted = computed_with | (self._columns.in_recursion() if arithmetic.on_keys else set())
        assumed = self._columns.in_arithmetic() if self._for_export else set()
        for name, source in self._ruleset.inputs.items():
            positions = [(name, index) for index in range(len(source.columns)) if (name, index) in wanted]
            for position in set(positions) - self._values.keys():
                if self._for_export and source.predicate not in self._data.sources:
                    self._values[position] = (
                        INTEGERS if position in assumed else ANY_VALUE._replace(kinds=~Kind.QUOTIENT)
                    )
                    continue
                only_integers = position not in computed_with
                found = [
                    survey(table, position[1], workspace, only_integers=only_integers)
                    for table in self._stored(name, [index for _, index in positions])
                ]
                self._values[position] = reduce(Values.union, found, Values())

    def _stored(self, name: str, surveyed: Sequence[int]) -> Sequence[Table]:
        """A file is read once, however often its rows are looked at."""
        if name not in self._tables:
            workspace, (predicate, columns, width) = self._context.workspace, self._ruleset.inputs[name]
            tables = [
                read_source(source, width, columns, workspace)
                for source in self._data.sources.get(predicate, ())
            ]
            self._tables[name] = [stored_for_survey(table, surveyed, workspace) for table in tables]
        return self._tables[name]

    def lowered(
        self, arithmetic: Arithmetic | None, bits: int | None = None
    ) -> tuple[Lowered, Dataset, Sequence[Rule]]:
        """The program for an engine, its data, and the rules that may never end. Raises Inexpressible."""
        if arithmetic is None:
            raise self._refusal("is beyond this engine, which computes nothing")
        self._survey(arithmetic)
        bits, context = bits or arithmetic.widths[-1], self._context
        program = typed(self._ruleset, self._columns, self._values, arithmetic, bits)
        inputs, sources = dict(program.ruleset.inputs), dict(self._data.sources)
        for name in inputs.keys() & self._tables.keys():
            width = len(inputs[name].columns)
            scales = {
                index: program.scales[name, index]
                for index in range(width)
                if (name, index) in program.scales
            }
            inputs[name] = Input.whole(f"{name}#typed", width)
            sources[f"{name}#typed"] = [
                TableSource(as_integers(table, scales, bits, context.workspace))
                for table in self._tables[name]
            ]
        ruleset, data = replace(program.ruleset, inputs=inputs), Dataset(sources)
        counts = fact_counts(ruleset, data)
        steps = context.options.max_steps or ENGINE_SPEEDUP * default_steps(sum(counts.values()))
        lowered = lower(ruleset, counts, context.options.disabled, integers=program.scales)
        budgets = {rule.head[0].predicate: steps for rule in program.growing}
        return (
            replace(lowered, integer_bits=bits, scales=program.scales, keyed=program.keyed, budgets=budgets),
            data,
            program.growing,
        )

    def run(self, engine: Engine, trial: Workload | None) -> Mapping[str, Table]:
        """Raises Inexpressible."""
        arithmetic, workspace = engine.arithmetic, self._context.workspace
        obstacle = self._refusal("needs wider integers than the engine has")
        for bits in arithmetic.widths if arithmetic else (0,):
            try:
                lowered, data, growing = self.lowered(arithmetic, bits)
                if growing and not (arithmetic and arithmetic.has_budget):
                    raise Inexpressible(
                        dict.fromkeys(sources_in(growing), "stands in a recursion that may not end")
                    )
                self._context.observer.phase(
                    f"running {len(lowered.ruleset.rules):,} rules in {bits}-bit integers"
                )
                outputs = engine.run(lowered, data, workspace, trial)
            except Inexpressible as refusal:
                obstacle = refusal
                continue
            except IntegerOverflow:
                continue
            except LongRecursion:
                recursive = recursive_predicates(self._ruleset.rules)
                sources = sources_in(
                    rule for rule in self._ruleset.rules if rule.head[0].predicate in recursive
                )
                raise Inexpressible(
                    dict.fromkeys(sources, "stands in a recursion of very many rounds")
                ) from None
            if not len(outputs.get(OVERFLOW, ())):
                return {
                    name: as_keys(
                        outputs[name],
                        {i: s for i in range(arity) if (s := lowered.scales.get((name, i))) is not None},
                        bits,
                        workspace,
                    )
                    for name, arity in self._ruleset.outputs.items()
                }
        raise obstacle

    def _refusal(self, reason: str) -> Inexpressible:
        return Inexpressible(dict.fromkeys(sources_in(self._ruleset.rules), reason))
