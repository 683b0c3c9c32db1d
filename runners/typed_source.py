"""Sources that DuckDB reads, with their own column types, and among them the tables of its databases."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from weakref import WeakKeyDictionary

from ..frontend.diagnostics import WardlogError
from ..frontend.input_spec import InputSpec
from .columns import chosen_names, declared_arity, reordered
from .database import sql_text
from .tables import StoredTable, Table
from .typed_table import described, reading, store_keys
from .workspace import Workspace

_ONE_AT_A_TIME = Lock()
"""DuckDB attaches a file only once, and sources may be read side by side."""


class TypedSource(ABC):
    """It is read once for each workspace."""

    def __init__(self, origin: str, spec: InputSpec) -> None:
        self.origin, self.spec = origin, spec
        self._stored: WeakKeyDictionary[Workspace, tuple[str, int]] = WeakKeyDictionary()

    @abstractmethod
    def _column_names(self, workspace: Workspace) -> list[str]:
        """No row is read."""

    @abstractmethod
    def _store(self, arity: int, workspace: Workspace) -> tuple[str, int]:
        """Returns a query for the keys, and the number of rows."""

    def _names(self) -> list[str]:
        with Workspace() as workspace, reading(self.origin, self.spec):
            return self._column_names(workspace)

    def arity(self) -> int | None:
        return declared_arity(self.spec) or len(self._names())

    def argument_names(self, arity: int | None) -> list[str]:
        return chosen_names(self._names(), self.spec, arity, self.origin)

    def reorder(self, order: Sequence[int]) -> None:
        self.spec = reordered(self.spec, order)

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        if workspace not in self._stored:
            with reading(self.origin, self.spec):
                self._stored[workspace] = self._store(arity, workspace)
        query, length = self._stored[workspace]
        return StoredTable(workspace, query, arity, length).projected(columns)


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


def duckdb_tables(path: Path, spec: InputSpec) -> dict[str, tuple[str, str, int]]:
    """The schema, name and size of each table and view. Outside `main`, one is known as `schema.name`."""
    with Workspace() as workspace, reading(str(path), spec), _attached(path, workspace) as database:
        here = f"WHERE database_name = '{database}' AND NOT internal"
        tables = workspace.database.rows(
            f"SELECT schema_name, table_name, estimated_size FROM duckdb_tables() {here} "
            f"UNION ALL SELECT schema_name, view_name, NULL FROM duckdb_views() {here} ORDER BY ALL"
        )
    largest = max((rows or 0 for _, _, rows in tables), default=0)
    return {
        name if schema == "main" else f"{schema}.{name}": (schema, name, largest if rows is None else rows)
        for schema, name, rows in tables
    }
