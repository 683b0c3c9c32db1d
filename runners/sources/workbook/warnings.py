"""Warnings about the cells of a sheet that are read as they stand, but may not be meant so."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from wardlog.frontend.diagnostics import Diagnostic, warning
from wardlog.runners.sources.csv.file import BLANKS
from wardlog.runners.sources.csv.warnings import padding_warning

from .sheet import cell_name
from .table import EXACT_BELOW, SheetTable, is_blank

_is_total = re.compile(r"\s*(?:(?:grand |sub-? ?)?totals?|sum):?\s*", re.IGNORECASE).fullmatch
_is_digits = re.compile(r"\s*[-+]?(?:0|[1-9]\d*)(?:[.,\s]\d+)*\s*").fullmatch
_has_separators = re.compile(r"-?(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?|[\d.]+,\d{1,2})").fullmatch


def sheet_warnings(table: SheetTable, chosen: Sequence[tuple[int, str]]) -> list[Diagnostic]:
    """The first of each kind."""
    found: dict[str, Diagnostic] = {}
    spec = table.spec
    doubts = [*_padded_cells(table, chosen)] if spec.trim is None else []
    if spec.types is None:
        columns = [column for column, _ in chosen]
        doubts += [
            *_odd_rows(table),
            *_unlabelled_total(table),
            *_merged_cells(table, columns),
            *_odd_numbers(table, columns),
        ]
    for doubt in doubts:
        found.setdefault(doubt.code, doubt)
    return list(found.values())


def _doubt(table: SheetTable, code: str, line: int, column: int, message: str, remedy: str) -> Diagnostic:
    hint = f"{remedy}, or if that is meant give the columns their types: {table.spec.saying('types=[...]')}"
    return warning(code, f"cell {cell_name(line - 1, column)} {message}", table.place(line, column), hint)


def _padded_cells(table: SheetTable, chosen: Sequence[tuple[int, str]]) -> Iterator[Diagnostic]:
    for column in (column for column, kind in chosen if kind != "number"):
        for line, value in zip(table.lines, table.column(column), strict=True):
            if isinstance(value, str) and value != value.strip(BLANKS):
                code, message, hint = padding_warning(table.spec, value)
                yield warning(code, message, table.place(line, column), hint)
                return


def _odd_rows(table: SheetTable) -> Iterator[Diagnostic]:
    if len(table.filled) < 2:
        return
    for above, line in zip(table.lines, table.lines[1:], strict=False):
        row = table.row(line)
        columns = [column for column in table.filled if not is_blank(row[column])]
        if not columns or not isinstance(label := row[columns[0]], str):
            continue
        is_set_off = line > above + 1
        if _is_total(label) and any(isinstance(row[column], int | float) for column in columns):
            message = "looks like the label of a total, and its row is read as a fact"
            yield _doubt(table, "totals-row", line, columns[0], message, "delete the row")
            return
        if is_set_off and len(columns) == 1 and " " in label.strip():
            message = "looks like a note or a heading, and its row is read as a fact"
            yield _doubt(table, "stray-row", line, columns[0], message, "delete the row")


def _unlabelled_total(table: SheetTable) -> Iterator[Diagnostic]:
    if len(table.lines) < 3 or not is_blank(table.row(line := table.lines[-1])[table.filled[0]]):
        return
    for column in table.filled:
        *above, last = table.column(column)
        numbers = [value for value in above if isinstance(value, int | float)]
        if isinstance(last, int | float) and sum(map(bool, numbers)) > 1 and math.isclose(sum(numbers), last):
            message = "is the total of those above it, and its row is read as a fact"
            yield _doubt(table, "totals-row", line, column, message, "delete the row")
            return


def _merged_cells(table: SheetTable, columns: Sequence[int]) -> Iterator[Diagnostic]:
    lines = set(table.lines)
    for (top, left), (bottom, right) in sorted(table.merges):
        if (
            top + 1 in lines
            and (column := next((c for c in columns if left <= c <= right), None)) is not None
        ):
            effects = ["each of its rows gets its value"] * (top < bottom)
            effects += ["only its first column has its value"] * (left < right)
            message = f"is merged, so {' and '.join(effects)}"
            yield _doubt(table, "merged-cells", top + 1, column, message, "unmerge it")
            return


def _odd_numbers(table: SheetTable, columns: Sequence[int]) -> Iterator[Diagnostic]:
    for column in columns:
        values = table.column(column)
        is_number = _has_separators if {int, float}.isdisjoint(map(type, values)) else _is_digits
        for line, value in zip(table.lines, values, strict=True):
            if isinstance(value, str) and is_number(value):
                message = "looks like a number, but is stored as text, and is read as text"
                yield _doubt(table, "number-as-text", line, column, message, "convert it")
                break
            if isinstance(value, float) and abs(value) >= EXACT_BELOW:
                message = "has more than 15 digits, so the spreadsheet may have rounded it"
                yield _doubt(table, "rounded-number", line, column, message, "enter it again as text")
                break
