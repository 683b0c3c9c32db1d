"""SPARQL in the Python API. The compiler for it is imported when it is first used."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..api import Program
from ..options import Limits, Options, usage_error
from ..runners.dataset import Data, Facts, PathLike
from ..runners.tables import MemoryTable
from ..runners.workspace import Workspace
from .options import Reading
from .results import SparqlResult

if TYPE_CHECKING:
    from ..frontend.sparql.algebra import Query
    from .answer import Answer
    from .job import SparqlJob


def _job(
    data: Data, graphs: Mapping[str, Data] | None, rules: Program | None, facts: Facts | None
) -> SparqlJob:
    from .job import SparqlJob

    if not isinstance(rules, Program | None):
        raise usage_error("rules takes a wardlog.Program", "make one with Program.from_files or from_text")
    if not isinstance(graphs, Mapping | None):
        raise usage_error("graphs takes a mapping from each graph's IRI to its data")
    return SparqlJob(rules._program if rules else None, data, graphs or {}, facts or {})


def _parsed(query: PathLike) -> Query:
    from ..frontend.sparql.parser import load_query, parse_query

    if not isinstance(query, str | os.PathLike):
        raise usage_error(f"a query is text or a pathlib.Path, not a {type(query).__name__}")
    return parse_query(query) if isinstance(query, str) else load_query(Path(query))


def _reading(entailment: str, anonymous: bool, accept_dropped: bool) -> Reading:
    # A random prefix, since the blank nodes of one result may be the data of the next query.
    return Reading(entailment, anonymous, accept_dropped, blank_prefix=f"q{os.urandom(8).hex()}n")


def _result(job: SparqlJob, running: AbstractContextManager[tuple[Answer, Workspace]]) -> SparqlResult:
    with running as (answer, workspace):
        table = MemoryTable(answer.rows(workspace), answer.table.arity)
        outcome = replace(answer.outcome, tables={})
        return SparqlResult(replace(answer, table=table, ordered=True, outcome=outcome), job.warnings)


def sparql(
    query: PathLike,
    data: Data = (),
    *,
    graphs: Mapping[str, Data] | None = None,
    rules: Program | None = None,
    facts: Facts | None = None,
    entailment: str = "simple",
    anonymous: bool = False,
    accept_dropped: bool = False,
    engine: str = "auto",
    max_depth: int | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    spark: object = None,
) -> SparqlResult:
    """Answers one query, given as text or as a `pathlib.Path`. docs/sparql.md describes the arguments."""
    options, limits = Options(engine, max_depth=max_depth, spark=spark), Limits.checked(timeout, memory, None)
    parsed, job = _parsed(query), _job(data, graphs, rules, facts)
    return _result(job, job.answer(parsed, _reading(entailment, anonymous, accept_dropped), options, limits))


class Store:
    """Data that is read once, for many queries. Later changes to its files or graphs do not reach it."""

    def __init__(
        self,
        data: Data = (),
        *,
        graphs: Mapping[str, Data] | None = None,
        rules: Program | None = None,
        facts: Facts | None = None,
    ) -> None:
        from .keeping import Keeper

        self._keeper = Keeper()
        self._loaded: SparqlJob | None = _job(data, graphs, rules, facts)
        self._loaded.keep(self._keeper)

    @property
    def _job(self) -> SparqlJob:
        if self._loaded is None:
            raise usage_error("this store is closed")
        return self._loaded

    def query(
        self,
        query: PathLike,
        *,
        entailment: str = "simple",
        anonymous: bool = False,
        accept_dropped: bool = False,
        engine: str = "auto",
        max_depth: int | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
        spark: object = None,
    ) -> SparqlResult:
        options, limits = (
            Options(engine, max_depth=max_depth, spark=spark),
            Limits.checked(timeout, memory, None),
        )
        reading = _reading(entailment, anonymous, accept_dropped)
        return _result(self._job, self._job.answer(_parsed(query), reading, options, limits))

    def derive(
        self,
        predicate: str = "triple",
        *,
        engine: str = "auto",
        max_depth: int | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
        spark: object = None,
    ) -> SparqlResult:
        """The rows of a predicate with three arguments, as a graph in which nulls are blank nodes."""
        options, limits = (
            Options(engine, max_depth=max_depth, spark=spark),
            Limits.checked(timeout, memory, None),
        )
        return _result(self._job, self._job.derived_graph(predicate, options, limits))

    def compile(
        self,
        query: PathLike,
        target: str = "rules",
        *,
        out: PathLike | None = None,
        entailment: str = "simple",
        anonymous: bool = False,
        accept_dropped: bool = False,
    ) -> str:
        """The rules for a query, or source for an engine, as `Program.compile` gives them."""
        folder = None if out is None else Path(out)
        parsed, reading = _parsed(query), Reading(entailment, anonymous, accept_dropped)
        query_files = [] if isinstance(query, str) else [Path(query)]
        return self._job.export_query(parsed, reading, target, folder, Options(), query_files)

    def close(self) -> None:
        """Removes the store's temporary files now, and not when it is collected."""
        self._loaded = None
        self._keeper.close()

    def __enter__(self) -> Store:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
