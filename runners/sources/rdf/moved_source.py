"""A source of triples that are moved into a named graph, or out of one into the default graph."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from wardlog.codegen.targets.sql.dialect import DUCKDB
from wardlog.runners.sources.source import Source
from wardlog.runners.tables.table import MemoryTable, StoredTable, Table
from wardlog.runners.workspace.workspace import Workspace


class MovedSource:
    def __init__(self, source: Source, *, out_of: str | None = None, into: str | None = None) -> None:
        self.original, self.out_of, self._into = source, out_of, into
        self.original_arity = 4 if out_of else 3

    def arity(self) -> int:
        return 4 if self._into else 3

    def estimated_rows(self) -> int:
        return self.original.estimated_rows()

    def query(self, original: str, literal: Callable[[str], str]) -> str:
        added = f", {literal(self._into)} AS c3" if self._into else ""
        chosen = f" WHERE c3 = {literal(self.out_of)}" if self.out_of else ""
        return f"SELECT c0, c1, c2{added} FROM ({original}){chosen}"

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        table = self.original.table(self.original_arity, range(self.original_arity), workspace)
        name = (self._into,) if self._into else ()
        if isinstance(table, MemoryTable):
            rows = [row[:3] + name for row in table.rows() if not self.out_of or row[3] == self.out_of]
            return MemoryTable(rows, arity).projected(columns)
        query = self.query(table.query(workspace), DUCKDB.text)
        return StoredTable(workspace, query, arity, len(table)).projected(columns)
