"""Reads data once, for many runs. Small tables stay in memory, and large ones go to Parquet files."""

from __future__ import annotations

import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

from wardlog.runners.tables.table import BULK_ROWS, MemoryTable, StoredTable, Table
from wardlog.runners.workspace.sql import sql_path, sql_text
from wardlog.runners.workspace.workspace import Workspace

from .dataset import Dataset
from .source import Source, TableSource


class _SavedTable:
    def __init__(self, path: Path, arity: int, length: int) -> None:
        self._path, self._arity, self._length = path, arity, length

    def arity(self) -> int:
        return self._arity

    def estimated_rows(self) -> int:
        return self._length

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:

        query = f"SELECT * FROM read_parquet({sql_path(self._path)}, hive_partitioning = false)"
        return StoredTable(workspace, query, arity, self._length).projected(columns)


class Snapshot:
    def __init__(self) -> None:
        self._remove: weakref.finalize[..., Snapshot] | None = None

    @cached_property
    def _folder(self) -> Path:
        folder = tempfile.mkdtemp(prefix="wardlog-store-")
        self._remove = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)

    def close(self) -> None:
        if self._remove:
            self._remove()

    def of(self, data: Dataset, arities: Mapping[str, int], workspace: Workspace) -> Dataset:
        """The sources of the predicates in `arities`, in the same order, needing their files no longer."""
        saved = {}
        for name in (name for name in data.sources if name in arities):
            saved[name] = [self._source(source, arities[name], workspace) for source in data.sources[name]]
        return Dataset(saved)

    def _source(self, source: Source, arity: int, workspace: Workspace) -> Source:
        table = source.table(arity, range(arity), workspace)
        if len(table) < BULK_ROWS or not arity:
            return TableSource(MemoryTable(table.rows(), arity))

        path = self._folder / workspace.unique("table")
        copy = f"COPY ({table.query(workspace)}) TO {sql_text(str(path))} (FORMAT parquet)"
        return _SavedTable(path, arity, workspace.database.execute(copy))
