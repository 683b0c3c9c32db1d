"""The tables and views of an SQLite database, which is opened for reading only."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import lru_cache, partial
from pathlib import Path

from wardlog.frontend.diagnostics import DataError, data_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.sources.cells import EMPTY, value_key
from wardlog.runners.sources.columns import MISSING_VALUE, NamedColumns, bad_value, chosen_columns
from wardlog.runners.sources.source import Opener
from wardlog.runners.tables.table import MemoryTable, Row, Table
from wardlog.runners.workspace.workspace import Workspace

_BATCH = 20_000
_STEPS_BETWEEN_CHECKS = 100_000


@contextmanager
def _opened(path: Path, spec: InputSpec) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path.absolute().as_uri() + "?mode=ro", uri=True)) as connection:
            yield connection
    except sqlite3.Error as error:
        message = f"cannot read {path}: {str(error)[:300]}"
        raise data_error("unreadable-file", message, spec.origin) from None


def open_tables(path: Path, spec: InputSpec) -> dict[str, Opener]:
    with _opened(path, spec) as connection:
        query = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') ORDER BY name"
        names = [name for (name,) in connection.execute(query) if not name.startswith("sqlite_")]
    return {name: partial(SqliteSource, path, table=name) for name in names}


class SqliteSource(NamedColumns):
    def __init__(self, path: Path, spec: InputSpec, table: str) -> None:
        super().__init__(f"the table {table} of {path}", spec)
        self.path, self._table = path, table
        self._name = '"' + table.replace('"', '""') + '"'
        self._rows: list[Row] | None = None

    def _names(self) -> list[str]:
        with _opened(self.path, self.spec) as connection:
            columns = connection.execute(f"SELECT * FROM {self._name} LIMIT 0").description
        return [column[0] for column in columns]

    def estimated_rows(self) -> int:
        with _opened(self.path, self.spec) as connection:
            kinds = connection.execute("SELECT type FROM sqlite_master WHERE name = ?", [self._table])
            if kinds.fetchone() != ("table",):  # To count a view is to run it.
                return self.path.stat().st_size // 100
            return int(connection.execute(f"SELECT count(*) FROM {self._name}").fetchone()[0])

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        if self._rows is None:
            try:
                with _opened(self.path, self.spec) as connection:
                    connection.set_progress_handler(workspace.checkpoint, _STEPS_BETWEEN_CHECKS)
                    self._rows = self._read(connection.execute(f"SELECT * FROM {self._name}"), arity)
            except DataError:
                workspace.checkpoint()  # SQLite reports a time limit as its own error.
                raise
        return MemoryTable(self._rows, arity).projected(columns)

    def _read(self, cursor: sqlite3.Cursor, arity: int) -> list[Row]:
        names = [column[0] for column in cursor.description]
        chosen = chosen_columns(names, self.spec, arity, self.origin)
        makers = {kind: lru_cache(1 << 17, typed=True)(partial(value_key, kind)) for _, kind in chosen}
        rows: list[Row] = []
        while batch := cursor.fetchmany(_BATCH):
            values, keys = list(zip(*batch, strict=True)), []
            for index, kind in chosen:
                try:
                    keys.append(list(map(makers[kind], values[index])))
                    if self.spec.missing == "error" and EMPTY in keys[-1]:
                        raise ValueError(MISSING_VALUE)
                except ValueError as error:
                    raise bad_value(self.origin, names[index], error, self.spec) from None
            rows += zip(*keys, strict=True) if keys else [()]
        return [row for row in rows if EMPTY not in row] if self.spec.missing == "skip" else rows
