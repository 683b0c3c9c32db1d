"""A query's answers as a Parquet file, with the names and types that `Result.to_arrow` gives."""

from __future__ import annotations

from collections.abc import Sequence
from shutil import copyfileobj
from typing import BinaryIO

from wardlog.frontend.diagnostics import Diagnostic
from wardlog.frontend.values.keys import MISSING_KEY, decode, encode
from wardlog.runners.tables.bulk_lines import sort_keys, spelled_column
from wardlog.runners.tables.key_sql import is_number_sql
from wardlog.runners.tables.line_format import LineFormat, Order
from wardlog.runners.tables.sorting import sorted_rows
from wardlog.runners.tables.table import MemoryTable, StoredTable, Table, is_bulk
from wardlog.runners.workspace.sql import sql_text
from wardlog.runners.workspace.workspace import Workspace

from .column_types import MAX_DECIMAL_DIGITS, ColumnType, column_type, plain_text
from .names import distinct_names, renamings

_PLAIN = LineFormat(lambda key: plain_text(decode(key)), "")
_MISSING, _TRUE, _FALSE = map(sql_text, (MISSING_KEY, encode(True), encode(False)))
_DIGITS_OF_ANY_FLOAT = 15


def write_parquet(
    table: Table, names: Sequence[str], status: str, stream: BinaryIO, workspace: Workspace
) -> list[Diagnostic]:
    """A Boolean query is one cell, and has one name. Returns warnings."""
    if not table.arity:
        table = MemoryTable([(encode(bool(len(table))),)], 1)
    stored, order = _stored_with_order(table, workspace)
    rows, written = stored.query(workspace), distinct_names({name: name for name in names})
    columns, joins = [], []
    for index, name in enumerate(written.values()):
        value, join = _value(stored, index, workspace)
        quoted = name.replace('"', '""')
        columns.append(f'CASE WHEN t.c{index} <> {_MISSING} THEN {value} END AS "{quoted}"')
        joins.append(join)
    path = workspace.new_path("parquet")
    query = f"SELECT {', '.join(columns)} FROM ({rows}) AS t {' '.join(joins)} ORDER BY {order}"
    options = f"FORMAT parquet, PRESERVE_ORDER true, KV_METADATA {{status: {sql_text(status)}}}"
    workspace.database.execute(f"COPY ({query}) TO {sql_text(str(path))} ({options})")
    with path.open("rb") as content:
        copyfileobj(content, stream, 1 << 20)
    path.unlink()
    return renamings(written, "the column", "the columns of a Parquet file differ in more than letter case")


def _stored_with_order(table: Table, workspace: Workspace) -> tuple[StoredTable, str]:
    """The rows in DuckDB, and what follows ORDER BY if they are called `t`."""
    if isinstance(table, StoredTable) and is_bulk(table):
        stored = table.stored()
        return stored, sort_keys(stored, Order.PRINTED, workspace)
    rows = [(*row, str(place)) for place, row in enumerate(sorted_rows(table, workspace))]
    query = MemoryTable(rows, table.arity + 1).query(workspace)
    return StoredTable(workspace, query, table.arity + 1, len(rows)).stored(), f"t.c{table.arity}::BIGINT"


def _value(table: StoredTable, index: int, workspace: Workspace) -> tuple[str, str]:
    """An expression for a key that is not missing, and the join that it needs."""
    key = f"t.c{index}"
    keys = f"(SELECT {key} AS k FROM ({table.query(workspace)}) AS t WHERE {key} <> {_MISSING})"
    kind, scale = _column_type(keys, workspace)
    if kind in ("string", "other"):
        return spelled_column(table, index, _PLAIN, workspace)
    if kind == "bool":
        return f"{key} = {_TRUE}", ""
    number_types = {
        "int64": "BIGINT",
        "float64": "DOUBLE",
        "decimal": f"DECIMAL({MAX_DECIMAL_DIGITS}, {scale})",
    }
    return f"CAST({key} AS {number_types[kind]})", ""


def _column_type(keys: str, workspace: Workspace) -> ColumnType:
    """DuckDB finds the few keys that decide the type, so that `column_type` need not see them all."""

    def type_of(query: str) -> ColumnType:
        return column_type(decode(key) for row in workspace.database.rows(query) for key in row if key)

    other = f"SELECT k FROM {keys} WHERE k NOT IN ({_TRUE}, {_FALSE}) AND NOT {is_number_sql('k')} LIMIT 1"
    if workspace.database.rows(other):
        return ColumnType("other")
    whole, fraction = "length(split_part(ltrim(k, '-'), '.', 1))", "length(split_part(k, '.', 2))"
    extremes = (
        f"SELECT arg_max(k, {whole}), arg_max(k, {fraction}), min(k) FILTER (TRY_CAST(k AS BIGINT) IS NULL), "
        f"min(k) FILTER (k LIKE '^%'), min(k) FILTER (k NOT LIKE '^%') FROM {keys}"
    )
    if (found := type_of(extremes)).kind != "float64":
        return found
    long = f"SELECT k FROM {keys} WHERE length(replace(k, '.', '')) > {_DIGITS_OF_ANY_FLOAT}"
    return type_of(f"{long} UNION SELECT unnest([*COLUMNS(*)]) FROM ({extremes})")
