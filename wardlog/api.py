"""The Python API."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import UnionType
from typing import TypeAlias

from .crosscheck import Crosscheck
from .frontend import model
from .frontend.diagnostics import Diagnostic
from .input_files import RuleLoader
from .job import Job
from .options import Limits, Options, usage_error
from .proofs.explanation import DEFAULT_EFFORT, Explanation
from .report import Report
from .result import Result, SparkResult
from .runners.dataset import Data, Facts

PathLike: TypeAlias = str | os.PathLike[str]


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


class Program:
    """Checked rules. A program does not change, and can be run many times on different data.

    Make one with `from_text` or `from_files`. docs/python.md describes the arguments.
    """

    def __init__(self, _checked: model.Program) -> None:
        _require(_checked, model.Program, "a call of Program.from_text or Program.from_files")
        self._program = _checked

    @classmethod
    def from_text(cls, text: str, *, name: str = "<text>") -> Program:
        """`name` is shown in messages. Its extension chooses the language, and paths are relative to its folder."""
        _require(text, str, "the rules as text")
        _require(name, str, "a name")
        return cls(RuleLoader.load_text(text, name))

    @classmethod
    def from_files(cls, *paths: PathLike) -> Program:
        return cls(RuleLoader.load_files(map(_path, paths)))

    @property
    def queries(self) -> tuple[str, ...]:
        """The names of the queries and `@output` predicates."""
        return self._program.outputs

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return self._program.warnings

    def _job(self, data: Data, facts: Facts | None, queries: str | Iterable[str] | None) -> Job:
        _require(facts, Mapping | None, "facts as a mapping from predicate to rows")
        _many(facts)
        return Job(self._program, data, facts or {}, _many(queries))

    def check(self, *, data: Data = (), facts: Facts | None = None) -> Report:
        """Which classes the program is in. The data serves only to tell which predicates have none."""
        return Report(self._program, self._job(data, facts, None).warnings)

    def run(
        self,
        *,
        data: Data = (),
        facts: Facts | None = None,
        queries: str | Iterable[str] | None = None,
        engine: str = "auto",
        strategy: str = "auto",
        max_depth: int | None = None,
        nulls: bool = False,
        timeout: float | None = None,
        memory: int | str | None = None,
        threads: int | None = None,
        compile_souffle: bool = False,
        disable: str | Iterable[str] = (),
        spark: object = None,
    ) -> Result:
        """Answers the queries. Look at the result's `status` before you take its rows for all there are."""
        options = Options(engine, strategy, max_depth, nulls, _many(disable), compile_souffle, spark)
        return self._job(data, facts, queries).result(options, Limits.checked(timeout, memory, threads))

    def run_spark(
        self,
        spark: object,
        *,
        data: Data = (),
        facts: Facts | None = None,
        queries: str | Iterable[str] | None = None,
        strategy: str = "auto",
        max_depth: int | None = None,
        nulls: bool = False,
        timeout: float | None = None,
        disable: str | Iterable[str] = (),
    ) -> SparkResult:
        """As `run`, in a SparkSession. Each answer is a DataFrame, and no row is collected. See docs/spark.md."""
        if spark is None or isinstance(spark, str):
            raise usage_error("run_spark takes a SparkSession, in which its DataFrames outlast the run")
        options = Options("spark", strategy, max_depth, nulls, _many(disable), spark=spark)
        return self._job(data, facts, queries).spark_result(options, Limits.checked(timeout, None, None))

    def explain(
        self,
        fact: str | tuple[str, Iterable[object]] | None = None,
        *,
        data: Data = (),
        facts: Facts | None = None,
        engine: str = "auto",
        max_depth: int | None = None,
        effort: int = DEFAULT_EFFORT,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> Explanation:
        """A proof of `"q(ann)"` or `("q", row)`, or without a fact of the inconsistency. See docs/explain.md."""
        from .proofs.explain import explain

        options, limits = Options(engine=engine, max_depth=max_depth), Limits.checked(timeout, memory, None)
        return explain(self._job(data, facts, None), fact, options, limits, effort)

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
    ) -> str:
        """Returns the source for `clingo`, `souffle` or `sql`. With `out`, writes a folder that the engine runs."""
        options = Options(strategy=strategy, max_depth=max_depth, disable=_many(disable))
        return self._job(data, facts, queries).export(target, None if out is None else _path(out), options)

    def crosscheck(
        self,
        *,
        data: Data = (),
        facts: Facts | None = None,
        queries: str | Iterable[str] | None = None,
        engines: str | Iterable[str] | None = None,
        max_depth: int | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
        spark: object = None,
    ) -> Crosscheck:
        """Runs each installed engine with each strategy that applies. The limits hold for each run."""
        limits = Limits.checked(timeout, memory, None)
        return self._job(data, facts, queries).crosscheck(
            _many(engines), Options(max_depth=max_depth, spark=spark), limits
        )
