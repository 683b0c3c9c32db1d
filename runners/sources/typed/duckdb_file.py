"""The tables and views of a DuckDB database, which is opened for reading only."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from threading import Lock

from wardlog.frontend.diagnostics import WardlogError
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.sources.source import Opener
from wardlog.runners.workspace.sql import sql_text
from wardlog.runners.workspace.workspace import Workspace

from .relation import described, reading, store_keys
from .source import TypedSource

_ONE_AT_A_TIME = Lock()
"""DuckDB attaches a file only once, and sources may be read side by side."""


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def _attached(path: Path, workspace: Workspace) -> Iterator[str]:
    name, database = workspace.unique("attached"), workspace.database
    with _ONE_AT_A_TIME:
        database.execute(f"ATTACH {sql_text(str(path.absolute()))} AS {name} (TYPE duckdb, READ_ONLY)")
        try:
            yield name
        finally:
            with suppress(WardlogError):  # After a time limit, the end of the workspace lets go of it.
                database.execute(f"DETACH {name}")


class DuckDbSource(TypedSource):
    def __init__(self, path: Path, spec: InputSpec, schema: str, table: str, rows: int) -> None:
        super().__init__(f"the table {table} of {path}", spec)
        self.path, self._name, self._rows = path, f"{_quoted(schema)}.{_quoted(table)}", rows

    def estimated_rows(self) -> int:
        return self._rows

    def _column_names(self, workspace: Workspace) -> list[str]:
        with _attached(self.path, workspace) as database:
            return [name for name, _ in described(f"{database}.{self._name}", workspace)]

    def _store(self, arity: int, workspace: Workspace) -> tuple[str, int]:
        with _attached(self.path, workspace) as database:
            relation = f"{database}.{self._name}"
            columns = described(relation, workspace)
            return store_keys(relation, columns, self.origin, self.spec, arity, workspace, has_infinity=True)


def open_tables(path: Path, spec: InputSpec) -> dict[str, Opener]:
    """Outside the schema `main`, a table or view is known as `schema.name`."""
    with Workspace() as workspace, reading(str(path), spec), _attached(path, workspace) as database:
        here = f"WHERE database_name = '{database}' AND NOT internal"
        tables = workspace.database.rows(
            f"SELECT schema_name, table_name, estimated_size FROM duckdb_tables() {here} "
            f"UNION ALL SELECT schema_name, view_name, NULL FROM duckdb_views() {here} ORDER BY ALL"
        )
    largest = max((rows or 0 for _, _, rows in tables), default=0)
    return {
        name if schema == "main" else f"{schema}.{name}": partial(
            DuckDbSource, path, schema=schema, table=name, rows=largest if rows is None else rows
        )
        for schema, name, rows in tables
    }
