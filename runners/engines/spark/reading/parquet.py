"""Reads Parquet in the executors. The driver reads the footers, so that each column means what it does elsewhere."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from wardlog.runners.engines.spark.cluster.cluster import SparkFailure
from wardlog.runners.engines.spark.cluster.storage import Storage
from wardlog.runners.engines.spark.dialect import spark_text
from wardlog.runners.engines.spark.tables.table import SparkTable
from wardlog.runners.sources.columns import chosen_columns
from wardlog.runners.sources.typed.parquet import Layout, ParquetSource
from wardlog.runners.sources.typed.parquet_partitions import Partition
from wardlog.runners.sources.typed.relation import INT96, reading
from wardlog.runners.workspace.workspace import Workspace

from .files import hadoop_path, reads_exactly
from .typed import Column, typed_keys

_AGREEING = {
    "U?(?:TINY|SMALL|BIG)INT|U?INTEGER": r"tinyint|smallint|int|bigint|decimal\(20,0\)",
    "DECIMAL.*": "decimal.*",
    "VARCHAR|JSON": "string.*",
    "FLOAT": "float",
    "DOUBLE": "double",
    "BOOLEAN": "boolean",
    "DATE": "date",
    f"TIMESTAMP(?:_MS)?|{INT96}": "timestamp_ntz",
    "TIMESTAMP WITH TIME ZONE": "timestamp",
}
"""For DuckDB's types, those of Spark in which the values are the same."""


def read_parquet(storage: Storage, source: ParquetSource, arity: int) -> SparkTable | None:
    """None if the driver must take it: Spark lacks a type, would change a value, or cannot open the files."""
    with Workspace() as workspace, reading(source.origin, source.spec):
        layout = source.layout(workspace)
        chosen = chosen_columns(layout.names, source.spec, arity, source.origin)
        if any(_loses_nanoseconds(layout, index, workspace) for index, _ in chosen):
            return None
    # Spark decodes each escaped byte of a folder's name as a character of its own.
    if any(re.search("(?i)%[89a-f][0-9a-f]", str(part.relative_to(source.path))) for part in source.parts):
        return None
    if len({name.casefold() for name in layout.names}) < len(layout.names):
        return None

    def opened() -> tuple[Any, dict[str, str]]:
        frame = storage.wide.read().option("mergeSchema", "true").parquet(hadoop_path(source.path))
        fields = frame.schema().fields() if reads_exactly(frame, source.parts) else ()
        return frame, {field.name(): field.dataType().catalogString() for field in fields}

    with suppress(SparkFailure):
        frame, types = storage.cluster.call(opened)
        columns = [_column(layout, index, kind, types) for index, kind in chosen]
        if columns and all(columns):
            return typed_keys(storage, frame, list(filter(None, columns)), source.origin, source.spec)
    return None


def _loses_nanoseconds(layout: Layout, column: int, workspace: Workspace) -> bool:
    """Spark cuts an INT96 timestamp to microseconds."""
    return any(
        workspace.database.rows(
            f"SELECT 1 FROM {group.scan()} WHERE regexp_matches(f{position}.time::VARCHAR, '[0-9]{{7}}') LIMIT 1"
        )
        for group in layout.groups
        if (position := group.positions.get(column)) is not None and group.fields[position].sql_type == INT96
    )


def _column(layout: Layout, index: int, kind: str, types: dict[str, str]) -> Column | None:
    name, fields = layout.names[index], layout.fields(index)
    value, sql_type = "`" + name.replace("`", "``") + "`", types.get(name, "")
    if partition := layout.partitions.get(index):
        # Where the files hold the column too, Spark would overwrite it.
        return _from_folders(partition, value, kind) if sql_type == "string" and not fields else None
    counters = {group.counters.get(index) for group in layout.groups}
    if counters != {None}:
        return _counted(name, counters.pop(), kind) if len(counters) == 1 else None
    if len(fields) != 1:
        return None
    [(own_name, own_type)] = fields
    if own_name != name:
        return None
    if sql_type == "timestamp" and own_type == INT96:  # It names no time zone.
        value, sql_type = f"CAST({value} AS TIMESTAMP_NTZ)", "timestamp_ntz"
    agrees = any(
        re.fullmatch(own, own_type) and re.fullmatch(other, sql_type) for own, other in _AGREEING.items()
    )
    return Column(name, value, sql_type, kind) if agrees else None


def _counted(name: str, numbers: range | None, kind: str) -> Column | None:
    if not numbers or max(abs(numbers.start), abs(numbers.stop)) >= 2**62:
        return None
    return Column(name, f"({numbers.start}L + {numbers.step}L * _metadata.row_index)", "bigint", kind)


def _from_folders(partition: Partition, value: str, kind: str) -> Column:
    if "NULL" not in partition.values.values():
        value = f"nullif({value}, {spark_text('NULL')})"
    sql_type = "bigint" if partition.sql_type == "BIGINT" else "string"
    return Column(partition.name, f"CAST({value} AS {sql_type})", sql_type, kind)
