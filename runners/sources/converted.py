"""A source whose cells are converted to the values that Nemo or Vadalog would read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

from wardlog.frontend.diagnostics import data_error
from wardlog.frontend.model import InputSpec
from wardlog.runners.tables.by_key import changed_row, with_changes
from wardlog.runners.tables.table import Row, Table
from wardlog.runners.workspace.workspace import Workspace

from .source import Source, first_lines


class ConvertedSource:
    """Each distinct value is converted once. Most stay as they are, so bulk data stays in the database."""

    def __init__(self, source: Source, spec: InputSpec) -> None:
        self.original, self._spec = source, spec
        self._converters = spec.convert or ()
        self.path = getattr(source, "path", spec.path)

    def arity(self) -> int | None:
        return self.original.arity()

    def estimated_rows(self) -> int:
        return self.original.estimated_rows()

    def _changes(self, table: Table, index: int, column: int) -> dict[str, str]:
        convert = self.converter(column)
        return {key: new for (key,) in table.projected([index]).rows() if (new := convert(key)) != key}

    def converter(self, column: int) -> Callable[[str], str]:
        convert, spec, path = self._converters[column], self._spec, self.path or "the frame"

        def converted(key: str) -> str:
            try:
                return convert(key)
            except ValueError as error:
                message = f"{path}, argument {column + 1} of {spec.predicate}: {error}"
                raise data_error("bad-cell", message, spec.origin) from None

        return converted

    def check_arity(self, arity: int) -> None:
        if arity != len(self._converters):
            spec = self._spec
            message = f"{spec.predicate} has {arity} arguments, but {len(self._converters)} are imported"
            raise data_error("arity-mismatch", message, spec.origin)

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        self.check_arity(arity)
        table = self.original.table(arity, columns, workspace)
        changes = [self._changes(table, index, column) for index, column in enumerate(columns)]
        return with_changes(table, changes, workspace)

    def places(
        self, rows: Collection[Row], arity: int, workspace: Workspace
    ) -> dict[Row, tuple[str, int | None]]:
        if self.path is None:
            return {}
        table = self.original.table(arity, range(arity), workspace)
        changes = [self._changes(table, column, column) for column in range(arity)]
        wanted = set(rows)
        originals = {row: new for row in table.rows() if (new := changed_row(row, changes)) in wanted}
        lines = getattr(self.original, "numbered_rows", None)
        found = first_lines(str(self.path), lines(arity, workspace), originals) if lines else {}
        return {new: found.get(row, (str(self.path), None)) for row, new in originals.items()}
