"""Reads CSV and TSV. This reader defines what a file means; `bulk.py` is a faster way to the same rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property, lru_cache, partial
from itertools import islice
from operator import call
from pathlib import Path

from wardlog.frontend.diagnostics import DataError, Diagnostic, Span, warning
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.rows import picker
from wardlog.runners.sources.cells import EMPTY, KEY_MAKERS, UNCLEAR_NUMBER, decimal_comma_key
from wardlog.runners.sources.column_order import matching_order
from wardlog.runners.sources.columns import MISSING_VALUE, declared_arity
from wardlog.runners.sources.source import Usage
from wardlog.runners.tables.table import MemoryTable, Row, StoredTable, Table
from wardlog.runners.workspace.workspace import Workspace

from .file import CsvFile, Record
from .header import header_diagnostic
from .layout import Layout, find_layout, wrong_width
from .warnings import cell_warnings

_MAX_ERRORS = 5
_SHARED_KEYS = 1 << 17


class _UnclearNumberError(ValueError):
    pass


class CsvSource:
    """`arity` is the program's, if it has one. `names` are its words for the predicate and the arguments."""

    def __init__(
        self, path: Path, spec: InputSpec, arity: int | None = None, names: Collection[str] = ()
    ) -> None:
        self.path, self.spec, self.origin = path, spec, str(path)
        self._arity, self._names = arity, names
        self._layouts: dict[int | None, tuple[Layout | None, Diagnostic | None]] = {}
        self._order: Sequence[int] = ()
        self._header_elsewhere: Diagnostic | None = None
        self._rows: list[Row] | None = None
        self._scans: dict[tuple[Path, int], tuple[str, int]] = {}
        """For the latest run, the query that reads the file, and its length."""

    @cached_property
    def file(self) -> CsvFile:
        return CsvFile(self.path, self.spec)

    def _examined(self, arity: int | None) -> tuple[Layout | None, Diagnostic | None]:
        if arity not in self._layouts:
            layout = find_layout(self.file, arity)
            self._layouts[arity] = layout, layout and header_diagnostic(self.file, layout.sample, self._names)
        return self._layouts[arity]

    def layout(self, arity: int | None) -> Layout | None:
        """None if the file has no rows."""
        layout, diagnostic = self._examined(arity)
        if diagnostic and diagnostic.severity == "error":
            raise DataError(diagnostic)
        if layout and len(self._order) == len(layout.cells) > 0:
            return layout._replace(cells=tuple(layout.cells[index] for index in self._order))
        return layout

    def argument_names(self, arity: int | None) -> list[str]:
        layout = self.layout(arity) if self.spec.header else None
        return [layout.sample[0].cells[cell] for cell in layout.cells] if layout else []

    def place(self, line: int) -> Span:
        return self.file.place(line)

    def reorder(self, order: Sequence[int]) -> None:
        self._order = order

    def compare_first_row(self, names: Sequence[str], origin: str) -> None:
        """Another source of the predicate has these column names, so a first row of them may be a header."""
        layout = self.layout(self._arity) if self.spec.header is None and not self.spec.is_foreign else None
        if layout and matching_order([layout.sample[0].cells[cell] for cell in layout.cells], names):
            option = self.spec.saying("header=true", "--header")
            place = self.file.place(layout.sample[0].line)
            hint = f"if it is a header, say {option}; if not, header=false"
            message = f"this row is read as a fact, but names the columns of {origin}"
            self._header_elsewhere = warning("unclear-header", message, place, hint)

    def warnings(self) -> list[Diagnostic]:
        """An error waits until a query needs the file."""
        try:
            layout = self.layout(self._arity)
        except DataError:
            return []
        header = self._examined(self._arity)[1] or self._header_elsewhere
        return [*filter(None, [header]), *cell_warnings(self.file, layout)] if layout else []

    def arity(self) -> int | None:
        if (declared := declared_arity(self.spec)) is not None:
            return declared
        layout = self.layout(self._arity)
        return len(layout.cells) if layout else None

    def estimated_rows(self) -> int:
        start = self.file.start
        return ((start.count(b"\n") or start.count(b"\r")) + 1) * self.file.size // max(1, len(start))

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        if self._rows is None and self.file.size >= workspace.bulk_bytes and (layout := self.layout(arity)):
            from .bulk import bulk_table  # Imports DuckDB.

            run = workspace.folder, arity
            if run not in self._scans and (table := bulk_table(self.file, layout, workspace)) is not None:
                self._scans = {run: (table.query(workspace), len(table))}
            if run in self._scans:
                query, length = self._scans[run]
                return StoredTable(workspace, query, arity, length).projected(columns)
        if self._rows is None:
            self._rows = [row for _, row in self.numbered_rows(arity, workspace)]
        return MemoryTable(self._rows, arity).projected(columns)

    def _key_maker(self, kind: str, layout: Layout) -> Callable[[str], str]:
        plain = KEY_MAKERS[kind]
        if kind in ("auto", "number") and self.spec.decimal == ",":
            return partial(decimal_comma_key, kind)
        if kind not in ("auto", "number") or not layout.may_have_decimal_commas:
            return plain

        def checked(cell: str) -> str:
            if re.fullmatch(UNCLEAR_NUMBER, cell):
                message = f"{cell[:80]} depends on the decimal mark, and semicolons suggest a comma"
                raise _UnclearNumberError(message)
            return plain(cell)

        return checked

    def numbered_rows(self, arity: int, workspace: Workspace) -> Iterator[tuple[int, Row]]:
        """The faults in rows are raised together, at the end."""
        if (layout := self.layout(arity)) is None:
            return
        file, spec = self.file, self.spec
        makers = {kind: lru_cache(_SHARED_KEYS)(self._key_maker(kind, layout)) for kind in set(layout.types)}
        readers, chosen = [makers[kind] for kind in layout.types], picker(layout.cells)
        needed, takes_empty = layout.needed, spec.missing not in ("skip", "error")
        errors: list[Diagnostic] = []
        records = islice(file.records(layout.delimiter, layout.trim), bool(spec.header), None)
        for count, (line, cells) in enumerate(records):
            if not count & 0x3FFF:
                workspace.checkpoint()
            try:
                if len(cells) == needed or layout.holds(cells):
                    row = tuple(map(call, readers, chosen(cells)))
                    if takes_empty or EMPTY not in row:
                        yield line, row
                    elif spec.missing == "error":
                        raise ValueError(MISSING_VALUE)
                else:
                    record = Record(line, cells)
                    errors.append(wrong_width(file, layout.delimiter, record, layout.needed, layout.sample))
            except _UnclearNumberError as error:
                option = spec.saying('decimal=","', "--decimal ','")
                hint = f'if it is a comma, say {option}; if not, decimal="."'
                errors.append(Diagnostic("unclear-decimal", str(error), file.place(line), hint))
                break
            except ValueError as error:
                errors.append(Diagnostic("bad-cell", str(error), file.place(line)))
            if len(errors) == _MAX_ERRORS:
                break
        if errors:
            raise DataError(*errors)


def open_table(path: Path, spec: InputSpec, usage: Usage) -> CsvSource:
    return CsvSource(path, spec.with_defaults(usage.defaults), usage.arity, usage.names)
