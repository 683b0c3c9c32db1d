"""The DuckDB runner."""

from __future__ import annotations

import shutil
from codecs import BOM_UTF8
from collections.abc import Mapping, Sequence
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING

from ..codegen.lowering import Lowered
from ..codegen.sql.dialect import DUCKDB
from ..codegen.sql.plan import column_types, emit_sql, plan_sql
from ..frontend.diagnostics import Diagnostic, UnsupportedError
from .dataset import Dataset
from .dictionary import Dictionary, pays_to_number
from .inputs import load_inputs, write_fact_files
from .sql_driver import run_plan
from .tables import MemoryTable, StoredTable, Table, tab_separated
from .workspace import Workspace

if TYPE_CHECKING:
    from .database import Database


_PATIENCE = 300
_ROWS_WORTH_A_STATEMENT = 200
_SCRIPT_LINE_BYTES = 250_000_000
"""The script's max_line_size. DuckDB may skip a longer line without a word."""


class TooManyRounds(Exception):
    """A loop is adding so few rows with each statement that another engine would be quicker."""


class DuckDB:
    name = "duckdb"

    def __init__(self, *, impatient: bool = False) -> None:
        """If `impatient`, `run` may raise TooManyRounds."""
        self._impatient = impatient

    def source(self, program: Lowered, notes: Sequence[str]) -> str:
        return emit_sql(program, DUCKDB, notes).source

    def write_folder(
        self, program: Lowered, data: Dataset, folder: Path, notes: Sequence[str], workspace: Workspace
    ) -> None:
        emitted = emit_sql(program, DUCKDB, notes)
        (folder / "program.sql").write_bytes(emitted.source.encode())
        write_fact_files(emitted, program, data, folder, workspace, tab_separated)
        for path in sorted((folder / "facts").iterdir()):
            _refuse_long_lines(path)
            _shield_leading_mark(path)

    def run(self, program: Lowered, data: Dataset, workspace: Workspace) -> Mapping[str, Table]:
        prefix = workspace.unique("run") + "_"
        plan = plan_sql(program, DUCKDB, prefix=prefix)
        inputs = {}
        for name, tables in load_inputs(program, data, workspace).items():
            parts = [table.query(workspace) for table in tables or [MemoryTable([], program.arities[name])]]
            types = column_types(program, name, DUCKDB)
            columns = ", ".join(f"c{index}::{kind} AS c{index}" for index, kind in enumerate(types))
            inputs[name] = f"SELECT {columns} FROM (({') UNION ALL ('.join(parts)}))"
        dictionary = Dictionary(program, inputs, workspace) if pays_to_number(program) else None
        if dictionary:
            plan = plan_sql(program, dictionary.dialect, prefix=prefix)
            inputs = dictionary.inputs
        backend = _Backend(
            workspace.database, _PATIENCE + len(program.ruleset.rules) if self._impatient else inf
        )
        sizes = run_plan(
            plan, {plan.tables[name]: query for name, query in inputs.items()}, backend, workspace
        )
        outputs = {}
        for name, arity in program.ruleset.outputs.items():
            table = plan.tables[name]
            if dictionary and arity:
                backend.define(table, dictionary.decoded(table, arity))
            outputs[name] = StoredTable(workspace, f"SELECT * FROM {table}", arity, sizes[table])
        return outputs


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
    def __init__(self, database: Database, patience: float) -> None:
        self._database, self._patience = database, patience

    def define(self, table: str, query: str) -> int:
        rows = self._database.execute(f"CREATE OR REPLACE TABLE {table} AS {query}")
        self._patience += rows / _ROWS_WORTH_A_STATEMENT - 1
        if self._patience < 0:
            raise TooManyRounds
        return rows

    def append(self, table: str, rows: str) -> None:
        self._database.execute(f"INSERT INTO {table} SELECT * FROM {rows}")

    def drop(self, table: str) -> None:
        self._database.execute(f"DROP TABLE IF EXISTS {table}")
