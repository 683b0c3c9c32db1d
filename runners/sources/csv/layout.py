"""Works out from a CSV file's first rows how it is laid out, or says what leaves that open."""

from __future__ import annotations

import re
from typing import NamedTuple, Protocol

from wardlog.frontend.diagnostics import DataError, Diagnostic, Span, data_error, nearest_name_hint
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.text import format_suffix
from wardlog.runners.sources.columns import column_types, declared_arity, matching_columns

from .file import CsvFile, Record, Sample

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_SPACING_BYTES = 16384


class RowFile(Protocol):
    """A CSV file, or another whose rows have no declared names, such as a sheet."""

    spec: InputSpec

    def place(self, line: int) -> Span: ...


class Layout(NamedTuple):
    delimiter: str
    trim: bool
    sample: list[Record]
    """The first rows, a header included."""
    width: int
    """Cells in a row of the file."""
    cells: tuple[int, ...]
    """The cell that gives each argument."""
    types: tuple[str, ...]
    needed: int
    """Less than `width` where delimiters end the rows. The cells after these must be empty, or absent."""
    may_have_decimal_commas: bool

    def holds(self, cells: list[str]) -> bool:
        return self.needed <= len(cells) <= self.width and not any(cells[self.needed :])


def find_layout(file: CsvFile, arity: int | None) -> Layout | None:
    """None if the file has no rows."""
    spec = file.spec
    arity = declared_arity(spec) if arity is None else arity
    delimiter, sample = _delimited(file, arity)
    trim = bool(spec.trim)
    if spec.trim is None and not spec.is_foreign and _spaced_out(file, delimiter, sample):
        trim, sample = True, file.sample(delimiter, trim=True)
    if not sample.records:
        if sample.fault:
            raise sample.fault
        return None
    first = sample.records[0]
    width = len(first.cells)
    if arity is None:
        arity = _filled_width(sample.records) if spec.header else width
    types = column_types(spec, arity)
    if spec.columns is not None:
        cells = tuple(_cell_index(file, column, delimiter, sample.records) for column in spec.columns)
    elif _fits(file, arity, [first]):
        cells = tuple(range(arity))
    else:
        raise DataError(wrong_width(file, delimiter, first, arity, sample.records))
    # Spreadsheets save with semicolons where the comma is the decimal mark.
    commas = delimiter == ";" and spec.decimal is None and not spec.is_foreign
    needed = width if spec.columns else arity
    return Layout(delimiter, trim, sample.records, width, cells, types, needed, commas)


def _filled_width(records: list[Record]) -> int:
    filled = [n for _, cells in records for n, cell in enumerate(cells[: len(records[0].cells)], 1) if cell]
    return max(filled, default=1)


def _fits(file: CsvFile, arity: int | None, records: list[Record]) -> bool:
    if len({len(record.cells) for record in records}) != 1:
        return False
    first = records[0].cells
    if file.spec.columns is not None:
        return all(matching_columns(column, first) for column in file.spec.columns)
    return arity is None or (len(first) >= arity > 0 and not any(first[arity:]))


def _delimited(file: CsvFile, arity: int | None) -> tuple[str, Sample]:
    """Another delimiter than the usual one is taken only where the usual one cannot be right."""
    usual = file.delimiter or ("\t" if format_suffix(file.path) in (".tsv", ".tab") else ",")
    sample = file.sample(usual, bool(file.spec.trim))
    if file.delimiter:
        return usual, sample
    usual_fits = not sample.fault and _fits(file, arity, sample.records)
    text = "".join(sample.records[0].cells) if sample.records else "".join(_DELIMITERS)
    for other in (mark for mark in _DELIMITERS if mark != usual and mark in text):
        rival = file.sample(other, bool(file.spec.trim))
        widths = {len(record.cells) for record in rival.records}
        if len(widths) != 1 or widths == {1}:
            continue
        rival_fits = _fits(file, arity, rival.records)
        if rival_fits and not usual_fits:
            return other, rival
        if usual_fits and not rival.fault and _is_ambiguous(usual, other, sample.records, rival_fits):
            marks = _DELIMITERS[other], _DELIMITERS[usual]
            message = f"{marks[0]} could separate the cells of this file, as well as {marks[1]}"
            hint = f"say which: {_delimiter_option(file, other)}"
            raise data_error("unclear-delimiter", message, file.place(sample.records[0].line), hint)
    return usual, sample


