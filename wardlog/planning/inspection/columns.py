"""The columns of the data: which shapes each holds, and a row to show for one."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.diagnostics import DataError, UnsupportedError
from wardlog.runners.sources.casting.source import CastSource, NumberedSource
from wardlog.runners.sources.cells import EMPTY
from wardlog.runners.sources.csv.scan import may_have_empty_cells
from wardlog.runners.sources.csv.source import CsvSource
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.source import Source, TableSource
from wardlog.runners.tables.by_key import dialect_of, selected
from wardlog.runners.tables.table import MemoryTable, Row, Table
from wardlog.runners.workspace.workspace import Workspace

from .shapes import Shape, count_shapes, shape_of, shape_sql

_GLANCE_ROWS = 200
_QUICKLY_SCANNED_BYTES = 4_000_000


class Column(NamedTuple):
    source: CastSource
    arity: int
    number: int
    """From 0, among the arguments that the table gives."""
    read: tuple[int, ...]
    """The columns that the rules look at."""


class Sighting(NamedTuple):
    """Values of one shape, and where they come from."""

    shape: Shape
    column: Column | None = None
    key: str | None = None
    """One of them, if they come from no table."""
    selection: tuple[tuple[int, str], ...] = ()
    """The keys that their row has in other columns."""
    excluded: frozenset[str] = frozenset()
    """The keys that a `!=` has stopped."""


class Example(NamedTuple):
    line: int | None
    row: Row


class Look(IntEnum):
    """How closely to look at those columns of a large CSV file that are only joined."""

    FIRST_ROWS = 0
    """A very large file is taken to have an empty cell. That often clashes with nothing."""
    BYTES = 1
    """The first rows, if the file's bytes show that no cell is empty."""
    ALL_ROWS = 2


class Columns:
    def __init__(self, data: Dataset, arities: Mapping[str, int], workspace: Workspace, look: Look) -> None:
        self._data, self._arities, self._workspace, self._look = data, arities, workspace, look
        self.glanced = False
        """Whether some column was judged by its first rows."""

    def sightings(
        self, joined: Collection[Position], valued: Collection[Position], read: Collection[Position]
    ) -> dict[Position, list[Sighting]]:
        wanted: dict[str, list[int]] = {}
        for predicate, index in sorted({*joined, *valued}):
            wanted.setdefault(predicate, []).append(index)
        found: dict[Position, list[Sighting]] = {}
        for predicate, indexes in wanted.items():
            numbers = [index for index in indexes if (predicate, index) in valued]
            arity = self._arities[predicate]
            looked_at = tuple(
                [index for index in range(arity) if index in indexes or (predicate, index) in read]
            )
            for source in self._data.sources.get(predicate, ()):
                self._workspace.checkpoint()
                try:
                    seen = self._of_source(source, arity, indexes, looked_at, numbers)
                except (DataError, UnsupportedError):  # The run reports it.
                    continue
                for index in indexes:
                    found.setdefault((predicate, index), []).extend(seen[index])
        return found

    def _of_source(
        self, source: Source, arity: int, indexes: list[int], read: tuple[int, ...], valued: list[int]
    ) -> dict[int, list[Sighting]]:
        if isinstance(source, NumberedSource):
            own_indexes, own_valued = ([i - 1 for i in some if i] for some in (indexes, valued))
            own = self._of_source(source.cast, arity - 1, own_indexes, tuple(range(arity - 1)), own_valued)
            return {
                index: own[index - 1] if index else [Sighting(Shape.NUMBER, key="1")] for index in indexes
            }
        if isinstance(source, TableSource):
            table = source.table(arity, range(arity), self._workspace)
            return {index: _of_facts(table, index, self._workspace) for index in indexes}
        if not isinstance(source, CastSource):
            return {index: [Sighting(Shape.ANY)] for index in indexes}
        first = None if valued else self._first_rows(source, arity, indexes)
        self.glanced |= first is not None
        if first is None:
            filled, table = source.kept_columns(arity, read, self._workspace, valued)
        else:
            filled, table = list(range(arity)), MemoryTable(first, arity)
        shapes = count_shapes(table, [filled.index(index) for index in indexes], self._workspace)
        return {
            index: [Sighting(shape, Column(source, arity, index, read)) for shape in sorted(counts)]
            for index, counts in zip(indexes, shapes, strict=True)
        }

    def _first_rows(self, source: CastSource, arity: int, columns: Collection[int]) -> list[Row] | None:
        """With a row of empty cells, if there may be one. None if they cannot stand for all rows."""
        csv = source.original
        if self._look == Look.ALL_ROWS or not isinstance(csv, CsvSource) or not (layout := csv.layout(arity)):
            return None
        if isinstance(csv.table(arity, range(arity), self._workspace), MemoryTable):
            return None
        if any(source.declared_type(i) != "auto" or source.may_have_other_numbers(arity, i) for i in columns):
            return None
        rows = [row for _, row in islice(csv.numbered_rows(arity, self._workspace), _GLANCE_ROWS)]
        if source.spec.missing is not None:
            return rows
        if self._look == Look.FIRST_ROWS and csv.file.size > _QUICKLY_SCANNED_BYTES:
            return [*rows, (EMPTY,) * arity]
        return None if layout.trim or may_have_empty_cells(csv.file, layout.delimiter) else rows


def _of_facts(table: Table, column: int, workspace: Workspace) -> list[Sighting]:
    if not isinstance(table, MemoryTable):
        return [Sighting(Shape.ANY)]
    return [
        Sighting(shape, key=next(row[column] for row in table.rows() if shape_of(row[column]) == shape))
        for shape in sorted(count_shapes(table, [column], workspace)[0])
    ]


def example_of(sighting: Sighting, workspace: Workspace) -> Example | None:
    """The first row, or in a table without lines the least. None if the rule reads no such row after all."""
    assert sighting.column is not None
    source, arity, column, read = sighting.column

    def fits(row: Row) -> bool:
        if any(row[index] != key for index, key in sighting.selection) or row[column] in sighting.excluded:
            return False
        return shape_of(row[column]) == sighting.shape

    table = source.kept_table(arity, read, workspace)
    if not isinstance(table, MemoryTable):
        text, keys = dialect_of(table).text, [f"t.c{index}" for index in range(arity)]
        tests = [
            *(f"{keys[index]} = {text(key)}" for index, key in sighting.selection),
            *(f"{keys[column]} <> {text(key)}" for key in sorted(sighting.excluded)),
            f"{shape_sql(table, column)} = {sighting.shape}",
        ]
        table = selected(
            table, keys, workspace, f"WHERE {' AND '.join(tests)} ORDER BY {', '.join(keys)} LIMIT 1"
        )
    if (least := min(filter(fits, table.rows()), default=None)) is None:
        return None
    if not source.has_lines:
        return Example(None, least)
    return next(Example(line, row) for line, row in source.rows_in_order(arity, workspace) if fits(row))
