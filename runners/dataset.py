"""The facts of a run, by predicate. A file is read only when a query needs it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol, TypeAlias, Union

from ..codegen.ruleset import Input
from ..frontend.diagnostics import Diagnostic
from ..frontend.input_spec import InputSpec
from ..frontend.model import Program
from .column_order import NamedSource
from .tables import Table
from .workspace import Workspace

if TYPE_CHECKING:
    from rdflib import Graph

PathLike: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = Union[PathLike, "Graph", Iterable[Union[PathLike, "Graph"]]]
Facts: TypeAlias = Mapping[str, object]
"""For each predicate, rows or a frame."""


class Source(Protocol):
    def arity(self) -> int | None:
        """None if the source cannot tell, because it is empty."""

    def estimated_rows(self) -> int: ...

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        """The chosen columns, of a predicate with `arity` of them."""


class TabularSource(Source, NamedSource, Protocol):
    """A file, a table or a frame, whose columns may have names."""


class TableSource:
    """Facts that are keys already."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def arity(self) -> int | None:
        return self._table.arity if len(self._table) else None

    def estimated_rows(self) -> int:
        return len(self._table)

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        return self._table.projected(columns)


class Dataset:
    def __init__(
        self, sources: Mapping[str, Sequence[Source]], warnings: Callable[[], Sequence[Diagnostic]] = list
    ) -> None:
        self.sources, self.warnings = sources, warnings

    def extended(self, tables: Mapping[str, Table]) -> Dataset:
        added = {name: [*self.sources.get(name, ()), TableSource(table)] for name, table in tables.items()}
        return Dataset({**self.sources, **added})

    def arity(self, predicate: str) -> int | None:
        arities = (source.arity() for source in self.sources.get(predicate, ()))
        return next((arity for arity in arities if arity is not None), None)

    def estimated_rows(self, predicate: str) -> int:
        return sum(source.estimated_rows() for source in self.sources.get(predicate, ()))

    def tables(self, wanted: Input, workspace: Workspace) -> list[Table]:
        return [
            source.table(wanted.width, wanted.columns, workspace)
            for source in self.sources.get(wanted.predicate, ())
        ]


def read_source(source: Source, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
    """As `source.table`, but in a run on Spark it is Spark that reads it."""
    read = getattr(workspace, "read_source", None)
    table: Table = read(source, arity, columns) if read else source.table(arity, columns, workspace)
    return table


def gather(program: Program, data: Data, facts: Facts, defaults: InputSpec | None = None) -> Dataset:
    """`defaults` has the options for the CSV files of which the program does not say otherwise."""
    from .gathering import Gatherer

    return Gatherer(program, defaults or InputSpec("")).gather(data, facts)
