"""The base class of the sources whose cells Python holds, and which number their rows: sheets and JSON."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache, partial
from pathlib import Path

from wardlog.frontend.diagnostics import DataError, Diagnostic, Span, WardlogError, warning
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.tables.table import MemoryTable, Row, Table
from wardlog.runners.workspace.workspace import Workspace

from .cells import EMPTY
from .column_order import matching_order
from .columns import MISSING_VALUE, chosen_columns, declared_arity
from .csv.file import Record
from .csv.header import header_diagnostic

_BATCH = 20_000
_SHARED_KEYS = 1 << 17


class Cells(ABC):
    """A table without its header."""

    names: Sequence[str]
    """Of the columns. Where the file gives none, their positions."""
    is_named: bool
    lines: Sequence[int]
    """Where each row is."""
    sample: Sequence[Record] = ()
    """The first rows as text, a header included. Empty if there can be no doubt about the header."""

    @abstractmethod
    def column(self, index: int) -> Sequence[object]: ...

    @abstractmethod
    def key(self, kind: str, value: object) -> str:
        """Raises ValueError."""

    @abstractmethod
    def fault(self, row: int, index: int, reason: str) -> WardlogError:
        """The error for a cell that has no key."""

    def chosen(self, spec: InputSpec, arity: int, origin: str) -> list[tuple[int, str]]:
        return chosen_columns(self.names, spec, arity, origin)

    def width(self) -> int:
        return len(self.names)


class CellSource(ABC):
    """The file is read when something is first asked of it. `names` are those of `Usage`."""

    def __init__(self, path: Path, origin: str, spec: InputSpec, names: Collection[str] = ()) -> None:
        self.path, self.origin, self.spec, self._names = path, origin, spec, names
        self._order: Sequence[int] = ()
        self._header_elsewhere: Diagnostic | None = None
        self._outcome: tuple[Cells | None, Diagnostic | None] | WardlogError | None = None
        self._rows: list[Row] | None = None

    @abstractmethod
    def _read(self) -> Cells | None:
        """None if there are no rows, not even a header."""

    @abstractmethod
    def place(self, line: int) -> Span: ...

    def _cell_warnings(self, chosen: Sequence[tuple[int, str]]) -> list[Diagnostic]:
        return []

    def _examined(self) -> tuple[Cells | None, Diagnostic | None]:
        """The cells, and a warning about their header."""
        if self._outcome is None:
            try:
                cells = self._read()
                header = None
                if cells and cells.sample:
                    header = header_diagnostic(self, cells.sample, self._names)
                self._outcome = (
                    DataError(header) if header and header.severity == "error" else (cells, header)
                )
            except WardlogError as error:
                self._outcome = error
        if isinstance(self._outcome, WardlogError):
            raise self._outcome
        return self._outcome

    def _chosen(self, cells: Cells, arity: int | None) -> list[tuple[int, str]]:
        arity = (declared_arity(self.spec) or cells.width()) if arity is None else arity
        chosen = cells.chosen(self.spec, arity, self.origin)
        if len(self._order) != len(chosen):
            return chosen
        return [(chosen[index][0], kind) for index, (_, kind) in zip(self._order, chosen, strict=True)]

    def arity(self) -> int | None:
        if (declared := declared_arity(self.spec)) is not None:
            return declared
        cells, _ = self._examined()
        return cells.width() if cells else None

    def estimated_rows(self) -> int:
        cells, _ = self._examined()
        return len(cells.lines) if cells else 0

    def argument_names(self, arity: int | None) -> list[str]:
        cells, _ = self._examined()
        if not cells or not cells.is_named:
            return []
        return [cells.names[index] for index, _ in self._chosen(cells, arity)]

    def has_header_row(self) -> bool:
        """Whether a row was taken for the names. The keys of JSON objects are no row."""
        try:
            cells, _ = self._examined()
        except WardlogError:
            return False
        return bool(cells and cells.is_named and cells.sample)

    def reorder(self, order: Sequence[int]) -> None:
        self._order = order

    def compare_first_row(self, names: Sequence[str], origin: str) -> None:
        cells, _ = self._examined()
        if cells and cells.sample and matching_order(list(filter(None, cells.sample[0].cells)), names):
            message = f"this row is read as a fact, but names the columns of {origin}"
            hint = (
                f"if it is a header, say {self.spec.saying('header=true', '--header')}; if not, header=false"
            )
            self._header_elsewhere = warning(
                "unclear-header", message, self.place(cells.sample[0].line), hint
            )

    def warnings(self) -> list[Diagnostic]:
        """An error waits until a query needs the file."""
        try:
            cells, header = self._examined()
            others = self._cell_warnings(self._chosen(cells, None)) if cells else []
        except WardlogError:
            return []
        return [*filter(None, [header or self._header_elsewhere]), *others]

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        if self._rows is None:
            self._rows = [row for _, row in self.numbered_rows(arity, workspace)]
        return MemoryTable(self._rows, arity).projected(columns)

    def numbered_rows(self, arity: int, workspace: Workspace) -> Iterator[tuple[int, Row]]:
        cells, _ = self._examined()
        if not cells:
            return
        keys = [self._keys(cells, index, kind, workspace) for index, kind in self._chosen(cells, arity)]
        rows = zip(cells.lines, zip(*keys, strict=True) if keys else [()] * len(cells.lines), strict=True)
        yield from (item for item in rows if EMPTY not in item[1]) if self.spec.missing == "skip" else rows

    def _keys(self, cells: Cells, index: int, kind: str, workspace: Workspace) -> list[str]:
        key_of = lru_cache(_SHARED_KEYS, typed=True)(partial(cells.key, kind))
        values = cells.column(index)
        keys: list[str] = []
        try:
            for start in range(0, len(values), _BATCH):
                workspace.checkpoint()
                keys.extend(map(key_of, values[start : start + _BATCH]))
        except ValueError as error:  # The list has the keys above the bad cell.
            raise cells.fault(len(keys), index, str(error)) from None
        if self.spec.missing == "error" and EMPTY in keys:
            raise cells.fault(keys.index(EMPTY), index, MISSING_VALUE)
        return keys
