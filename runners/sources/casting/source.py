"""A table with the options of `@input` that need all its rows, or mean the same for every format."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from wardlog.frontend.diagnostics import DataError, Diagnostic, Span, WardlogError
from wardlog.frontend.input_spec import CAST_TYPES, InputSpec
from wardlog.frontend.values.keys import MISSING_KEY
from wardlog.frontend.values.order import print_order
from wardlog.runners.sources.cells import EMPTY
from wardlog.runners.sources.csv.scan import may_have_other_numbers
from wardlog.runners.sources.csv.source import CsvSource
from wardlog.runners.sources.source import (
    ChoosingSource,
    OrderedSource,
    PlacedSource,
    TabularSource,
    first_lines,
    read_source,
)
from wardlog.runners.tables.by_key import (
    all_match,
    changed_row,
    dialect_of,
    distinct_keys,
    selected,
    with_changes,
)
from wardlog.runners.tables.table import BULK_ROWS, MemoryTable, Row, StoredTable, Table
from wardlog.runners.tables.typed_columns import stored_for_survey
from wardlog.runners.workspace.workspace import Workspace

from .columns import (
    NOT_KNOWN,
    BadKey,
    UnclearDateKey,
    cast_changes,
    in_a_number_column,
    number_changes,
    other_numbers,
)

UNREAD = "_"
"""No value has this key."""


class _Kept(NamedTuple):
    run: Path
    columns: list[int]
    table: Table


class _Wrapper:
    """The original's files are this one's."""

    def __init__(self, original: TabularSource) -> None:
        self.original, self.origin = original, original.origin

    def __getattr__(self, name: str) -> Any:
        if name not in ("path", "parts"):
            raise AttributeError(name)
        return getattr(self.original, name)

    def estimated_rows(self) -> int:
        return self.original.estimated_rows()


class CastSource(_Wrapper):
    """Gives dates, Booleans, columns of numbers and `missing=null` their keys."""

    def __init__(self, original: TabularSource) -> None:
        super().__init__(original)
        self._changes: dict[int, dict[str, str]] = {}
        self._kept: _Kept | None = None

    @property
    def spec(self) -> InputSpec:
        return self.original.spec

    def arity(self) -> int | None:
        return self.original.arity()

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        if kept := self._kept_with(columns, workspace):
            return kept.table.projected([kept.columns.index(column) for column in columns])
        # A cluster takes longer to start a job than to be sent a small table.
        if hasattr(workspace, "read_source") and self.estimated_rows() >= BULK_ROWS:
            table = read_source(self.original, arity, columns, workspace)
        else:
            table = self.original.table(arity, columns, workspace)
        for index, column in enumerate(columns):
            if column not in self._changes:
                try:
                    self._changes[column] = self._changes_in(table, index, arity, column, workspace)
                except BadKey as error:
                    raise self._refusal(error, arity, column, workspace) from None
        return with_changes(table, [self._changes[column] for column in columns], workspace)

    def _kept_with(self, columns: Sequence[int], workspace: Workspace) -> _Kept | None:
        kept = self._kept
        return kept if kept and kept.run == workspace.folder and set(kept.columns) >= set(columns) else None

    def kept_columns(
        self, arity: int, columns: Sequence[int], workspace: Workspace, valued: Collection[int] = ()
    ) -> tuple[list[int], Table]:
        """For one who reads all rows before the run does: these columns or more, and their table.

        The run gets the same table, since to make a large file's keys takes longer than to read it.
        The `valued` columns are calculated with, and are kept as integers where they can be.
        """
        if kept := self._kept_with(columns, workspace):
            return kept.columns, kept.table
        if isinstance(self.original, ChoosingSource):
            return list(columns), self.table(arity, columns, workspace)
        filled = list(range(arity))
        table = self.table(arity, filled, workspace)
        if not isinstance(table, StoredTable):
            return filled, table
        if isinstance(self.original, CsvSource) and 0 < len(columns) < arity:
            filled, table = list(columns), table.projected(columns).stored()
        elif isinstance(self.original, CsvSource):
            table = stored_for_survey(table, valued, workspace)
        self._kept = _Kept(workspace.folder, filled, table)
        return filled, table

    def kept_table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        """As `kept_columns`, but with each column in its place. Those that were not kept hold UNREAD."""
        filled, table = self.kept_columns(arity, columns, workspace)
        if len(filled) == arity:
            return table
        unread = dialect_of(table).text(UNREAD)
        return selected(
            table, [f"t.c{filled.index(i)}" if i in filled else unread for i in range(arity)], workspace
        )

    def declared_type(self, column: int) -> str:
        return self.spec.types[column] if self.spec.types else "auto"

    @cached_property
    def _file_may_have_other_numbers(self) -> bool:
        return isinstance(self.original, CsvSource) and may_have_other_numbers(self.original.file)

    def may_have_other_numbers(self, arity: int, column: int) -> bool:
        csv = self.original
        if not isinstance(csv, CsvSource) or csv.spec.is_foreign or not (layout := csv.layout(arity)):
            return False
        for _, cells in layout.sample[bool(csv.spec.header) :]:
            cell = cells[layout.cells[column]] if layout.holds(cells) else ""
            if cell[:1].isalpha() and not re.fullmatch(NOT_KNOWN, cell):
                return False
        return self._file_may_have_other_numbers

    def _changes_in(
        self, table: Table, index: int, arity: int, column: int, workspace: Workspace
    ) -> dict[str, str]:
        kind, mark, changes = self.declared_type(column), self.spec.decimal or ".", {}
        if kind in CAST_TYPES:
            changes = cast_changes(kind, distinct_keys(table, index, workspace), self.spec.dates)
        elif kind == "auto" and self.may_have_other_numbers(arity, column):
            others = distinct_keys(table, index, workspace, other_numbers(mark))
            if others and all_match(table, index, in_a_number_column(mark), workspace):
                changes = number_changes(others)
        return changes | ({EMPTY: MISSING_KEY} if self.spec.missing == "null" else {})

    def _refusal(self, error: BadKey, arity: int, column: int, workspace: Workspace) -> DataError:
        line = next((n for n, row in self._lines(arity, workspace) if row[column] == error.key), None)
        message, place = self.place(arity, column, line)
        if not isinstance(error, UnclearDateKey):
            return DataError(Diagnostic("bad-cell", f"{message}: {error}", place or self.spec.origin))
        hint = f"say which comes first: {self.spec.saying('dates=dmy')}, or dates=mdy"
        return DataError(Diagnostic("unclear-date", f"{message}: {error}", place or self.spec.origin, hint))

    def column_name(self, arity: int, column: int) -> str:
        try:
            names = self.original.argument_names(arity)
        except WardlogError:
            names = []
        chosen = self.spec.columns[column] if self.spec.columns else column + 1
        return (names[column].strip() if names else "") or str(chosen)

    def place(self, arity: int, column: int | None, line: int | None) -> tuple[str, Span | None]:
        """In words, and in a file with lines as one to show."""
        words = self.origin + ("" if column is None else f", column {self.column_name(arity, column)}")
        if line is not None and isinstance(self.original, PlacedSource):
            return words, self.original.place(line)
        return words + ("" if line is None else f", row {line}"), None

    def _lines(self, arity: int, workspace: Workspace) -> Iterator[tuple[int, Row]]:
        if isinstance(self.original, OrderedSource):
            yield from self.original.numbered_rows(arity, workspace)

    @property
    def has_lines(self) -> bool:
        return isinstance(self.original, OrderedSource)

    def rows_in_order(self, arity: int, workspace: Workspace) -> Iterator[tuple[int | None, Row]]:
        """Each with its line. Rows without lines have no order of their own, so they are sorted."""
        table = self.table(arity, range(arity), workspace)  # Finds the changes.
        if not self.has_lines:
            return ((None, row) for row in sorted(table.rows(), key=lambda row: list(map(print_order, row))))
        changes = [self._changes[column] for column in range(arity)]
        return ((line, changed_row(row, changes)) for line, row in self._lines(arity, workspace))

    def places(
        self, rows: Collection[Row], arity: int, workspace: Workspace
    ) -> dict[Row, tuple[str, int | None]]:
        if not hasattr(self, "path"):
            return {}
        if self.has_lines:
            return first_lines(self.origin, self.rows_in_order(arity, workspace), rows)
        held = set(rows).intersection(self.table(arity, range(arity), workspace).rows())
        return dict.fromkeys(held, (str(self.path), None))


class NumberedSource(_Wrapper):
    """Puts a number before each row. It counts on from the `earlier` source of the predicate."""

    def __init__(self, cast: CastSource, earlier: NumberedSource | None) -> None:
        super().__init__(cast.original)
        self.cast = cast
        self._all: list[NumberedSource] = earlier._all if earlier else []
        self._all.append(self)
        self._rows: list[tuple[int | None, Row]] = []
        self._is_read = False

    def arity(self) -> int | None:
        return None if (arity := self.cast.arity()) is None else arity + 1

    def _numbered(self, arity: int, workspace: Workspace) -> list[tuple[int | None, Row]]:
        start = 1
        for source in () if self._is_read else self._all:
            if not source._is_read:
                rows = enumerate(source.cast.rows_in_order(arity - 1, workspace), start)
                source._rows, source._is_read = [(line, (str(n), *row)) for n, (line, row) in rows], True
            start += len(source._rows)
        return self._rows

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        return MemoryTable([row for _, row in self._numbered(arity, workspace)], arity).projected(columns)

    def places(
        self, rows: Collection[Row], arity: int, workspace: Workspace
    ) -> dict[Row, tuple[str, int | None]]:
        return (
            first_lines(self.origin, self._numbered(arity, workspace), rows) if hasattr(self, "path") else {}
        )
