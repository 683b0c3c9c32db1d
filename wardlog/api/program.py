"""Rules in the Python API."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import UnionType
from typing import Unpack

from wardlog.frontend import model
from wardlog.frontend.diagnostics import Diagnostic, usage_error
from wardlog.frontend.load import load_files, load_text
from wardlog.planning.compile_cache import CompileCache
from wardlog.planning.job import Job
from wardlog.planning.options import Options, checked_limits
from wardlog.proofs.explanation import DEFAULT_EFFORT, Explanation
from wardlog.runners.sources.dataset import Data, Facts, PathLike

from .crosscheck import Crosscheck, crosscheck
from .report import Report, report_on
from .results import Result, SparkResult, result_of, spark_result_of
from .table_options import TableOptions, table_defaults


def _many(given: str | Iterable[str] | None) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else () if given is None else given
    _require(names, Iterable, "a name or a list of names")
    names = tuple(names)
    for name in names:
        _require(name, str, "a name")
    return names


def _require(given: object, kind: type | UnionType, wanted: str) -> None:
    if not isinstance(given, kind):
        raise usage_error(f"expected {wanted}, not {type(given).__name__}")


def _path(given: PathLike) -> Path:
    _require(given, str | os.PathLike, "a path")
    return Path(given)


def _parameters(given: Mapping[str, str] | None) -> dict[str, str]:
    _require(given, Mapping | None, "parameters as a mapping from name to text")
    _many(given)
    for value in (given or {}).values():
        _require(value, str, "a parameter's value as text")
    return dict(given or {})


class Program:
    """Checked rules. A program does not change, and can be run many times on different data.

    Make one with `from_text` or `from_files`. docs/python.md describes the arguments.
    """

    def __init__(self, _checked: model.Program) -> None:
        _require(_checked, model.Program, "a call of Program.from_text or Program.from_files")
        self._program, self._cache = _checked, CompileCache()

    @classmethod
    def from_text(
        cls, text: str, *, name: str = "<text>", parameters: Mapping[str, str] | None = None
    ) -> Program:
        """`name` is shown in messages. Its extension chooses the language, and paths are relative to its folder."""
        _require(text, str, "the rules as text")
        _require(name, str, "a name")
        return cls(load_text(text, name, _parameters(parameters)))

    @classmethod
    def from_files(cls, *paths: PathLike, parameters: Mapping[str, str] | None = None) -> Program:
        return cls(load_files(map(_path, paths), _parameters(parameters)))

    @property
    def queries(self) -> tuple[str, ...]:
        """The names of the queries and `@output` predicates."""
        return self._program.outputs

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return self._program.warnings

    def _job(
        self, data: Data, facts: Facts | None, queries: str | Iterable[str] | None, tables: TableOptions
    ) -> Job:
        _require(facts, Mapping | None, "facts as a mapping from predicate to rows")
        _many(facts)
        defaults = table_defaults(tables)
        return Job(self._program, data, facts or {}, _many(queries), csv_options=defaults, cache=self._cache)

    def check(self, *, data: Data = (), facts: Facts | None = None, **tables: Unpack[TableOptions]) -> Report:
        """Which classes the program is in, and what its data holds."""
        return report_on(self._job(data, facts, None, tables))

    def run(
        self,
        *,
        data: Data = (),
        facts: Facts | None = None,
        queries: str | Iterable[str] | None = None,
        engine: str = "auto",
        strategy: str = "auto",
        max_depth: int | None = None,
        max_steps: int | None = None,
        nulls: bool = False,
        timeout: float | None = None,
        memory: int | str | None = None,
        threads: int | None = None,
        compile_souffle: bool = False,
        disable: str | Iterable[str] = (),
        spark: object = None,
        **tables: Unpack[TableOptions],
    ) -> Result:
        """Answers the queries. Look at the result's `status` before you take its rows for all there are."""
        options = Options(
            engine, strategy, max_depth, nulls, _many(disable), compile_souffle, spark, max_steps
        )
        return result_of(
            self._job(data, facts, queries, tables), options, checked_limits(timeout, memory, threads)
        )

    def run_spark(
        self,
        spark: object,
        *,
        data: Data = (),
        facts: Facts | None = None,
        queries: str | Iterable[str] | None = None,
        strategy: str = "auto",
        max_depth: int | None = None,
        max_steps: int | None = None,
        nulls: bool = False,
        timeout: float | None = None,
        disable: str | Iterable[str] = (),
        **tables: Unpack[TableOptions],
    ) -> SparkResult:
        """As `run`, in a SparkSession. Each answer is a DataFrame, and no row is collected. See docs/spark.md."""
        if spark is None or isinstance(spark, str):
            raise usage_error("run_spark takes a SparkSession, in which its DataFrames outlast the run")
        options = Options(
            "spark", strategy, max_depth, nulls, _many(disable), cluster=spark, max_steps=max_steps
        )
        return spark_result_of(self._job(data, facts, queries, tables), options, checked_limits(timeout))

    def explain(
        self,
        fact: str | tuple[str, Iterable[object]] | None = None,
        *,
        data: Data = (),
        facts: Facts | None = None,
        engine: str = "auto",
        max_depth: int | None = None,
        max_steps: int | None = None,
        effort: int = DEFAULT_EFFORT,
        timeout: float | None = None,
        memory: int | str | None = None,
        **tables: Unpack[TableOptions],
    ) -> Explanation:
        """A proof of `"q(ann)"` or `("q", row)`, or why there is none; without a fact, of the inconsistency."""
        from wardlog.proofs.explain import explain

        options, limits = (
            Options(engine=engine, max_depth=max_depth, max_steps=max_steps),
            checked_limits(timeout, memory, None),
        )
        return explain(self._job(data, facts, None, tables), fact, options, limits, effort)

    def compile(
        self,
        target: str,
        *,
        out: PathLike | None = None,
        data: Data = (),
        facts: Facts | None = None,
        queries: str | Iterable[str] | None = None,
        strategy: str = "auto",
        max_depth: int | None = None,
        disable: str | Iterable[str] = (),
        **tables: Unpack[TableOptions],
    ) -> str:
        """Returns the source for `clingo`, `souffle`, `sql` or `wlog`. With `out`, writes a folder to run."""
        from wardlog.export.targets import export_job

        options = Options(strategy=strategy, max_depth=max_depth, disable=_many(disable))
        return export_job(
            self._job(data, facts, queries, tables), target, None if out is None else _path(out), options
        )

    def crosscheck(
        self,
        *,
        data: Data = (),
        facts: Facts | None = None,
        queries: str | Iterable[str] | None = None,
        engines: str | Iterable[str] | None = None,
        max_depth: int | None = None,
        max_steps: int | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
        spark: object = None,
        **tables: Unpack[TableOptions],
    ) -> Crosscheck:
        """Runs each installed engine with each strategy that applies. The limits hold for each run."""
        limits = checked_limits(timeout, memory, None)
        return crosscheck(
            self._job(data, facts, queries, tables),
            _many(engines),
            Options(max_depth=max_depth, cluster=spark, max_steps=max_steps),
            limits,
        )


def rules_of(program: Program | None) -> model.Program:
    """For the other parts of the API."""
    if not isinstance(program, Program | None):
        raise usage_error("rules takes a wardlog.Program", "make one with Program.from_files or from_text")
    return program._program if program else model.Program()
