"""A run's DuckDB database. It is an engine, and it also moves bulk data for the others."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import get_ident
from typing import Any
from weakref import WeakSet

import duckdb

from wardlog.frontend.diagnostics import Diagnostic, EngineError, IntegerOverflow

from .resources import Resources
from .sql import sql_path, sql_text

_MANAGED_SHARE = 0.65
"""DuckDB's limit covers its buffers only, so it gets this share of the user's."""

MAX_LINE_BYTES = 2_000_000
BUFFER_BYTES = 2 * MAX_LINE_BYTES
"""For reading CSV. DuckDB's own choice is eight times as much, for each thread."""


def _connect(threads: int, folder: Path, memory: int | None = None) -> duckdb.DuckDBPyConnection:
    settings: dict[str, Any] = {
        "threads": threads,
        "temp_directory": str(folder / "spill"),
        "preserve_insertion_order": False,
        "allocator_flush_threshold": "32MB",
        "allocator_bulk_deallocation_flush_threshold": "32MB",
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
    }
    if memory:
        settings["memory_limit"] = f"{int(memory * _MANAGED_SHARE)}B"
    return duckdb.connect(config=settings)


class SharedInstance:
    """A running DuckDB, in which many runs each get a database. To start one takes longer than a lookup."""

    def __init__(self, threads: int, folder: Path) -> None:
        self.connection = _connect(threads, folder)
        self.connection.execute("SET GLOBAL parquet_metadata_cache = true")
        self._threads, self._process = threads, os.getpid()
        _shared_instances.add(self)

    def suits(self, resources: Resources) -> bool:
        """Its limits hold for all its runs together, and its threads do not survive a fork."""
        return not resources.memory and (resources.threads, os.getpid()) == (self._threads, self._process)


_shared_instances: WeakSet[SharedInstance] = WeakSet()


def _abandon_shared_instances() -> None:
    """A forked child would crash in closing one, since it lacks the threads. So it keeps a reference for ever."""
    for instance in _shared_instances:
        import ctypes

        ctypes.pythonapi.Py_IncRef(ctypes.py_object(instance.connection))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_abandon_shared_instances)


class Database:
    def __init__(self, resources: Resources, instance: SharedInstance | None = None) -> None:
        self._resources = resources
        self._attached = f"run_{os.urandom(8).hex()}" if instance and instance.suits(resources) else None
        self._setup = "SET enable_progress_bar = false; SET max_expression_depth = 100000"
        self._cursors: dict[int, duckdb.DuckDBPyConnection] = {}
        with self._own_errors():
            if instance and self._attached:
                self._connection = instance.connection.cursor()
                self._connection.execute(f"ATTACH ':memory:' AS {self._attached}")
                self._setup += f"; USE {self._attached}"
            else:
                self._connection = _connect(resources.threads, resources.folder, resources.memory)

    def _cursor(self) -> duckdb.DuckDBPyConnection:
        """One for each thread, since a cursor runs one statement at a time."""
        if (thread := get_ident()) not in self._cursors:
            cursor = self._cursors[thread] = self._connection.cursor()
            cursor.execute(self._setup)
        return self._cursors[thread]

    def close(self) -> None:
        for cursor in self._cursors.values():
            cursor.close()
        if self._attached:
            self._connection.execute(f"DETACH {self._attached}")
        self._connection.close()

    def interrupt(self) -> None:
        for cursor in list(self._cursors.values()):
            cursor.interrupt()

    @contextmanager
    def _own_errors(self) -> Iterator[None]:
        self._resources.checkpoint()
        try:
            yield
        except duckdb.OutOfMemoryException:
            raise self._resources.memory_error() from None
        except (duckdb.Error, RuntimeError) as error:
            # DuckDB wraps what a signal handler raised, Ctrl-C included, or drops it.
            if error.__cause__ is not None and not isinstance(error.__cause__, duckdb.Error):
                raise error.__cause__ from None
            self._resources.checkpoint()
            # Our own `interrupt` gives a duckdb.InterruptException instead.
            if type(error) is RuntimeError and str(error) == "Query interrupted":
                raise KeyboardInterrupt from None
            is_overflow = isinstance(error, duckdb.OutOfRangeException | duckdb.ConversionException)
            raise (IntegerOverflow if is_overflow else EngineError)(
                Diagnostic("engine-failed", f"DuckDB failed: {str(error)[:2000]}")
            ) from None

    def rows(self, statement: str) -> list[tuple[Any, ...]]:
        with self._own_errors():
            return self._cursor().execute(statement).fetchall()

    @contextmanager
    def registered(self, frame: object) -> Iterator[str]:
        """The name under which this thread can read a pandas frame or an Arrow stream, until the block ends."""
        name = self._resources.unique("frame")
        with self._own_errors():
            self._cursor().register(name, frame)
        try:
            yield name
        finally:
            self._cursor().unregister(name)

    def execute(self, statement: str) -> int:
        """Returns how many rows the statement wrote."""
        rows = self.rows(statement)
        return int(rows[0][0]) if rows else 0

    def create(self, query: str) -> tuple[str, int]:
        """Stores the rows of a query in a new table. Returns its name and their number."""
        name = f"main.{self._resources.unique('stored')}"
        return name, self.execute(f"CREATE TABLE {name} AS {query}")

    def write_columns(self, query: str, path: Path, separator: str = "\t") -> None:
        """Writes each row as a line, with its values as they are."""
        options = f"FORMAT csv, HEADER false, QUOTE '', ESCAPE '', DELIMITER {sql_text(separator)}, COMPRESSION none"
        self.execute(f"COPY ({query}) TO {sql_text(str(path))} ({options}, PRESERVE_ORDER true)")

    def load_integers(self, path: Path, columns: Sequence[str], kind: str) -> tuple[str, int]:
        """Stores a tab-separated file that has no header, as `create` does."""
        types = ", ".join(f"{name}: '{kind}'" for name in columns)
        options = f"auto_detect = false, header = false, delim = '\t', buffer_size = {BUFFER_BYTES}"
        return self.create(
            f"SELECT * FROM read_csv({sql_path(path)}, {options}, hive_partitioning = false, columns = {{{types}}})"
        )

    @staticmethod
    def reading_keys(path: Path, columns: Sequence[str], longest_line: int) -> str:
        """A query for the rows of a tab-separated file of keys. It has a header, to shield a leading U+FEFF."""
        types = ", ".join(f"{name}: 'VARCHAR'" for name in columns)
        limit = f", buffer_size = {BUFFER_BYTES}"
        if longest_line > MAX_LINE_BYTES:
            limit = f", max_line_size = {longest_line + 1}, buffer_size = {2 * longest_line}"
        return (
            f"SELECT * FROM read_csv({sql_path(path)}, auto_detect = false, header = true, delim = '\t', quote = '', "
            f"escape = '', hive_partitioning = false, compression = 'none', columns = {{{types}}}{limit})"
        )
