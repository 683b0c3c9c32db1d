"""Rounds the quotients in an answer. Until then they are exact fractions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from wardlog.frontend.model import Computation
from wardlog.frontend.values.keys import QUOTIENT_PREFIX, printed_key
from wardlog.runners.workspace.workspace import Workspace

from .table import MemoryTable, RemoteTable, Row, StoredTable, Table, table_of_lines


def rounded_rows(rows: Sequence[Row]) -> Iterator[Row]:
    printed = cache(printed_key)
    return (tuple(map(printed, row)) for row in rows)


def rounded(table: Table, workspace: Workspace, *, distinct: bool = True) -> Table:
    """With `distinct`, rows that now look alike become one. Rows in memory keep their order."""
    if not _has_quotients(table, workspace):
        return table
    if isinstance(table, RemoteTable):
        rounding = Computation("", "", rounded_rows, "rounding", True, apart_by=tuple(range(table.arity)))
        if (remote := table.computed(rounding, table.arity)) is not None:
            query = f"SELECT DISTINCT * FROM ({remote.sql})"
            return remote.selection(query, table.arity) if distinct else remote
    found = rounded_rows(table.rows())
    rows = list(dict.fromkeys(found) if distinct else found)
    if isinstance(table, StoredTable):
        lines = "".join(["\t".join(row) + "\n" for row in rows])
        return table_of_lines(lines.encode(), table.arity, workspace)
    return MemoryTable(rows, table.arity)


def _has_quotients(table: Table, workspace: Workspace) -> bool:
    if isinstance(table, MemoryTable) or not table.arity or not len(table):
        return any(key.startswith(QUOTIENT_PREFIX) for row in table.rows() for key in row)
    starts = [f"left(c{index}, {len(QUOTIENT_PREFIX)})" for index in range(table.arity)]
    test = " OR ".join(f"{start} = '{QUOTIENT_PREFIX}'" for start in starts)
    if isinstance(table, RemoteTable):
        return len(table.selection(f"SELECT c0 FROM ({table.sql}) WHERE {test} LIMIT 1", 1)) > 0
    return bool(workspace.database.rows(f"SELECT 1 FROM ({table.query(workspace)}) WHERE {test} LIMIT 1"))
