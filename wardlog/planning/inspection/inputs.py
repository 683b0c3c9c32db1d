"""What `check` says of the data: each input with its rows, and what each column holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from wardlog.frontend.diagnostics import DataError, UnsupportedError
from wardlog.frontend.model import Program
from wardlog.runners.sources.casting.source import CastSource, NumberedSource
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.source import Source
from wardlog.runners.workspace.workspace import Workspace

from .shapes import Shape, count_shapes

_KINDS = {
    Shape.EMPTY: "empty",
    Shape.MISSING: "missing",
    Shape.NUMERAL: "number as text",
    Shape.LOCAL_DATE: "date not in ISO form",
    Shape.SLASHED_DATE: "date not in ISO form",
    Shape.OFFSET_TIMESTAMP: "timestamp with an offset",
    Shape.T_TIMESTAMP: "timestamp with a T",
    Shape.UTC_TIMESTAMP: "timestamp in UTC",
    Shape.TIMESTAMP: "timestamp",
    Shape.DATE: "date",
    Shape.BOOLEAN: "boolean",
    Shape.TERM: "RDF term",
    Shape.NUMBER: "number",
}


class InputColumn(NamedTuple):
    name: str
    type: str
    """As declared."""
    values: dict[str, int]
    """How many there are of each kind, the commonest first."""


class Input(NamedTuple):
    predicate: str
    source: str
    rows: int | None
    """None if it cannot be read."""
    columns: list[InputColumn]
    error: str | None = None

    def lines(self) -> Iterator[str]:
        rows = (
            f"cannot be read: {self.error}"
            if self.rows is None
            else f"{self.rows:,} row{'s' * (self.rows != 1)}"
        )
        yield f"  {self.predicate}: {self.source}, {rows}"
        width = max((len(column.name) for column in self.columns), default=0)
        for name, kind, values in self.columns:
            counts = ", ".join(
                f"{what} ({count:,})" if len(values) > 1 else what for what, count in values.items()
            )
            yield f"    {name:<{width}}  {counts or 'no values'}" + (
                f"; declared {kind}" if kind != "auto" else ""
            )


def _described(predicate: str, source: Source, arity: int | None, workspace: Workspace) -> Input:
    origin = str(getattr(source, "origin", None) or getattr(source, "path", None) or "given from Python")
    cast = source.cast if isinstance(source, NumberedSource) else source
    try:
        arity = (source.arity() or 0) if arity is None else arity
        table = source.table(arity, range(arity), workspace)
        shapes = count_shapes(table, range(arity), workspace)
    except (DataError, UnsupportedError) as error:
        first = error.diagnostics[0]
        return Input(
            predicate,
            origin,
            None,
            [],
            first.message + (f" ({first.file}:{first.line})" if first.file else ""),
        )
    columns = []
    for index, counts in enumerate(shapes):
        name, kind, own = str(index + 1), "auto", index - (cast is not source)
        if own < 0:
            name = "row number"
        elif isinstance(cast, CastSource):
            name, kind = cast.column_name(arity - (cast is not source), own), cast.declared_type(own)
        values: Counter[str] = Counter()
        for shape, count in sorted(counts.items()):
            values["text" if shape == Shape.NUMERAL and kind == "text" else _KINDS.get(shape, "text")] += (
                count
            )
        columns.append(InputColumn(name, kind, dict(values.most_common())))
    return Input(predicate, origin, shapes[0].total() if shapes else len(table), columns)


def described_inputs(program: Program, data: Dataset, workspace: Workspace) -> list[Input]:
    """Of the predicates that the program names, without the facts in its own files."""
    return [
        _described(predicate, source, program.arities.get(predicate), workspace)
        for predicate, sources in sorted(data.sources.items())
        if predicate in program.arities or predicate in program.outputs
        for source in sources[predicate in program.facts :]
    ]
