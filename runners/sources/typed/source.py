"""The base class of the typed sources that DuckDB reads: Parquet, frames and DuckDB files."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from weakref import WeakKeyDictionary

from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.sources.columns import NamedColumns
from wardlog.runners.tables.table import StoredTable, Table
from wardlog.runners.workspace.workspace import Workspace

from .relation import reading


class TypedSource(NamedColumns):
    """It is read once for each workspace."""

    def __init__(self, origin: str, spec: InputSpec) -> None:
        super().__init__(origin, spec)
        self._stored: WeakKeyDictionary[Workspace, tuple[str, int]] = WeakKeyDictionary()

    @abstractmethod
    def _column_names(self, workspace: Workspace) -> list[str]:
        """No row is read."""

    @abstractmethod
    def _store(self, arity: int, workspace: Workspace) -> tuple[str, int]:
        """Returns a query for the keys, and the number of rows."""

    def _names(self) -> list[str]:
        with Workspace() as workspace, reading(self.origin, self.spec):
            return self._column_names(workspace)

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        if workspace not in self._stored:
            with reading(self.origin, self.spec):
                self._stored[workspace] = self._store(arity, workspace)
        query, length = self._stored[workspace]
        return StoredTable(workspace, query, arity, length).projected(columns)
