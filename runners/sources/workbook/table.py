"""Finds the table in a sheet, and gives its cells their values."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from wardlog.frontend.diagnostics import DataError, Span, WardlogError, data_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.sources.cell_source import Cells
from wardlog.runners.sources.cells import decimal_comma_key, value_key
from wardlog.runners.sources.columns import chosen_columns, matching_columns
from wardlog.runners.sources.csv.file import BLANKS, SAMPLE_ROWS, Record
from wardlog.runners.sources.csv.layout import title_hint

from .sheet import DURATION, Fault, Merge, Sheet, cell_name, column_name

EXACT_BELOW = 1e15
"""A spreadsheet keeps 15 digits. Those after them are noise, which it neither shows nor saves as CSV."""


def shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return value.shown if isinstance(value, Fault) else str(value)


def is_blank(value: object) -> bool:
    return isinstance(value, str) and not value.strip(BLANKS)


def _fault_in(value: object) -> Fault | None:
    return value if isinstance(value, Fault) else DURATION if isinstance(value, timedelta) else None


class SheetTable(Cells):
    """Columns count from A, whether or not the table starts there."""

    def __init__(self, sheet: Sheet, origin: str, spec: InputSpec) -> None:
        self.origin, self.spec = origin, spec
        self._rows = {
            number + 1: [value.strip(BLANKS) if isinstance(value, str) else value for value in row]
            if spec.trim
            else row
            for number, row in sheet.rows.items()
            if number >= (spec.skip or 0) and not all(map(is_blank, row))
        }
        self._all_lines = list(self._rows)
        self.merges = sheet.merges
        for merge in sheet.merges:
            self._fill_down(merge, sheet)
        self.is_named = bool(spec.header)
        self.lines = self._all_lines[self.is_named :]
        self.filled = self._filled_from(0)
        """The columns that have a cell."""
        self.sample = [
            Record(line, [shown(self._rows[line][column]) for column in self.filled])
            for line in self._all_lines[:SAMPLE_ROWS]
        ]
        first = next(iter(self._rows.values()), [])
        self.names = [shown(name) if self.is_named else column_name(n) for n, name in enumerate(first)]

    def _fill_down(self, merge: Merge, sheet: Sheet) -> None:
        """A cell that is merged across rows belongs to each of them."""
        (top, column), (bottom, _) = merge
        if top in sheet.rows and column < len(sheet.rows[top]):
            value, lines = self._rows.get(top + 1, sheet.rows[top])[column], self._all_lines
            for line in lines[bisect_left(lines, top + 2) : bisect_right(lines, bottom + 1)]:
                self._rows[line][column] = value

    def _filled_from(self, start: int) -> list[int]:
        rows = [self._rows[line] for line in self._all_lines[start:]]
        columns = range(len(rows[0])) if rows else ()
        return [column for column in columns if not all(is_blank(row[column]) for row in rows)]

    def row(self, line: int) -> Sequence[object]:
        return self._rows[line]

    def place(self, line: int, column: int | None = None) -> Span:
        """Shows the row, and marks the cell."""
        columns = sorted({*self.filled, *([] if column is None else [column])})
        cells = [" ".join(shown(self._rows[line][index]).splitlines()) for index in columns]
        place = Span.of_line(self.origin, line, " | ".join(cells))
        if column is None:
            return place
        start = sum(len(cell) + len(" | ") for cell in cells[: columns.index(column)])
        return place._replace(start=start, end=start + len(cells[columns.index(column)]))

    def width(self) -> int:
        return len(self.filled)

    def chosen(self, spec: InputSpec, arity: int, origin: str) -> list[tuple[int, str]]:
        """Empty columns are passed over, unless the predicate needs those within the table."""
        self._refuse_title()
        spanned = list(range(self.filled[0], self.filled[-1] + 1))
        columns = spanned if len(spanned) == arity else self.filled
        try:
            if spec.columns is not None:
                chosen = chosen_columns(self.names, spec, arity, origin)
            else:
                names = [self.names[column] or column_name(column) for column in columns]
                chosen = [
                    (columns[index], kind) for index, kind in chosen_columns(names, spec, arity, origin)
                ]
        except DataError as error:
            if start := self._start_below_title(arity):
                raise DataError(replace(error.diagnostics[0], hint=title_hint(self, start))) from None
            raise
        return chosen

    def _start_below_title(self, arity: int) -> Record | None:
        named = [column for column in self.spec.columns or () if isinstance(column, str)]
        for index, record in enumerate(self.sample[1:], 1):
            if named and all(matching_columns(column, record.cells) for column in named):
                return record
            if not self.spec.columns and len(self._filled_from(index)) == arity:
                return record
        return None

    def _refuse_title(self) -> None:
        """A lone cell is no header of a wider table, and no fact if it is merged across it."""
        first = self.sample[0]
        start = next((record for record in self.sample if sum(map(bool, record.cells)) > 1), None)
        if self.spec.skip is not None or start in (None, first):
            return
        is_merged = any(top + 1 == first.line and left < right for (top, left), (_, right) in self.merges)
        # pandas leaves the name of its index empty.
        is_header = self.is_named and not self.spec.columns and (len(first.cells) > 2 or first.cells[0])
        if start and (is_merged or is_header):
            hint = f"{title_hint(self, start)}; if not, say skip=0"
            raise data_error("unclear-title", "this row looks like a title", self.place(first.line), hint)

    def column(self, index: int) -> Sequence[object]:
        values = [self._rows[line][index] for line in self.lines]
        if datetime not in map(type, values):
            return values
        # calamine gives a timestamp at midnight as a date.
        return [datetime.combine(value, time()) if type(value) is date else value for value in values]

    def key(self, kind: str, value: object) -> str:
        if fault := _fault_in(value):
            raise ValueError(fault.reason)
        if isinstance(value, str) and kind == "number" and self.spec.decimal == ",":
            return decimal_comma_key(kind, value)
        if isinstance(value, float) and abs(value) < EXACT_BELOW:
            value = float(shown(value))
        return value_key(kind, value)

    def fault(self, row: int, index: int, reason: str) -> WardlogError:
        line = self.lines[row]
        hint = fault.hint if (fault := _fault_in(self._rows[line][index])) else None
        message = f"cell {cell_name(line - 1, index)}: {reason}"
        return data_error("bad-cell", message, self.place(line, index), hint)
