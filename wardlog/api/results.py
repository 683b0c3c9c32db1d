"""What a run returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from wardlog.formats import frames
from wardlog.formats.text import result_text
from wardlog.planning.job import Job
from wardlog.planning.options import Options
from wardlog.planning.outcome import Answers, Outcome, ValueRows, column_names
from wardlog.runners.tables.sorting import python_rows
from wardlog.runners.workspace.resources import Limits

from .frame_warnings import warn_the_caller


@dataclass(frozen=True, kw_only=True)
class SparkResult(Answers[Any]):
    """Each answer is a `pyspark.sql.DataFrame`, whose rows are in the executors."""


@dataclass(frozen=True, kw_only=True)
class Result(Answers[ValueRows]):
    """Each answer is a list of rows."""

    def to_pandas(self, query: str | None = None) -> Any:
        """A query's rows as a `pandas.DataFrame`. The name may be left out if there is one query.

        Each of the result's warnings, and the status `incomplete`, is issued as a `WardlogWarning`.
        """
        frame = frames.pandas_frame(self, query)
        warn_the_caller(self)
        return frame

    def to_polars(self, query: str | None = None) -> Any:
        """A query's rows as a `polars.DataFrame`."""
        frame = frames.polars_frame(self, query)
        warn_the_caller(self)
        return frame

    def to_arrow(self, query: str | None = None) -> Any:
        """A query's rows as a `pyarrow.Table`."""
        table = frames.arrow_table(self, query)
        warn_the_caller(self)
        return table

    def _repr_html_(self) -> str:

        from wardlog.formats.html import result_html  # Only a notebook needs `html`.

        return result_html(self)

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        """IPython's text. A notebook stores it beside the HTML, so it must not hold every row."""
        printer.text(result_text(self))


def _verdict(job: Job, outcome: Outcome) -> dict[str, Any]:
    tables = outcome.tables
    columns = {query: column_names(job.program, query, tables[query].arity) for query in tables}
    shared = ("status", "reason", "possible", "violations", "engine", "strategy")
    return {"columns": columns, "warnings": job.warnings, **{name: getattr(outcome, name) for name in shared}}


def result_of(job: Job, options: Options, limits: Limits) -> Result:
    with job.outcome(options, limits) as (outcome, workspace):
        answers = {query: python_rows(table, workspace) for query, table in outcome.tables.items()}
        return Result(answers=answers, **_verdict(job, outcome))


def spark_result_of(job: Job, options: Options, limits: Limits) -> SparkResult:
    from wardlog.runners.engines.spark.data_frames import data_frame

    with job.outcome(options, limits) as (outcome, workspace):
        verdict = _verdict(job, outcome)
        answers = {
            query: data_frame(table, query, verdict["columns"][query], workspace)
            for query, table in outcome.tables.items()
        }
        return SparkResult(answers=answers, **verdict)
