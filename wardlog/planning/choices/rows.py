"""The solver's goals and flaws as rows, and those added to an engine's table."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from wardlog.runners.tables.table import MemoryTable, Row, StoredTable, Table
from wardlog.runners.workspace.workspace import Workspace

_TOKEN = re.compile(r'"[^"]*"|[()]')
"""No key has a quote."""


def rows_by_number(terms: Iterable[str]) -> dict[int, list[Row]]:
    """Takes terms such as `row(2,"a","b")`, with only keys after the number."""
    rows: dict[int, list[Row]] = {}
    for term in terms:
        start, *parts = term.split('"')
        rows.setdefault(int(start[start.index("(") + 1 : -1]), []).append(tuple(parts[::2]))
    return rows


def number_and_values(term: str) -> tuple[int, list[str | None]]:
    """For a term that may also hold nulls, each of which gives None."""
    inside = term[term.index("(") + 1 : -1]
    values: list[str | None] = []
    depth = 0
    for token in _TOKEN.findall(inside):
        if depth == 0:
            values.append(None if token == "(" else token[1:-1])
        depth += (token == "(") - (token == ")")
    return int(inside.partition(",")[0]), values


def with_rows(table: Table, rows: Sequence[Row], workspace: Workspace) -> Table:
    """The table has none of them."""
    if not rows:
        return table
    if not isinstance(table, StoredTable) or not table.arity:
        return MemoryTable([*table.rows(), *rows], table.arity)
    parts = (table, MemoryTable(rows, table.arity))
    query = " UNION ALL ".join(f"SELECT * FROM ({part.query(workspace)})" for part in parts)
    return StoredTable(workspace, query, table.arity, len(table) + len(rows))
