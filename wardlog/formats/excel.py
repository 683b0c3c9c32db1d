"""Answers as an Excel workbook, with a sheet for each query."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, BinaryIO

from wardlog.frontend.diagnostics import DataError, Diagnostic, data_error, warning
from wardlog.frontend.values.types import Value
from wardlog.planning.outcome import Outcome
from wardlog.runners.tables.sorting import python_rows
from wardlog.runners.tables.table import Table
from wardlog.runners.workspace.workspace import Workspace

from .column_types import BOOLEANS, plain_text
from .libraries import library
from .names import distinct_names, renamings

_MAX_ROWS = 1_048_576 - 1  # One holds the names.
_MAX_COLUMNS = 16_384
_MAX_CELL_LENGTH = 32_767
_MAX_NAME_LENGTH = 31
_MAX_DIGITS = 15
_LEAST_SCIENTIFIC = 10**11
"""From here Excel shows a whole number as 1E+11, unless it has a format."""
_STATUS_SHEET = "incomplete"
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\'\x00-\x1f\ufffe-\U0010ffff]+")
_NAME_RULES = (
    f"a sheet's name has up to {_MAX_NAME_LENGTH} characters, none of []:*?/\\', and is unlike the others"
)


_is_garbled = re.compile(r"_x[0-9A-Fa-f]{4}(?:_x[0-9A-Fa-f]{4}_|[\x00-\x08\x0b-\x1f\ufffe\uffff])").search
"""XlsxWriter misses an escape _xHHHH_ that shares its last underscore with the next one."""


def excel_library() -> Any:
    return library("xlsxwriter")


def write_workbook(
    outcome: Outcome, columns: Mapping[str, Sequence[str]], stream: BinaryIO, workspace: Workspace
) -> list[Diagnostic]:
    """A Boolean query is one cell, and has one name in `columns`. Returns warnings."""
    for query, table in outcome.tables.items():
        _require_room(query, table)
    xlsxwriter, is_incomplete = excel_library(), outcome.status == "incomplete"
    wanted = {query: _NOT_IN_A_NAME.sub("_", query) for query in outcome.tables}
    reserved = ["history", *[_STATUS_SHEET] * is_incomplete]  # Excel keeps the first for itself.
    names = distinct_names(wanted, _MAX_NAME_LENGTH, reserved)
    warnings = renamings(names, "the sheet of", _NAME_RULES)
    options = {"constant_memory": True, "tmpdir": workspace.folder, "use_zip64": True}
    book = xlsxwriter.Workbook(stream, options)
    book.set_custom_property("status", outcome.status)
    for query, table in outcome.tables.items():
        sheet = _Sheet(book, names[query], query, columns[query])
        truth = next(value for value, holds in BOOLEANS.items() if holds == bool(len(table)))
        sheet.fill(python_rows(table, workspace) if table.arity else [(truth,)])
        warnings += sheet.warnings()
    if is_incomplete:  # A workbook gets passed on without the messages of its run.
        note = f"Every row is right, but {outcome.reason}"
        _Sheet(book, _STATUS_SHEET, _STATUS_SHEET, ["reason"]).fill([(note,)])
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None  # The OSError that it wraps.
    return warnings


def _refusal(message: str) -> DataError:
    return data_error("unwritable-output", message, hint="--format csv and parquet have no such limit")


def _require_room(query: str, table: Table) -> None:
    for count, limit, what in ((len(table), _MAX_ROWS, "rows"), (table.arity, _MAX_COLUMNS, "columns")):
        if count > limit:
            raise _refusal(f"{query} has {count:,} {what}, and an Excel sheet holds {limit:,}")


def _is_kept_exactly(number: int | Decimal) -> bool:
    if not -(10**_MAX_DIGITS) < number < 10**_MAX_DIGITS:
        return False
    if isinstance(number, int):
        return True
    return len(number.as_tuple().digits) <= _MAX_DIGITS and number.adjusted() >= -307


class _Sheet:
    def __init__(self, book: Any, name: str, query: str, columns: Sequence[str]) -> None:
        self._sheet, self._query, self._columns = book.add_worksheet(name), query, columns
        self._bold, self._all_digits = book.add_format({"bold": True}), book.add_format({"num_format": "0"})
        self._with_numbers_as_text: set[int] = set()

    def fill(self, rows: Sequence[Sequence[Value | None]]) -> None:
        self._sheet.freeze_panes(1, 0)
        self._sheet.set_column(0, len(self._columns) - 1, _MAX_DIGITS + 3)
        for column, name in enumerate(self._columns):
            self._write_text(0, column, name, self._bold)
        blank = (None,) * len(self._columns)
        for row, values in enumerate(rows, 1):
            # A row without cells would not be in the file.
            for column, value in enumerate(("",) if values == blank else values):
                if value is not None:
                    self._write(row, column, value)

    def _write(self, row: int, column: int, value: Value) -> None:
        if isinstance(value, str):
            self._write_text(row, column, value)
        elif isinstance(value, int | Decimal) and _is_kept_exactly(value):
            is_long = isinstance(value, int) and abs(value) >= _LEAST_SCIENTIFIC
            self._sheet.write_number(row, column, value, self._all_digits if is_long else None)
        elif value in BOOLEANS:
            self._sheet.write_boolean(row, column, BOOLEANS[value])
        else:
            if isinstance(value, int | Decimal):
                self._with_numbers_as_text.add(column)
            self._write_text(row, column, plain_text(value))

    def _write_text(self, row: int, column: int, text: str, style: object = None) -> None:
        """`write_string` makes no formula or link of any text. Excel counts in units of UTF-16."""
        if 2 * len(text) > _MAX_CELL_LENGTH and len(text.encode("utf-16-le")) > 2 * _MAX_CELL_LENGTH:
            fault = f"is longer than the {_MAX_CELL_LENGTH:,} characters of an Excel cell"
        elif garbled := _is_garbled(text):
            fault = f"holds {garbled[0]!r}, which Excel would read as other characters"
        else:
            self._sheet.write_string(row, column, text, style)
            return
        raise _refusal(f"row {row:,} of {self._query}, in the column {self._columns[column]}, {fault}")

    def warnings(self) -> list[Diagnostic]:
        return [
            warning(
                "number-as-text",
                f"the column {self._columns[column]} of {self._query} has numbers that Excel would round, "
                "so those are written as text",
                hint=f"SUM passes over text; round them to {_MAX_DIGITS} digits in the rules, or use --format parquet",
            )
            for column in sorted(self._with_numbers_as_text)
        ]
