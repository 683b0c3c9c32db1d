"""The Source protocol, which every reader of facts implements."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple, Protocol, TypeAlias, runtime_checkable

from wardlog.frontend.diagnostics import Diagnostic, Span
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.tables.table import Row, Table
from wardlog.runners.workspace.workspace import Workspace

from .column_order import NamedSource


class Source(Protocol):
    def arity(self) -> int | None:
        """None if the source cannot tell, because it is empty."""

    def estimated_rows(self) -> int: ...

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        """The chosen columns, of a predicate with `arity` of them."""


class TabularSource(Source, NamedSource, Protocol):
    """A file, a table or a frame, whose columns may have names."""


@runtime_checkable
class TextSource(TabularSource, Protocol):
    """A table whose header and types are only inferred, and which can say what looks amiss."""

    def warnings(self) -> Sequence[Diagnostic]: ...

    def compare_first_row(self, names: Sequence[str], origin: str) -> None:
        """Another source of the predicate has these names, which may show that the first row is a header."""


@runtime_checkable
class OrderedSource(Protocol):
    def numbered_rows(self, arity: int, workspace: Workspace) -> Iterator[tuple[int, Row]]:
        """In the table's own order, each with its line or its number."""


@runtime_checkable
class PlacedSource(Protocol):
    def place(self, line: int) -> Span:
        """Where a row of `numbered_rows` is in the file."""


@runtime_checkable
class ChoosingSource(Protocol):
    """It fetches only the columns that are asked for, so it is best not asked for more."""

    sends_chosen_columns: Literal[True]


class Usage(NamedTuple):
    """What the program and the flags say of a predicate, which helps to tell how its file is laid out."""

    defaults: InputSpec
    arity: int | None
    names: Collection[str]
    """The predicate's name and those of its variables: a header may well use them."""


Opener: TypeAlias = Callable[[InputSpec], TabularSource]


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


def read_source(source: Source, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
    """As `source.table`, but in a run on a cluster it is the cluster that reads it."""
    read = getattr(workspace, "read_source", None)
    table: Table = read(source, arity, columns) if read else source.table(arity, columns, workspace)
    return table


def files_of(sources: Iterable[Source]) -> Iterator[Path]:
    """Absolute, since the working folder may change before anything is written."""
    for source in sources:
        if path := getattr(source, "path", None):
            # Where the path is a folder, it is one table in parts.
            files = Path(path).rglob("*") if os.path.isdir(path) else [Path(path)]
            yield from (file.absolute() for file in getattr(source, "parts", files))


def first_lines(
    origin: str, lines: Iterable[tuple[int | None, Row]], rows: Collection[Row]
) -> dict[Row, tuple[str, int | None]]:
    """The place of each of `rows` that is among the lines."""
    wanted = set(rows)
    found: dict[Row, tuple[str, int | None]] = {}
    for line, row in lines:
        if row in wanted:
            found.setdefault(row, (origin, line))
            if len(found) == len(wanted):
                break
    return found
