"""The DuckDB runner. Every run imports it to compare costs, so the SQL planner is imported only on use."""

from __future__ import annotations

import shutil
from codecs import BOM_UTF8
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.numbers.abilities import Arithmetic
from wardlog.codegen.passes.drop_output_copies import drop_output_copies
from wardlog.codegen.targets.sql.dialect import DUCKDB
from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError
from wardlog.runners.engines.dictionary import Dictionary, needs_dictionary
from wardlog.runners.engines.inputs import load_inputs, write_fact_files
from wardlog.runners.engines.protocol import Cost, Engine, GaveUp, Workload
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import SortedTable, StoredTable, Table, tab_separated, united
from wardlog.runners.workspace.workspace import Workspace

if TYPE_CHECKING:
    from wardlog.codegen.targets.sql.steps import SqlPlan
    from wardlog.runners.workspace.database import Database


_PATIENCE = 300
_ROWS_WORTH_A_STATEMENT = 200
_ROWS_WORTH_A_RESCAN = 50_000
_SCRIPT_LINE_BYTES = 250_000_000
"""The script's max_line_size. DuckDB may skip a longer line without a word."""


class DuckDB(Engine):
    name, target = "duckdb", "sql"
    arithmetic: Arithmetic | None = Arithmetic(
        (64, 128), wraps=False, on_keys=True, in_recursion=("min", "max", "sum"), has_budget=True
    )

    def cost(self, workload: Workload) -> Cost | None:
        if workload.many_rounds:
            return None
        return Cost(workload.statement_seconds, "many rows, given or derived, are quickest in SQL")

    def source(self, program: Lowered, notes: Sequence[str]) -> str:
        from wardlog.codegen.targets.sql.script import emit_sql

        return emit_sql(program, DUCKDB, notes).source

    def write_folder(
        self, program: Lowered, data: Dataset, folder: Path, notes: Sequence[str], workspace: Workspace
    ) -> None:
        from wardlog.codegen.targets.sql.script import emit_sql

        emitted = emit_sql(program, DUCKDB, notes)
        (folder / "program.sql").write_bytes(emitted.source.encode())
        write_fact_files(emitted, load_inputs(program, data, workspace), folder, tab_separated)
        for path in sorted((folder / "facts").iterdir()):
            _refuse_long_lines(path)
            _shield_leading_mark(path)

    def run(
        self, program: Lowered, data: Dataset, workspace: Workspace, trial: Workload | None = None
    ) -> Mapping[str, Table]:
        from wardlog.codegen.targets.sql.plan import plan_sql
        from wardlog.runners.engines.sql_driver import run_plan

        # No other engine keeps to a memory limit by spilling.
        backend = _Backend(workspace.database, None if workspace.memory else trial)
        ruleset, holders = drop_output_copies(program.ruleset)
        program = replace(program, ruleset=ruleset)
        inputs = load_inputs(program, data, workspace)
        dictionary = Dictionary(program, inputs, workspace) if needs_dictionary(program, inputs) else None
        if dictionary:
            program, inputs = dictionary.program, dictionary.inputs
        given = {name: united(tables, program.arities[name], workspace) for name, tables in inputs.items()}
        sets = [name for name, table in given.items() if table.is_set]
        plan = plan_sql(
            program,
            DUCKDB,
            prefix=workspace.unique("run") + "_",
            without_loops=program.many_rounds,
            sets=sets,
        )
        copied, views = _offer_inputs(program, plan, given, backend, workspace)
        plan = _with_selections_as_views(plan, views, backend)
        sizes = run_plan(plan, copied, backend, workspace, views, streaming=bool(program.scales))
        outputs: dict[str, Table] = {}
        for name, arity in program.ruleset.outputs.items():
            table = plan.tables[name]
            if dictionary:
                outputs[name] = dictionary.decoded(name, table, sizes[table])
            else:
                outputs[name] = StoredTable(workspace, f"SELECT * FROM {table}", arity, sizes[table])
        return {name: outputs[holder] for name, holder in holders.items()}


