"""The columns of the data: which shapes each holds, and a row to show for one."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.diagnostics import DataError, UnsupportedError
from wardlog.runners.sources.casting.source import CastSource, NumberedSource
from wardlog.runners.sources.csv.scan import may_have_empty_cells
from wardlog.runners.sources.csv.source import CsvSource
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.source import Source, TableSource
from wardlog.runners.tables.by_key import dialect_of, selected
from wardlog.runners.tables.table import MemoryTable, Row, StoredTable, Table
from wardlog.runners.workspace.workspace import Workspace

from .shapes import Shape, count_shapes, shape_of, shape_sql

_GLANCE_ROWS = 1000


class Column(NamedTuple):
    source: CastSource
    arity: int
    number: int
    """From 0, among the arguments that the table gives."""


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


class Columns:
    """With `glance`, a large CSV file's columns that are only joined are judged by their first rows.

    That is done only if its bytes show that no cell is empty. `glanced` says whether it happened.
    """

    def __init__(
        self, data: Dataset, arities: Mapping[str, int], workspace: Workspace, *, glance: bool
    ) -> None:
        self._data, self._arities, self._workspace, self._glance = data, arities, workspace, glance
        self.glanced = False

    def sightings(
        self, joined: Collection[Position], valued: Collection[Position]
    ) -> dict[Position, list[Sighting]]:
        wanted: dict[str, list[int]] = {}
        for predicate, index in sorted({*joined, *valued}):
            wanted.setdefault(predicate, []).append(index)
        found: dict[Position, list[Sighting]] = {}
        for predicate, indexes in wanted.items():
            only_joined = all((predicate, index) not in valued for index in indexes)
            for source in self._data.sources.get(predicate, ()):
                self._workspace.checkpoint()
                try:
                    seen = self._of_source(source, self._arities[predicate], indexes, only_joined)
                except (DataError, UnsupportedError):  # The run reports it.
                    continue
                for index in indexes:
                    found.setdefault((predicate, index), []).extend(seen[index])
        return found

    def _of_source(
        self, source: Source, arity: int, indexes: list[int], only_joined: bool
    ) -> dict[int, list[Sighting]]:
        if isinstance(source, NumberedSource):
            own = self._of_source(source.cast, arity - 1, [i - 1 for i in indexes if i], only_joined)
            return {
                index: own[index - 1] if index else [Sighting(Shape.NUMBER, key="1")] for index in indexes
            }
        if isinstance(source, TableSource):
            table = source.table(arity, range(arity), self._workspace)
            return {index: _of_facts(table, index, self._workspace) for index in indexes}
        if not isinstance(source, CastSource):
            return {index: [Sighting(Shape.ANY)] for index in indexes}
        table = source.table(arity, range(arity), self._workspace)
        if (
            only_joined
            and self._glance
            and isinstance(table, StoredTable)
            and _has_no_empty_cell(source, arity)
        ):
            self.glanced = True
            keys = [f"t.c{column}" for column in range(arity)]
            table = MemoryTable(selected(table, keys, self._workspace, f"LIMIT {_GLANCE_ROWS}").rows(), arity)
        return {
            index: [Sighting(shape, Column(source, arity, index)) for shape in sorted(counts)]
            for index, counts in zip(indexes, count_shapes(table, indexes, self._workspace), strict=True)
        }


def _of_facts(table: Table, column: int, workspace: Workspace) -> list[Sighting]:
    if not isinstance(table, MemoryTable):
        return [Sighting(Shape.ANY)]
    return [
        Sighting(shape, key=next(row[column] for row in table.rows() if shape_of(row[column]) == shape))
        for shape in sorted(count_shapes(table, [column], workspace)[0])
    ]


def _has_no_empty_cell(source: CastSource, arity: int) -> bool:
    csv = source.original
    if not isinstance(csv, CsvSource) or not (layout := csv.layout(arity)):
        return False
    return source.spec.missing is not None or not (
        layout.trim or may_have_empty_cells(csv.file, layout.delimiter)
    )


def example_of(sighting: Sighting, workspace: Workspace) -> Example | None:
    """The first row, or in a table without lines the least. None if the rule reads no such row after all."""
    assert sighting.column is not None
    source, arity, column = sighting.column

    def fits(row: Row) -> bool:
        if any(row[index] != key for index, key in sighting.selection) or row[column] in sighting.excluded:
            return False
        return shape_of(row[column]) == sighting.shape

    table = source.table(arity, range(arity), workspace)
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
