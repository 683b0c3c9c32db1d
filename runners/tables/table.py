"""Rows of keys: in Python when they are few, in DuckDB when they are many, or on a cluster."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from shutil import copyfileobj
from typing import BinaryIO, TypeAlias

from wardlog.codegen.numbers.values import Values
from wardlog.codegen.targets.sql.dialect import DUCKDB, Dialect
from wardlog.codegen.targets.sql.select import UNIT, column_names
from wardlog.frontend.model import Computation
from wardlog.frontend.rows import picker
from wardlog.runners.workspace.sql import sql_text
from wardlog.runners.workspace.workspace import Workspace

Row: TypeAlias = tuple[str, ...]

BULK_ROWS = 30_000
"""From about here, DuckDB's speed pays for its start-up."""

_MAX_INLINE_ROWS = 20
_FEW_ROWS = 1000


class MemoryTable:
    def __init__(self, rows: Sequence[Row], arity: int) -> None:
        self._rows, self.arity = rows, arity

    def __len__(self) -> int:
        return len(self._rows)

    def rows(self) -> Sequence[Row]:
        return self._rows

    def projected(self, columns: Sequence[int]) -> MemoryTable:
        if list(columns) == list(range(self.arity)):
            return self
        return MemoryTable(list(dict.fromkeys(map(picker(columns), self._rows))), len(columns))

    def write(self, stream: BinaryIO, layout: Sequence[str]) -> None:
        """Writes each row as a line: its keys, between the pieces of `layout`."""
        line = "%s".join(piece.replace("%", "%%") for piece in layout) + "\n"
        stream.write("".join([line % row for row in self._rows]).encode())

    def query(self, workspace: Workspace) -> str:
        columns = column_names(self.arity)
        if len(self._rows) <= _MAX_INLINE_ROWS or not self.arity:
            rows = self._rows[:_MAX_INLINE_ROWS] or [("",) * self.arity]
            values = ", ".join(f"({', '.join(map(DUCKDB.text, row)) or UNIT})" for row in rows)
            query = f"SELECT * FROM (VALUES {values}) AS t({', '.join(columns)})"
            return query if self._rows else f"{query} WHERE FALSE"
        path = workspace.new_path("rows")
        lines = list(map("\t".join, self._rows))
        path.write_bytes("\n".join(["\t".join(columns), *lines, ""]).encode())
        return workspace.database.reading_keys(path, columns, 4 * max(map(len, lines)))


class StoredTable:
    """The result of a query with the columns c0, c1 and so on."""

    is_set = False
    """Whether it is known to hold each row once."""

    def __init__(self, workspace: Workspace, query: str, arity: int, length: int) -> None:
        self._workspace, self._query, self.arity, self._length = workspace, query, arity, length
        self.integers: dict[int, Values] = {}
        """The bounds of the columns that have been found to hold whole numbers only."""

    def __len__(self) -> int:
        """For a file that has not been read yet, an upper bound."""
        return self._length

    def rows(self) -> Sequence[Row]:
        if not self.arity:
            return [()] * len(self._workspace.database.rows(f"SELECT 1 FROM ({self._query}) LIMIT 1"))
        return self._workspace.database.rows(self._query)

    @property
    def is_stored(self) -> bool:
        return bool(re.fullmatch(r'SELECT \* FROM [\w."]+', self._query))

    def stored(self) -> StoredTable:
        """The same rows, worked out once."""
        if self.is_stored:
            return self
        name, length = self._workspace.database.create(self._query)
        return StoredTable(self._workspace, f"SELECT * FROM {name}", self.arity, length)

    def drop(self) -> None:
        """For one that `stored` has made."""
        self._workspace.database.execute(f"DROP TABLE {self._query.removeprefix('SELECT * FROM ')}")

    def projected(self, columns: Sequence[int]) -> StoredTable:
        if list(columns) == list(range(self.arity)):
            return self
        values = ", ".join(f"c{old} AS c{new}" for new, old in enumerate(columns)) or f"{UNIT} AS c0"
        query = f"SELECT DISTINCT {values} FROM ({self._query})"
        return StoredTable(self._workspace, query, len(columns), self._length)

    def write(self, stream: BinaryIO, layout: Sequence[str]) -> None:
        parts = [f"{sql_text(piece)}, c{index}" for index, piece in enumerate(layout[:-1])]
        path = self._workspace.new_path("lines")
        line = f"concat({', '.join([*parts, sql_text(layout[-1])])})"
        self._workspace.database.write_columns(f"SELECT {line} FROM ({self._query})", path)
        with path.open("rb") as lines:
            copyfileobj(lines, stream)
        path.unlink()

    def query(self, workspace: Workspace) -> str:
        return self._query


class SortedTable(StoredTable):
    """Stored such that a filter on it is quick. A copy would lose that."""

    is_set = True

    def projected(self, columns: Sequence[int]) -> SortedTable:
        query = super().projected(columns).query(self._workspace)
        return SortedTable(self._workspace, query, len(columns), len(self))


