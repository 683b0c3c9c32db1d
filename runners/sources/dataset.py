"""The facts of a run, by predicate. A file is read only when a query needs it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

from wardlog.codegen.ruleset import Input
from wardlog.frontend.diagnostics import Diagnostic
from wardlog.runners.tables.table import MemoryTable, Row, Table
from wardlog.runners.workspace.workspace import Workspace

from .source import Source, TableSource

if TYPE_CHECKING:
    from rdflib import Graph

PathLike: TypeAlias = str | os.PathLike[str]
_OneData: TypeAlias = Union[PathLike, "Graph", Mapping[str, PathLike | Iterable[PathLike]]]
Data: TypeAlias = _OneData | Iterable[_OneData]
Facts: TypeAlias = Mapping[str, object]
"""For each predicate, rows or a frame."""


class MergedSources(list[Source]):
    """The sources of one predicate, with one more that has the rows of them all."""

    def __init__(self, parts: Iterable[Source], whole: Source) -> None:
        super().__init__(parts)
        self.whole = whole


class Dataset:
    def __init__(
        self,
        sources: Mapping[str, Sequence[Source]],
        warnings: Callable[[], Sequence[Diagnostic]] = list,
        folders: Sequence[Path] = (),
    ) -> None:
        """`folders` are those that were given as data."""
        self.sources, self.warnings, self.folders = sources, warnings, folders

    def extended(self, tables: Mapping[str, Table]) -> Dataset:
        added = {name: [*self.sources.get(name, ()), TableSource(table)] for name, table in tables.items()}
        return Dataset({**self.sources, **added})

    def replaced(self, tables: Mapping[str, Table]) -> Dataset:
        return Dataset({**self.sources, **{name: [TableSource(table)] for name, table in tables.items()}})

    def with_written_facts(self, facts: Mapping[str, Sequence[Row]], arities: Mapping[str, int]) -> Dataset:
        """These take the place of the facts in the rule files, which are a predicate's first source."""
        first = {name: TableSource(MemoryTable(rows, arities[name])) for name, rows in facts.items()}
        changed = {name: [source, *self.sources[name][1:]] for name, source in first.items()}
        return Dataset({**self.sources, **changed}, self.warnings, self.folders)

    def redirected(self, targets: Mapping[str, Sequence[str]]) -> Dataset:
        """The facts of each of these predicates go to its targets instead."""
        moved = {
            target: self.sources[name]
            for name in targets.keys() & self.sources.keys()
            for target in targets[name]
        }
        return Dataset(
            {**moved, **{name: sources for name, sources in self.sources.items() if name not in targets}}
        )

    def arity(self, predicate: str) -> int | None:
        arities = (source.arity() for source in self.sources.get(predicate, ()))
        return next((arity for arity in arities if arity is not None), None)

    def estimated_rows(self, predicate: str) -> int:
        return sum(source.estimated_rows() for source in self.sources.get(predicate, ()))

    def rows(self, predicate: str, arity: int, workspace: Workspace) -> list[Row]:
        """All of a predicate's rows, each once, sorted by their keys."""
        tables = self.tables(Input.whole(predicate, arity), workspace)
        return sorted({row for table in tables for row in table.rows()})

    def tables(self, wanted: Input, workspace: Workspace) -> list[Table]:
        sources = self.sources.get(wanted.predicate, ())
        sources = [sources.whole] if isinstance(sources, MergedSources) else sources
        return [source.table(wanted.width, wanted.columns, workspace) for source in sources]