def _offer_inputs(
    program: Lowered, plan: SqlPlan, given: Mapping[str, StoredTable], backend: _Backend, workspace: Workspace
) -> tuple[dict[str, str], dict[str, int]]:
    """Makes a view of each input that is best read where it is. Returns the other queries, and the views' sizes."""
    from wardlog.codegen.targets.sql.plan import column_types
    from wardlog.codegen.targets.sql.rescans import rescanned_inputs

    rescanned = rescanned_inputs(program.ruleset)
    copied, views = {}, {}
    for name, rows in given.items():
        table, types = plan.tables[name], column_types(program, name, DUCKDB)
        columns = ", ".join(f"c{index}::{kind} AS c{index}" for index, kind in enumerate(types))
        query = f"SELECT {columns} FROM ({rows.query(workspace)})"
        is_converted = program.scales and any(program.integers(name))
        is_ready = (rows.is_stored or isinstance(rows, SortedTable)) and not is_converted
        if is_ready or (name in rescanned and len(rows) >= _ROWS_WORTH_A_RESCAN):
            backend.view(table, query)
            views[table] = len(rows)
        else:
            copied[table] = query
    return copied, views


def _with_selections_as_views(plan: SqlPlan, views: dict[str, int], backend: _Backend) -> SqlPlan:
    """Such an answer is only counted, so that LIMIT need not wait for a copy of all its rows."""
    from wardlog.codegen.targets.sql.steps import Define

    read = {table for task in plan.tasks for table in task.reads}
    tasks = []
    for task in plan.tasks:
        match task.steps:
            case [Define(table, query, is_selection=True)] if (
                task.reads <= views.keys() and table not in read
            ):
                backend.view(table, query)
                views[table] = backend.count(table)
            case _:
                tasks.append(task)
    return plan._replace(tasks=tasks)


def _refuse_long_lines(path: Path) -> None:
    if path.stat().st_size < _SCRIPT_LINE_BYTES:
        return
    with path.open("rb") as lines:
        if max(map(len, lines)) >= _SCRIPT_LINE_BYTES:
            message = (
                f"a fact of {path.stem} is too long: the SQL script reads {_SCRIPT_LINE_BYTES:,} bytes a line"
            )
            raise UnsupportedError(Diagnostic("unsupported-export", message, None, "`wardlog run` reads it"))


def _shield_leading_mark(path: Path) -> None:
    """DuckDB drops one U+FEFF from the start of a file, so a value that starts with it needs a second."""
    shielded = path.with_suffix(".shielded")
    with path.open("rb") as facts:
        if facts.read(len(BOM_UTF8)) != BOM_UTF8:
            return
        with shielded.open("wb") as stream:
            stream.write(2 * BOM_UTF8)
            shutil.copyfileobj(facts, stream)
    shielded.replace(path)


class _Backend:
    """On trial, it gives up once its statements have added too few rows to be worth their overhead."""

    def __init__(self, database: Database, trial: Workload | None) -> None:
        self._database, self._trial = database, trial
        self._patience: float = _PATIENCE + (len(trial.rules) if trial else 0)
        self._views: set[str] = set()

    def view(self, name: str, query: str) -> None:
        self._database.execute(f"CREATE VIEW {name} AS {query}")
        self._views.add(name)

    def count(self, table: str) -> int:
        return int(self._database.rows(f"SELECT count(*) FROM {table}")[0][0])

    def define(self, table: str, query: str) -> int:
        rows = self._database.execute(f"CREATE OR REPLACE TABLE {table} AS {query}")
        self._patience += rows / _ROWS_WORTH_A_STATEMENT - 1
        if self._trial and self._patience < 0:
            raise GaveUp(self._trial._replace(many_rounds=True))
        return rows

    def append(self, table: str, rows: str) -> int:
        return self._database.execute(f"INSERT INTO {table} SELECT * FROM {rows}")

    def drop(self, table: str) -> None:
        if table not in self._views:
            self._database.execute(f"DROP TABLE IF EXISTS {table}")
