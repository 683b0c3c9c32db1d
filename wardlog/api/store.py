"""SPARQL in the Python API. Its compiler is imported when it is first used."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from wardlog.frontend.diagnostics import usage_error
from wardlog.planning.job import RDF_ARITIES, Job
from wardlog.planning.options import Options, Reading, checked_limits
from wardlog.runners.sources.dataset import Data, Facts, PathLike
from wardlog.runners.sources.snapshot import Snapshot
from wardlog.runners.tables.table import MemoryTable
from wardlog.runners.workspace.resources import Limits
from wardlog.runners.workspace.workspace import Workspace

from .program import Program, rules_of
from .sparql_result import SparqlResult
from .table_options import TableOptions, table_defaults

if TYPE_CHECKING:
    from wardlog.frontend.sparql.algebra import Query
    from wardlog.planning.sparql.answer import Answer


def _job(
    data: Data,
    graphs: Mapping[str, Data] | None,
    rules: Program | None,
    facts: Facts | None,
    tables: TableOptions,
) -> Job:
    if not isinstance(graphs, Mapping | None):
        raise usage_error("graphs takes a mapping from each graph's IRI to its data")
    return Job(rules_of(rules), data, facts or {}, graphs=graphs or {}, csv_options=table_defaults(tables))


def _parsed(query: PathLike) -> Query:
    from wardlog.frontend.sparql.read.parser import load_query, parse_query

    if not isinstance(query, str | os.PathLike):
        raise usage_error(f"a query is text or a pathlib.Path, not a {type(query).__name__}")
    return parse_query(query) if isinstance(query, str) else load_query(Path(query))


def _result(job: Job, running: AbstractContextManager[tuple[Answer, Workspace]]) -> SparqlResult:
    with running as (answer, workspace):
        table = MemoryTable(answer.rows(workspace), answer.table.arity)
        outcome = replace(answer.outcome, tables={})
        return SparqlResult(replace(answer, table=table, ordered=True, outcome=outcome), job.warnings)


def _answer(job: Job, query: Query, reading: Reading, options: Options, limits: Limits) -> SparqlResult:
    from wardlog.planning.sparql.query import answered

    # A random prefix, since the blank nodes of one result may be the data of the next query.
    reading = replace(reading, blank_prefix=f"q{os.urandom(8).hex()}n")
    return _result(job, answered(job, query, reading, options, limits))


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
    **tables: Unpack[TableOptions],
) -> SparqlResult:
    """Answers one query, given as text or as a `pathlib.Path`. docs/sparql.md describes the arguments."""
    options, limits = Options(engine, max_depth=max_depth, cluster=spark), checked_limits(timeout, memory)
    parsed, job = _parsed(query), _job(data, graphs, rules, facts, tables)
    return _answer(job, parsed, Reading(entailment, anonymous, accept_dropped), options, limits)


class Store:
    """Data that is read once, for many queries. Later changes to its files or graphs do not reach it."""

    def __init__(
        self,
        data: Data = (),
        *,
        graphs: Mapping[str, Data] | None = None,
        rules: Program | None = None,
        facts: Facts | None = None,
        **tables: Unpack[TableOptions],
    ) -> None:
        self._snapshot = Snapshot()
        self._loaded: Job | None = _job(data, graphs, rules, facts, tables)
        with self._job.context(Options(), Limits()) as context:
            self._job.inspect(context.workspace)
            self._job.data = self._snapshot.of(self._job.data, self._job.program.arities, context.workspace)
            self._job.graphs.data = self._job.data  # The original sources may hold a connection.
            keep = partial(self._snapshot.of_triples, workspace=context.workspace)
            if RDF_ARITIES.items() <= self._job.program.arities.items():
                self._job.graphs.read_imports(context.workspace, keep)
        self._job.instance = self._snapshot.instance

    @property
    def _job(self) -> Job:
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
        options, limits = Options(engine, max_depth=max_depth, cluster=spark), checked_limits(timeout, memory)
        reading = Reading(entailment, anonymous, accept_dropped)
        return _answer(self._job, _parsed(query), reading, options, limits)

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
        options, limits = Options(engine, max_depth=max_depth, cluster=spark), checked_limits(timeout, memory)
        from wardlog.planning.sparql.query import derived_graph

        return _result(self._job, derived_graph(self._job, predicate, options, limits))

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
        from wardlog.export.from_rdf import export_query

        parsed, reading = _parsed(query), Reading(entailment, anonymous, accept_dropped)
        inputs = [] if isinstance(query, str) else [Path(query)]
        folder = self._job.out_folder(None if out is None else Path(out), inputs)
        return export_query(self._job, parsed, reading, target, folder, Options())

    def close(self) -> None:
        """Removes the store's temporary files now, and not when it is collected."""
        self._loaded = None
        self._snapshot.close()

    def __enter__(self) -> Store:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
