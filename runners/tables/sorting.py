"""Rows in an order that is the same on every engine."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from heapq import nsmallest
from operator import itemgetter

from wardlog.frontend.values.keys import MISSING_KEY, decode
from wardlog.frontend.values.order import print_order
from wardlog.frontend.values.types import Value
from wardlog.runners.workspace.workspace import Workspace

from .line_format import Order
from .table import BULK_ROWS, NumberedTable, RemoteTable, Row, Table, is_bulk


def sorted_rows(
    table: Table, workspace: Workspace, limit: int | None = None, order: Order = Order.PRINTED
) -> Sequence[Row]:
    if order is Order.AS_GIVEN:
        return table.rows()[:limit]
    if isinstance(table, RemoteTable) and len(table) >= BULK_ROWS:
        return table.least_rows(limit, by_key=order is Order.BY_KEY)
    if is_bulk(table):
        from .bulk_lines import sort_keys

        ending = f" LIMIT {limit}" if limit is not None and limit < len(table) else ""
        ordering = sort_keys(table, order, workspace)
        return workspace.database.rows(
            f"SELECT * FROM ({table.query(workspace)}) AS t ORDER BY {ordering}{ending}"
        )
    rows = table.rows()
    if order is Order.BY_KEY:
        return sorted(rows) if limit is None else nsmallest(limit, rows)
    keys = sorted({key for row in rows for key in row}, key=print_order)
    places = {key: place for place, key in enumerate(keys)}
    return sorted(rows, key=lambda row: [places[key] for key in row])[:limit]


def python_value(key: str) -> Value | None:
    return None if key == MISSING_KEY else decode(key)


def python_rows(table: Table, workspace: Workspace) -> list[tuple[Value | None, ...]]:
    if isinstance(table, NumberedTable):
        return _decoded_rows(table, workspace)
    rows = sorted_rows(table, workspace)
    value = cache(python_value)
    columns = [map(value, column) for column in zip(*rows, strict=True)]
    return list(zip(*columns, strict=True)) if table.arity else [()] * len(rows)


def _decoded_rows(table: NumberedTable, workspace: Workspace) -> list[tuple[Value | None, ...]]:
    database, columns = workspace.database, range(table.arity)
    used = " UNION ".join(map(table.used_entries, columns))
    values = {number: python_value(key) for key, number in database.rows(used)}
    rows = database.rows(f"SELECT * FROM {table.numbers} ORDER BY ALL")
    return list(zip(*(map(values.__getitem__, map(itemgetter(i), rows)) for i in columns), strict=True))
