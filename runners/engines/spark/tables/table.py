"""A table in Spark."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from wardlog.codegen.targets.sql.select import UNIT, column_names
from wardlog.frontend.model import Computation
from wardlog.runners.engines.spark.cluster.storage import Block, Storage
from wardlog.runners.engines.spark.dialect import ONE_PARTITION, SPARK, spark_text
from wardlog.runners.tables.table import RemoteTable, Row, Table

from .key_sql import matches
from .output import write_lines
from .query import ROWS_IN_A_PARTITION, BlockQuery, lines_frame
from .tasks import Item, Task, can_send, chunks_of, in_batches, lines_of, on_lines, on_parts

FEW_ROWS = 10_000
"""Fewer are computed on the driver, sooner than Python starts in an executor."""
_INLINE_ROWS = 20


class SparkTable(BlockQuery, RemoteTable):
    dialect = SPARK

    def write_lines(
        self, line: Callable[[Row], str], stream: BinaryIO, drop_last: int, *, by_key: bool = False
    ) -> None:
        write_lines(self, line, stream, drop_last, by_key)

    def computed(self, computation: Computation, arity: int) -> SparkTable | None:
        columns = computation.apart_by
        if len(self) < FEW_ROWS or not len(self) or columns is None or not can_send(computation.compute):
            return None
        task = partial(in_batches, computation.compute, columns)
        if not columns or len(set(columns)) == self.arity:
            return mapped(self, task, arity, whole=not columns)
        return mapped(self, task, arity, f"CLUSTER BY {', '.join(f'c{column}' for column in columns)}")

    def _selecting(self, columns: Sequence[int], verb: str) -> SparkTable:
        if list(columns) == list(range(self.arity)):
            return self
        values = ", ".join(f"c{old} AS c{new}" for new, old in enumerate(columns)) or f"{UNIT} AS c0"
        return SparkTable(self.storage, f"{verb} {values} FROM ({self.sql})", len(columns), len(self))

    def projected(self, columns: Sequence[int]) -> SparkTable:
        return self._selecting(columns, "SELECT DISTINCT")

    def with_columns(self, columns: Sequence[int]) -> SparkTable:
        return self._selecting(columns, "SELECT")

    def selection(self, query: str, arity: int) -> SparkTable:
        return stored(self.storage, f"SELECT * FROM ({query}) AS t({', '.join(column_names(arity))})", arity)

    def split(self, others: Sequence[Table], patterns: Sequence[str]) -> tuple[SparkTable, SparkTable]:
        tables = [t if isinstance(t, SparkTable) else sent(self.storage, t.rows(), t.arity) for t in others]
        rows = united([self, *tables])
        test = " AND ".join(map(matches, self.columns, (f"(?s){pattern}" for pattern in patterns)))
        query = f"SELECT DISTINCT * FROM ({rows.sql}) WHERE"
        return stored(self.storage, f"{query} {test}", self.arity), stored(
            self.storage, f"{query} NOT ({test})", self.arity
        )


def table_of(storage: Storage, block: Block, arity: int) -> SparkTable:
    columns = ", ".join(column_names(arity))
    return SparkTable(storage, f"SELECT {columns} FROM {block.name}", arity, block.length)


def stored(storage: Storage, query: str, arity: int) -> SparkTable:
    return table_of(storage, storage.cluster.call(lambda: storage.store(storage.frame(query))), arity)


def empty(storage: Storage, types: Sequence[str], arity: int) -> SparkTable:
    values = ", ".join(f"CAST(NULL AS {kind}) AS c{index}" for index, kind in enumerate(types))
    return SparkTable(storage, f"SELECT {values} WHERE FALSE", arity, 0)


def united(tables: Sequence[SparkTable]) -> SparkTable:
    """With repeated rows."""
    if len(filled := [table for table in tables if len(table)] or [tables[0]]) == 1:
        return filled[0]
    query = f"SELECT {ONE_PARTITION} * FROM (({') UNION ALL ('.join(table.sql for table in filled)}))"
    return SparkTable(filled[0].storage, query, filled[0].arity, sum(map(len, filled)))


def sent(storage: Storage, rows: Sequence[Row], arity: int) -> SparkTable:
    """Rows that are on the driver."""
    columns = column_names(arity)
    if not rows:
        return empty(storage, ["STRING" if arity else "INTEGER"] * len(columns), arity)
    if len(rows) <= _INLINE_ROWS or not arity:
        rows = rows if arity else rows[:1]
        values = ", ".join(f"({', '.join(map(spark_text, row)) or UNIT})" for row in rows)
        query = f"SELECT {ONE_PARTITION} * FROM VALUES {values} AS given({', '.join(columns)})"
        return SparkTable(storage, query, arity, len(rows))
    chunks = [
        "\n".join(map("\t".join, rows[start : start + ROWS_IN_A_PARTITION]))
        for start in range(0, len(rows), ROWS_IN_A_PARTITION)
    ]

    def send() -> Block:
        lines = lines_frame(storage, storage.cluster.context._jsc.parallelize(chunks, len(chunks)))
        keys = storage.selected(lines, ["split(line, '\\t') AS keys"])
        return storage.store(storage.selected(keys, [f"keys[{n}] AS {c}" for n, c in enumerate(columns)]))

    return table_of(storage, storage.cluster.call(send), arity)


def _gathered(
    storage: Storage, items: Callable[[], Any], task: Task[Any], arity: int, spread: int
) -> SparkTable:
    def run() -> Block:
        chunks = items().mapPartitions(partial(chunks_of, task))
        chunks._bypass_serializer = True  # They are bytes already.
        texts = chunks._jrdd.map(storage.cluster.jvm.BytesToString())
        lines = lines_frame(storage, texts.repartition(spread) if spread > 1 else texts)
        keys = storage.selected(lines, ["split(line, '\\t') AS keys"])
        values = [f"get(keys, {index}) AS {name}" for index, name in enumerate(column_names(arity))]
        return storage.store(storage.selected(keys, values))

    table = table_of(storage, storage.cluster.call(run), arity)
    if errors := table.fetched("c0", "WHERE startswith(c0, '\\\\') ORDER BY c0 LIMIT 1"):
        raise pickle.loads(bytes.fromhex(errors[0][1:]))
    return table if arity else SparkTable(storage, f"SELECT {UNIT} AS c0 FROM ({table.sql})", 0, len(table))


def mapped(
    table: SparkTable, task: Task[Row], arity: int, clauses: str = "", *, whole: bool = False
) -> SparkTable:
    """`task` gets the rows of each partition, or if `whole` all of them. `clauses` may arrange them first."""

    def lines() -> Any:
        return lines_of(table, clauses).coalesce(1) if whole else lines_of(table, clauses)

    return _gathered(table.storage, lines, partial(on_lines, task, table.arity), arity, 1)


def read_parts(
    storage: Storage,
    path: Path,
    parts: Sequence[Item],
    read: Callable[[Item], Iterable[Row]],
    arity: int,
    spread: int = 1,
) -> SparkTable:
    """One task for each part of a file. The rows are then dealt into `spread` partitions, if that is more than one."""
    # Messages name the file as the user did, so a relative path stays one.
    task = partial(on_parts, read, None if path.is_absolute() else Path.cwd())
    return _gathered(
        storage, lambda: storage.cluster.context.parallelize(parts, len(parts)), task, arity, spread
    )
