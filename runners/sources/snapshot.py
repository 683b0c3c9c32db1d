"""Reads data once, for many runs. Small tables stay in memory, and large ones go to sorted Parquet files."""

from __future__ import annotations

import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from wardlog.runners.tables.table import BULK_ROWS, MemoryTable, SortedTable, Table, united
from wardlog.runners.workspace.sql import sql_path, sql_text
from wardlog.runners.workspace.workspace import Workspace

from .dataset import Dataset, MergedSources
from .source import Source, TableSource

if TYPE_CHECKING:
    from wardlog.runners.workspace.database import SharedInstance

_ROWS_IN_A_GROUP = 8192
"""A scan skips each group whose least and greatest keys rule out a match."""


class _SavedTable:
    def __init__(self, path: Path, arity: int, length: int) -> None:
        self._path, self._arity, self._length = path, arity, length

    def arity(self) -> int:
        return self._arity

    def estimated_rows(self) -> int:
        return self._length

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        query = f"SELECT * FROM read_parquet({sql_path(self._path)}, hive_partitioning = false)"
        return SortedTable(workspace, query, arity, self._length).projected(columns)


class Snapshot:
    def __init__(self) -> None:
        self._remove: weakref.finalize[..., Snapshot] | None = None
        self.instance: SharedInstance | None = None
        """Keeps what DuckDB has learnt of the files, if there are any."""

    @cached_property
    def _folder(self) -> Path:
        folder = tempfile.mkdtemp(prefix="wardlog-store-")
        self._remove = weakref.finalize(self, _remove_folder, folder, os.getpid())
        return Path(folder)

    def close(self) -> None:
        self.instance = None
        if self._remove:
            self._remove()

    def of(self, data: Dataset, arities: Mapping[str, int], workspace: Workspace) -> Dataset:
        """The sources of the predicates in `arities`, in the same order, needing their files no longer."""
        saved: dict[str, Sequence[Source]] = {}
        for name in (name for name in data.sources if name in arities):
            arity = arities[name]
            saved[name] = parts = [
                self._saved([source.table(arity, range(arity), workspace)], name, workspace)
                for source in data.sources[name]
            ]
            if len(parts) > 1:
                tables = [part.table(arity, range(arity), workspace) for part in parts]
                saved[name] = MergedSources(parts, self._saved(tables, name, workspace))
        return Dataset(saved)

    def of_triples(self, source: Source, workspace: Workspace) -> Source:
        return self._saved([source.table(3, range(3), workspace)], "triple", workspace)

    def _saved(self, tables: Sequence[Table], predicate: str, workspace: Workspace) -> Source:
        arity = tables[0].arity
        if sum(map(len, tables)) < BULK_ROWS or not arity:
            return TableSource(MemoryTable([row for table in tables for row in table.rows()], arity))
        from wardlog.runners.workspace.database import SharedInstance

        self.instance = self.instance or SharedInstance(workspace.threads, self._folder)
        path = self._folder / workspace.unique("table")
        order = "c1, c0, c2" if predicate in ("triple", "quad") and arity >= 3 else "ALL"
        rows = (
            f"SELECT DISTINCT * FROM ({united(tables, arity, workspace).query(workspace)}) ORDER BY {order}"
        )
        options = f"FORMAT parquet, ROW_GROUP_SIZE {_ROWS_IN_A_GROUP}, PRESERVE_ORDER true"
        return _SavedTable(
            path, arity, workspace.database.execute(f"COPY ({rows}) TO {sql_text(str(path))} ({options})")
        )


def _remove_folder(folder: str, owner: int) -> None:
    if os.getpid() == owner:  # A forked child shares the files.
        shutil.rmtree(folder, ignore_errors=True)