def _is_ambiguous(usual: str, other: str, records: list[Record], rival_fits: bool) -> bool:
    first = records[0].cells
    if other not in ";\t" or (usual == "\t" and len(first) > 1):
        return False
    if len(first) == 1:
        return rival_fits or len(records) > 1
    return rival_fits and (len(records) > 1 or bool(re.search("[0-9],[0-9]", ",".join(first))))


def _spaced_out(file: CsvFile, delimiter: str, sample: Sample) -> bool:
    """Whether a space follows every delimiter, as people type them."""
    later = sample.records[0].cells[1:] if sample.records else []
    if delimiter == " " or not any(cell.startswith(" ") for cell in later):
        return False
    text = file.start[:_SPACING_BYTES].decode(file.encoding, "replace")
    unquoted = re.sub('"[^"]*"?', "\n", "\n".join(text.splitlines()[file.skip :]))
    return f"{delimiter} " in unquoted and not re.search(f"{re.escape(delimiter)}[^ \n]", unquoted)


def _delimiter_option(file: CsvFile, delimiter: str) -> str:
    spelled = delimiter.replace("\t", "\\t")
    return file.spec.saying(f'delimiter="{spelled}"', f"--delimiter '{spelled}'")


def _delimiter_hint(file: CsvFile, delimiter: str, cells: list[str]) -> str | None:
    others = [mark for mark in ";\t,|" if mark != delimiter and mark in "".join(cells)]
    if len(cells) > 1 or not others:
        return None
    return f"if {_DELIMITERS[others[0]]} separate the cells, say so: {_delimiter_option(file, others[0])}"


def title_hint(file: RowFile, start: Record) -> str:
    option = file.spec.saying(f"skip={start.line - 1}", f"--skip {start.line - 1}")
    return f"if the table starts on line {start.line}, below a title, say so: {option}"


def _cell_index(file: CsvFile, column: str | int, delimiter: str, records: list[Record]) -> int:
    first = records[0]
    matches = matching_columns(column, first.cells)
    if len(matches) == 1:
        return matches[0]
    if isinstance(column, int):
        raise DataError(wrong_width(file, delimiter, first, column, records))
    below = (title_hint(file, record) for record in records[1:] if matching_columns(column, record.cells))
    hint = (
        next(below, None)
        or _delimiter_hint(file, delimiter, first.cells)
        or nearest_name_hint(column, first.cells)
    )
    message = f"the header has {'several columns' if matches else 'no column'} named {column}"
    raise data_error("unknown-column", message, file.place(first.line), hint)


def wrong_width(file: CsvFile, delimiter: str, row: Record, width: int, sample: list[Record]) -> Diagnostic:
    count, widths = len(row.cells), [len(record.cells) for record in sample]
    usual = max(widths, key=lambda cells: (widths.count(cells), cells))
    start = sample[widths.index(usual)]
    by_first_row = file.spec.columns is not None and row.line != sample[0].line
    needs = "the first row has" if by_first_row else f"{file.spec.predicate} needs"
    message = f"this row has {count} cell{'s' * (count != 1)}, but {needs} {width}"
    if row.line < start.line or (row.line == start.line and widths[0] == 1 < usual):
        hint = title_hint(file, start)
    elif count > width and row.line == sample[0].line:
        hint = f"choose the columns to read: {file.spec.saying('columns=[...]')}"
    elif count > width:
        hint = "a cell that holds the delimiter needs quotes around it"
    else:
        hint = "an empty cell needs its delimiter too"
    hint = _delimiter_hint(file, delimiter, row.cells) or hint
    return Diagnostic("row-width", message, file.place(row.line), hint)
