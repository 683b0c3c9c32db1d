"""Writes a line for each row: in Python when they are few, and where the rows are when they are many."""

from __future__ import annotations

import os
from functools import cache, partial
from operator import itemgetter
from shutil import copyfileobj
from typing import BinaryIO

from wardlog.runners.workspace.workspace import Workspace

from .line_format import LineFormat, Order
from .sorting import sorted_rows
from .table import RemoteTable, Table, is_bulk


def write_lines(
    table: Table, layout: LineFormat, stream: BinaryIO, workspace: Workspace, order: Order = Order.PRINTED
) -> None:
    """Except on a cluster, every line is ready before the first byte is written."""
    if isinstance(table, RemoteTable) and order is not Order.AS_GIVEN:
        stream.write(layout.head.encode())
        table.write_lines(layout.line, stream, layout.drop_last, by_key=order is Order.BY_KEY)
    elif is_bulk(table) and order is not Order.AS_GIVEN:
        from .bulk_lines import lines_queries

        parts = {
            workspace.new_path("lines"): query for query in lines_queries(table, layout, order, workspace)
        }
        workspace.side_by_side(lambda path: workspace.database.write_columns(parts[path], path), list(parts))
        last = list(parts)[-1]
        os.truncate(last, last.stat().st_size - layout.drop_last)
        stream.write(layout.head.encode())
        for path in parts:
            with path.open("rb") as lines:
                copyfileobj(lines, stream, 1 << 20)
            path.unlink()
    else:
        rows = sorted_rows(table, workspace, order=order)
        columns = [map(cache(partial(layout.text, i)), map(itemgetter(i), rows)) for i in range(table.arity)]
        body = "".join(map(layout.joined, zip(*columns, strict=True) if columns else rows)).encode()
        stream.writelines([layout.head.encode(), body[: len(body) - layout.drop_last]])
    stream.write(layout.tail.encode())
