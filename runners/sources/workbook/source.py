"""The sheets of a workbook, as sources."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path

from wardlog.frontend.diagnostics import Diagnostic, Span, warning
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.sources.cell_source import Cells, CellSource
from wardlog.runners.sources.source import Opener

from .file import Workbook
from .table import SheetTable
from .warnings import sheet_warnings


def open_tables(path: Path, spec: InputSpec) -> dict[str, Opener]:
    sheets = Workbook(path, spec.origin).sheets()
    return {name: partial(SheetSource, path, sheet=name, is_hidden=hidden) for name, hidden in sheets.items()}


class SheetSource(CellSource):
    def __init__(self, path: Path, spec: InputSpec, sheet: str, is_hidden: bool) -> None:
        super().__init__(path, f"{path}[{sheet}]", spec)
        self._sheet, self._is_hidden = sheet, is_hidden

    @cached_property
    def _table(self) -> SheetTable:
        return SheetTable(Workbook(self.path, self.spec.origin).sheet(self._sheet), self.origin, self.spec)

    def _read(self) -> Cells | None:
        return self._table if self._table.filled else None

    def place(self, line: int) -> Span:
        return self._table.place(line)

    def _cell_warnings(self, chosen: Sequence[tuple[int, str]]) -> list[Diagnostic]:
        warnings = sheet_warnings(self._table, chosen)
        if self._is_hidden and self.spec.table is None:
            option = self.spec.saying(f'table="{self._sheet}"')
            message = f"the sheet {self._sheet} of {self.path} is hidden, and is read all the same"
            warnings.append(
                warning("hidden-sheet", message, self.spec.origin, f"if that is meant, say {option}")
            )
        return warnings
