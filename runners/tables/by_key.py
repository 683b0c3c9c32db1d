"""Finds and replaces the keys of a column, wherever the table is."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from wardlog.codegen.targets.sql.dialect import DUCKDB, Dialect
from wardlog.frontend.model import Computation
from wardlog.runners.workspace.workspace import Workspace

from .table import MemoryTable, RemoteTable, Row, StoredTable, Table

_MAX_CASES = 20


def dialect_of(table: Table) -> Dialect:
    return table.dialect if isinstance(table, RemoteTable) else DUCKDB


def selected(table: Table, values: Sequence[str], workspace: Workspace, ending: str = "") -> Table:
    """The SQL expressions `values`, of each row `t`."""
    columns = ", ".join(f"{value} AS c{index}" for index, value in enumerate(values))
    if isinstance(table, RemoteTable):
        return table.selection(f"SELECT {columns} FROM ({table.sql}) AS t {ending}", len(values))
    return StoredTable(
        workspace, f"SELECT {columns} FROM ({table.query(workspace)}) AS t {ending}", len(values), len(table)
    )


def match_sql(table: Table, column: int, pattern: str) -> str:
    function = "regexp_like" if isinstance(table, RemoteTable) else "regexp_matches"
    return f"{function}(t.c{column}, {dialect_of(table).text(f'^(?:{pattern})$')})"


def distinct_keys(table: Table, column: int, workspace: Workspace, pattern: str | None = None) -> set[str]:
    if isinstance(table, MemoryTable):
        keys = {row[column] for row in table.rows()}
        return set(filter(re.compile(pattern).fullmatch, keys)) if pattern else keys
    test = f"WHERE {match_sql(table, column, pattern)} " if pattern else ""
    return {key for (key,) in selected(table, [f"t.c{column}"], workspace, f"{test}GROUP BY 1").rows()}


def all_match(table: Table, column: int, pattern: str, workspace: Workspace) -> bool:
    if isinstance(table, MemoryTable):
        return all(map(re.compile(pattern).fullmatch, distinct_keys(table, column, workspace)))
    ending = f"WHERE NOT {match_sql(table, column, pattern)} LIMIT 1"
    return not selected(table, [f"t.c{column}"], workspace, ending).rows()


def changed_row(row: Row, changes: Sequence[Mapping[str, str]]) -> Row:
    return tuple([change.get(key, key) for key, change in zip(row, changes, strict=True)])


def _changed_rows(changes: Sequence[Mapping[str, str]], rows: Sequence[Row]) -> Iterator[Row]:
    return (changed_row(row, changes) for row in rows)


def with_changes(table: Table, changes: Sequence[Mapping[str, str]], workspace: Workspace) -> Table:
    """Takes, for each column, the new key of each that changes. Equal rows stay."""
    if not any(changes):
        return table
    if isinstance(table, RemoteTable) and max(map(len, changes)) > _MAX_CASES:
        apart = tuple(range(table.arity))
        computation = Computation("", "", partial(_changed_rows, changes), "", True, apart_by=apart)
        if (computed := table.computed(computation, table.arity)) is not None:
            return computed
        table = MemoryTable(table.rows(), table.arity)
    if isinstance(table, MemoryTable):
        return MemoryTable(list(_changed_rows(changes, table.rows())), table.arity)
    text, values, joins = dialect_of(table).text, [], []
    for index, change in enumerate(changes):
        if len(change) > _MAX_CASES:
            pairs = MemoryTable(list(change.items()), 2).query(workspace)
            joins.append(f"LEFT JOIN ({pairs}) AS m{index} ON m{index}.c0 = t.c{index}")
            values.append(f"coalesce(m{index}.c1, t.c{index})")
        else:
            cases = " ".join(f"WHEN {text(old)} THEN {text(new)}" for old, new in change.items())
            values.append(f"CASE t.c{index} {cases} ELSE t.c{index} END" if change else f"t.c{index}")
    changed = selected(table, values, workspace, " ".join(joins))
    return changed.stored() if joins and isinstance(changed, StoredTable) else changed
