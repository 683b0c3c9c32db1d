"""A program with its data and its queries: what the API and the command line both act on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from .crosscheck import Crosscheck, crosscheck
from .engines import installed_engines
from .frontend.diagnostics import DataError, Diagnostic, WardlogError
from .frontend.input_spec import InputSpec
from .frontend.model import Program
from .input_files import data_files, rule_files
from .options import Limits, Options, usage_error
from .planner import Context, Observer
from .publishing import OutFolder
from .questions import chosen_queries, undefined_predicates
from .result import Outcome, Result, SparkResult, column_names
from .runners.answers import python_rows
from .runners.dataset import Data, Facts, gather
from .runners.python_rows import is_from_spark
from .runners.workspace import Workspace
from .stages import evaluate


class Job:
    def __init__(
        self,
        program: Program,
        data: Data,
        facts: Facts,
        queries: Sequence[str],
        observer: Observer | None = None,
        csv_options: InputSpec | None = None,
    ) -> None:
        self.program = program
        self.data = gather(program, data, facts, csv_options)
        self.queries = chosen_queries(program, self.data, queries)
        self.warnings = (*program.warnings, *self.data.warnings(), *undefined_predicates(program, self.data))
        self.input_files = [*rule_files(program), *data_files(chain(*self.data.sources.values()))]
        self._observer = observer or Observer()
        self._sessions = [given.sparkSession for given in _spark_frames(facts)]

    def out_folder(self, out: Path | None, other_inputs: Iterable[Path] = ()) -> OutFolder | None:
        return None if out is None else OutFolder(out, [*self.input_files, *other_inputs])

    def _workspace(self, options: Options, limits: Limits) -> Workspace:
        if options.engine != "spark" and not self._sessions:
            return Workspace(*limits)
        from .runners.spark.workspace import SparkWorkspace

        if self._sessions and isinstance(options.spark, str):
            raise usage_error(
                "a Spark DataFrame is read in its own session, so a master URL cannot be given too"
            )
        spark = self._sessions[0] if options.spark is None and self._sessions else options.spark
        return SparkWorkspace(spark, self._estimated_facts, *limits)

    def _estimated_facts(self) -> int:
        count = 0
        for predicate in self.data.sources:
            with suppress(WardlogError):  # It is reported if a query needs the file.
                count += self.data.estimated_rows(predicate)
        return count

    @contextmanager
    def context(self, options: Options, limits: Limits) -> Iterator[Context]:
        has_spark = options.spark is not None or self._sessions
        if has_spark and options.engine == "auto" and not options.compile_souffle:
            options = replace(options, engine="spark")
        try:
            with self._workspace(options, limits) as workspace:
                yield Context(options, workspace, self._observer)
        except BrokenPipeError:
            raise
        except OSError as error:
            hint = "a run keeps its working files in the folder that TMPDIR names"
            raise DataError(Diagnostic("system-error", str(error), None, hint)) from None

    @contextmanager
    def outcome(self, options: Options, limits: Limits) -> Iterator[tuple[Outcome, Workspace]]:
        """The rows can be read until the block ends."""
        with self.context(options, limits) as context:
            outcome = evaluate(self.program, self.queries, self.data, context)
            context.workspace.lift_time_limit()
            yield outcome, context.workspace

    def result(self, options: Options, limits: Limits) -> Result:
        with self.outcome(options, limits) as (outcome, workspace):
            answers = {query: python_rows(table, workspace) for query, table in outcome.tables.items()}
            return Result(answers=answers, **self._verdict(outcome))

    def spark_result(self, options: Options, limits: Limits) -> SparkResult:
        from .runners.spark.data_frames import data_frame

        with self.outcome(options, limits) as (outcome, workspace):
            verdict = self._verdict(outcome)
            answers = {
                query: data_frame(table, query, verdict["columns"][query], workspace)
                for query, table in outcome.tables.items()
            }
            return SparkResult(answers=answers, **verdict)

    def _verdict(self, outcome: Outcome) -> dict[str, Any]:
        tables = outcome.tables.items()
        return {
            "status": outcome.status,
            "columns": {query: column_names(self.program, query, table.arity) for query, table in tables},
            "reason": outcome.reason,
            "possible": outcome.possible,
            "violations": outcome.violations,
            "warnings": self.warnings,
            "engine": outcome.engine,
            "strategy": outcome.strategy,
        }

    def export(self, target: str, out: Path | None, options: Options) -> str:
        from .exporting import export

        with self.context(options, Limits()) as context:
            return export(self.program, self.queries, self.data, target, self.out_folder(out), context)

    def crosscheck(self, engines: Sequence[str], options: Options, limits: Limits) -> Crosscheck:
        skipped = [] if engines or "souffle" in installed_engines() else ["Soufflé is not installed"]

        def run(engine: str, strategy: str) -> Result:
            spark = options.spark if engine == "spark" else None
            return self.result(replace(options, engine=engine, strategy=strategy, spark=spark), limits)

        chosen = [*(engines or installed_engines()), *([] if options.spark is None else ["spark"])]
        if set(chosen) == {"spark"}:  # Alone, it would be checked against nothing else.
            chosen = [*installed_engines(), "spark"]
        return crosscheck(run, list(dict.fromkeys(chosen)), skipped)


def _spark_frames(facts: Facts) -> list[Any]:
    return [given for given in facts.values() if is_from_spark(given, "DataFrame")]