class NumberedTable(StoredTable):
    """The table `numbers` has integers for keys. `dictionary` has rows (key, number), numbered in printed order."""

    def __init__(self, workspace: Workspace, numbers: str, dictionary: str, arity: int, length: int) -> None:
        self.numbers, self.dictionary = numbers, dictionary
        super().__init__(
            workspace, translated(numbers, arity, range(arity), dictionary, "number", "key"), arity, length
        )

    def used_entries(self, column: int) -> str:
        """A query for the rows of the dictionary that the column needs, with the key as c0."""
        used = f"SELECT DISTINCT c{column} FROM {self.numbers}"
        return f"SELECT key AS c0, number FROM {self.dictionary} WHERE number IN ({used})"


def translated(table: str, arity: int, columns: Collection[int], dictionary: str, old: str, new: str) -> str:
    """A query for the rows, with each value of these columns looked up in `old` and replaced by its `new`."""
    values = [f"d{i}.{new} AS c{i}" if i in columns else f"t.c{i}" for i in range(max(1, arity))]
    joins = "".join(f" JOIN {dictionary} AS d{i} ON d{i}.{old} = t.c{i}" for i in columns)
    return f"SELECT {', '.join(values)} FROM {table} AS t{joins}"


class RemoteTable(ABC):
    """Rows that a cluster holds. `rows` fetches them, and so do `write` and `query`, up to a limit."""

    arity: int
    sql: str
    """A query for the rows."""
    dialect: Dialect

    @abstractmethod
    def selection(self, query: str, arity: int) -> RemoteTable:
        """Stores the rows of a query over the `sql` of this table, or of others in the same run."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def rows(self) -> Sequence[Row]: ...

    @abstractmethod
    def projected(self, columns: Sequence[int]) -> RemoteTable: ...

    @abstractmethod
    def with_columns(self, columns: Sequence[int]) -> RemoteTable:
        """Keeps repeated rows."""

    @abstractmethod
    def split(self, others: Sequence[Table], patterns: Sequence[str]) -> tuple[RemoteTable, RemoteTable]:
        """Of these rows and the others', those whose keys each match their pattern, and the rest."""

    @abstractmethod
    def least_rows(self, limit: int | None, *, by_key: bool = False) -> Sequence[Row]:
        """In the order in which rows are printed, or else in that of their keys."""

    @abstractmethod
    def write_lines(
        self, line: Callable[[Row], str], stream: BinaryIO, drop_last: int, *, by_key: bool = False
    ) -> None:
        """Writes the `line` of each row, in order, less the last `drop_last` bytes."""

    @abstractmethod
    def computed(self, computation: Computation, arity: int) -> RemoteTable | None:
        """The result of a computation on these rows. None if the caller is to fetch the rows and work it out."""

    def write(self, stream: BinaryIO, layout: Sequence[str]) -> None:
        MemoryTable(self.rows(), self.arity).write(stream, layout)

    def query(self, workspace: Workspace) -> str:
        return MemoryTable(self.rows(), self.arity).query(workspace)


Table: TypeAlias = MemoryTable | StoredTable | RemoteTable


def united(tables: Sequence[Table], arity: int, workspace: Workspace) -> StoredTable:
    """Keeps repeated rows."""
    if len(tables) == 1 and isinstance(tables[0], StoredTable):
        return tables[0]
    queries = [table.query(workspace) for table in tables or [MemoryTable([], arity)]]
    query = f"({') UNION ALL ('.join(queries)})" if len(queries) > 1 else queries[0]
    return StoredTable(workspace, query, arity, sum(map(len, tables)))


def is_bulk(table: Table) -> bool:
    """Where DuckDB has the rows already, far fewer pay."""
    return isinstance(table, StoredTable) and 10 * len(table) >= BULK_ROWS and table.arity > 0


def is_quick_in_python(table: Table) -> bool:
    """Whether Python has the rows, or can fetch them in less time than DuckDB takes to plan a long query."""
    return isinstance(table, MemoryTable) or (isinstance(table, StoredTable) and len(table) <= _FEW_ROWS)


def tab_separated(arity: int) -> list[str]:
    return ["", *["\t"] * (arity - 1), ""] if arity else [UNIT]


def table_of_lines(content: bytes, arity: int, workspace: Workspace) -> Table:
    """From lines of tab-separated keys, each ending in a line break."""
    if len(content) < max(workspace.bulk_bytes, 200_000) or not arity:
        lines = content.decode().split("\n")[:-1]
        return MemoryTable([tuple(line.split("\t")) if arity else () for line in lines], arity)
    path = workspace.new_path("rows")
    columns = column_names(arity)
    with path.open("wb") as stream:
        stream.writelines(["\t".join(columns).encode() + b"\n", content])
    query = workspace.database.reading_keys(path, columns, longest_line(content))
    name, length = workspace.database.create(query)
    path.unlink()
    return StoredTable(workspace, f"SELECT * FROM {name}", arity, length)


def longest_line(content: bytes) -> int:
    """An upper bound, found without a pass over every byte."""
    step = 500_000
    gaps = sum(content.find(b"\n", start, start + step) < 0 for start in range(0, len(content), step))
    return (gaps + 2) * step
