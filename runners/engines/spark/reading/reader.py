"""Brings each kind of source into Spark."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from threading import Lock, RLock
from typing import Any
from weakref import WeakKeyDictionary

from wardlog.codegen.ruleset import Input
from wardlog.runners.engines.spark.cluster.storage import Storage
from wardlog.runners.engines.spark.dialect import spark_text
from wardlog.runners.engines.spark.tables.query import MAX_DRIVER_ROWS, require_few
from wardlog.runners.engines.spark.tables.table import FEW_ROWS, SparkTable, mapped, sent, stored
from wardlog.runners.sources.converted import ConvertedSource
from wardlog.runners.sources.csv.source import CsvSource
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.rdf.moved_source import MovedSource
from wardlog.runners.sources.rdf.source import RdfSource, check_arity
from wardlog.runners.sources.source import Source
from wardlog.runners.sources.typed.parquet import ParquetSource
from wardlog.runners.tables.table import Row
from wardlog.runners.workspace.workspace import Workspace

from .csv import read_csv
from .frames import SparkFrameSource
from .parquet import read_parquet
from .rdf import read_rdf

SMALL_FILE_BYTES = 256 << 10
"""The driver reads a smaller file sooner than a job starts."""
_CONVERTED_KEYS = 1 << 16


class Reader:
    """Reads each source once. Its methods are called from several threads."""

    def __init__(self, storage: Storage, workspace: Workspace) -> None:
        self._storage, self._workspace = storage, workspace
        self._known: WeakKeyDictionary[object, tuple[RLock, dict[object, Any]]] = WeakKeyDictionary()
        self._lock = Lock()

    def _once(self, owner: object, key: object, make: Callable[[], Any]) -> Any:
        with self._lock:
            turn, known = self._known.setdefault(owner, (RLock(), {}))
        with turn:
            if key not in known:
                known[key] = make()
            return known[key]

    def tables(self, data: Dataset, wanted: Input) -> list[SparkTable]:
        return [
            self.table(source, wanted.width, wanted.columns)
            for source in data.sources.get(wanted.predicate, ())
        ]

    def table(self, source: Source, arity: int, columns: Sequence[int]) -> SparkTable:
        table: SparkTable = self._once(
            source, (arity, tuple(columns)), partial(self._read, source, arity, columns)
        )
        return table

    def _read(self, source: Source, arity: int, columns: Sequence[int]) -> SparkTable:
        if isinstance(source, ConvertedSource):
            return self._converted(source, arity, columns)
        table = self._once(source, arity, partial(self._by_executors, source, arity))
        if table is None:
            table = source.table(arity, columns, self._workspace)
            if isinstance(table, SparkTable):
                return table
            if len(table) > MAX_DRIVER_ROWS:
                origin = getattr(source, "origin", None) or getattr(source, "path", "data in this process")
                hint = "save it as CSV, Parquet or N-Triples, or give it as a Spark DataFrame"
                require_few(len(table), f"reading {origin}", hint)
            return sent(self._storage, table.rows(), len(columns))
        chosen: SparkTable = table.projected(columns)
        # Stored, so that the repeated rows are not removed anew by each rule.
        return chosen if chosen is table else stored(self._storage, chosen.sql, chosen.arity)

    def _by_executors(self, source: Source, arity: int) -> SparkTable | None:
        """None if the driver is to read it."""
        if isinstance(source, CsvSource) and source.file.size >= SMALL_FILE_BYTES:
            return read_csv(self._storage, source, arity)
        if isinstance(source, RdfSource) and source.file.size >= SMALL_FILE_BYTES:
            check_arity(source.predicate, arity, source.path)
            table: SparkTable = self._once(source.file, None, partial(read_rdf, self._storage, source.file))[
                arity
            ]
            return table
        if isinstance(source, SparkFrameSource):
            return source.read(self._storage, arity)
        if isinstance(source, MovedSource):
            original = self.table(source.original, source.original_arity, range(source.original_arity))
            return SparkTable(self._storage, source.query(original.sql, spark_text), arity, len(original))
        if isinstance(source, ParquetSource):
            return read_parquet(self._storage, source, arity)
        return None

    def _converted(self, source: ConvertedSource, arity: int, columns: Sequence[int]) -> SparkTable:
        source.check_arity(arity)
        table = self.table(source.original, arity, columns)
        task = partial(_converted_rows, [source.converter(column) for column in columns])
        if len(table) < FEW_ROWS:
            return sent(self._storage, list(task(iter(table.rows()))), table.arity)
        return mapped(table, task, table.arity)


def _converted_rows(converters: Sequence[Callable[[str], str]], rows: Iterator[Row]) -> Iterator[Row]:
    cached = list(map(lru_cache(_CONVERTED_KEYS), converters))
    return (tuple([convert(key) for convert, key in zip(cached, row, strict=True)]) for row in rows)
