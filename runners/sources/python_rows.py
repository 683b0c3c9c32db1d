"""Facts that are given as Python objects."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from wardlog.frontend.diagnostics import data_error
from wardlog.frontend.input_spec import CAST_TYPES, InputSpec
from wardlog.frontend.values.types import Literal
from wardlog.runners.tables.table import MemoryTable, Row
from wardlog.runners.workspace.workspace import Workspace

from .cells import EMPTY, value_key
from .columns import MISSING_VALUE, column_types
from .source import TableSource


def libraries_of(given: object) -> list[str]:
    """The packages that its class and base classes come from, found without importing any."""
    return [kind.__module__.partition(".")[0] for kind in type(given).__mro__]


def is_frame(given: object) -> bool:
    libraries = libraries_of(given)
    if "pandas" in libraries or "polars" in libraries:
        classes = {kind.__name__ for kind in type(given).__mro__}
        return not classes.isdisjoint(("DataFrame", "LazyFrame", "Series", "Index"))
    return hasattr(type(given), "__arrow_c_stream__") or hasattr(type(given), "__arrow_c_array__")


def plain_value(value: Any) -> object:
    """NumPy's arrays and scalars as Python's own."""
    if type(value).__module__ != "numpy":
        return value
    if value.dtype.kind in "mM":  # As Python values, some of these would be bare integers.
        raise ValueError(f"{value.dtype} is not a type of value outside a frame's own column")
    if value.dtype.kind == "f" and value.dtype.itemsize < 8:  # Widened, 0.1 would be 0.10000000149011612.
        return value.astype("float32").astype(str).astype(float).tolist()
    return value.tolist()


def object_key(kind: str, value: object) -> str:
    """Raises ValueError."""
    # rdflib's terms are strings, and would pass for text.
    if type(value).__module__.startswith("rdflib."):
        from .rdf.rdflib_terms import key_of_term

        return key_of_term(value)
    return value_key(kind, plain_value(value))


def _key(value: object, may_be_missing: bool) -> str:
    if type(value) is str or type(value) is int:
        return value_key("auto", value)
    key = object_key("auto", value)
    if key == EMPTY and not (may_be_missing or isinstance(value, str | Literal)):
        raise ValueError(f'{value} is not a value; missing="null" makes it a missing one')
    return key


def encoded_rows(
    predicate: str, given: object, arity: int | None, *, may_be_missing: bool = False
) -> MemoryTable:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise data_error("bad-row", f"the facts of {predicate} must be a list of rows, or a frame")
    rows: list[Row] = []
    for number, given_row in enumerate(given, 1):
        try:
            row = plain_value(given_row)
            values = row if isinstance(row, tuple | list) else (row,)
            arity = len(values) if arity is None else arity
            if len(values) != arity:
                raise ValueError(f"it has {len(values)} values, but {predicate} needs {arity}")
            rows.append(tuple([_key(value, may_be_missing) for value in values]))
            "".join(rows[-1]).encode()
        except (ValueError, TypeError) as error:
            raise data_error("bad-row", f"row {number} of {predicate}: {error}") from None
    return MemoryTable(rows, arity or 0)


def split_by_width(given: object) -> list[object]:
    """The rows of each length. What is no list of rows stays whole."""
    if is_frame(given) or isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        return [given]
    if "pyspark" in libraries_of(given):
        return [given]
    lots: dict[int, list[object]] = {}
    for row in given:
        is_row = isinstance(row, tuple | list) or getattr(row, "ndim", 0) > 0
        lots.setdefault(len(row) if is_row else 1, []).append(row)
    return list(lots.values())


class GivenRows(TableSource):
    """Rows as a table, for `missing`, `numbered`, dates and Booleans. Their other values keep their own types."""

    def __init__(self, given: object, spec: InputSpec, arity: int | None) -> None:
        table = encoded_rows(spec.predicate, given, arity, may_be_missing=spec.missing in ("null", "skip"))
        types = tuple([kind if kind in CAST_TYPES else "auto" for kind in spec.types or ()])
        self.origin, self.spec = (
            f"the rows of {spec.predicate}",
            replace(spec, columns=None, types=types or None),
        )
        self._rows = list(enumerate(table.rows(), 1))
        if self._rows:
            column_types(self.spec, table.arity)  # Checks how many there are.
        if spec.missing == "error" and (number := next((n for n, row in self._rows if EMPTY in row), None)):
            raise data_error("bad-row", f"row {number} of {spec.predicate}: {MISSING_VALUE}")
        if spec.missing == "skip":
            self._rows = [(number, row) for number, row in self._rows if EMPTY not in row]
        super().__init__(MemoryTable([row for _, row in self._rows], table.arity))

    def argument_names(self, arity: int | None) -> Sequence[str]:
        return ()

    def reorder(self, order: Sequence[int]) -> None:
        raise AssertionError("columns without names keep their order")

    def numbered_rows(self, arity: int, workspace: Workspace) -> Iterator[tuple[int, Row]]:
        return iter(self._rows)
