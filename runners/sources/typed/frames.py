"""pandas, Polars and Arrow frames as facts. DuckDB reads them column by column."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

from wardlog.frontend.diagnostics import data_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.sources.columns import bad_value, chosen_columns, declared_arity
from wardlog.runners.sources.python_rows import libraries_of, object_key
from wardlog.runners.workspace.workspace import Workspace

from .arrow_columns import BOOL8, load_pyarrow, prepared
from .relation import KEYS, ZONED_NANOSECONDS, described, store_keys
from .source import TypedSource


class _Stream:
    """Shows DuckDB only the Arrow interface of a Polars frame, which then needs no pyarrow."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._frame.__arrow_c_stream__(requested_schema)


class _Column(NamedTuple):
    values: Any
    sql_type: str | None = None
    """Its true type, if DuckDB will see another."""


class FrameSource(TypedSource, ABC):
    """DuckDB gets only the chosen columns, in the order of the arguments."""

    def __init__(self, frame: Any, labels: Sequence[object], spec: InputSpec, arity: int | None) -> None:
        super().__init__(_origin(spec), spec)
        self._frame, self._labels, self._titles = frame, labels, list(map(str, labels))
        if not labels:
            raise data_error("bad-row", f"{self.origin} has no columns")
        self._arity = (declared_arity(spec) or len(labels)) if arity is None else arity
        self._chosen()  # A frame that does not fit is an error even if no query needs it.

    @abstractmethod
    def _column(self, index: int, kind: str) -> _Column: ...

    @abstractmethod
    def _joined(self, columns: dict[str, Any]) -> object:
        """A frame that DuckDB can read."""

    def arity(self) -> int | None:
        return self._arity

    def estimated_rows(self) -> int:
        return len(self._frame)

    def argument_names(self, arity: int | None) -> list[str]:
        # Numbers label the columns of a frame that was given no names.
        is_named = not all(isinstance(label, Integral) for label in self._labels)
        return [self._titles[index] for index, _ in self._chosen()] if is_named else []

    def _column_names(self, workspace: Workspace) -> list[str]:
        return self._titles

    def _chosen(self) -> list[tuple[int, str]]:
        return chosen_columns(self._titles, self.spec, self._arity, self.origin)

    @cached_property
    def _columns(self) -> dict[str, _Column]:
        columns = {}
        for number, (index, kind) in enumerate(self._chosen(), 1):
            name = f"{number} ({self._titles[index]})"
            try:
                columns[name] = self._column(index, kind)
            except ValueError as error:
                raise bad_value(self.origin, name, error, self.spec) from None
        return columns

    def _store(self, arity: int, workspace: Workspace) -> tuple[str, int]:
        frame = self._joined({name: column.values for name, column in self._columns.items()})
        with workspace.database.registered(frame) as relation:
            seen = described(relation, workspace)
            columns = [
                (name, column.sql_type or sql_type)
                for (name, column), (_, sql_type) in zip(self._columns.items(), seen, strict=True)
            ]
            spec = replace(self.spec, columns=None)
            return store_keys(relation, columns, self.origin, spec, arity, workspace)


class _PandasSource(FrameSource):
    def __init__(self, given: Any, spec: InputSpec, arity: int | None) -> None:
        pandas = sys.modules["pandas"]
        frame = given.to_frame(index=False) if isinstance(given, pandas.Index) else pandas.DataFrame(given)
        named = [level for level, name in enumerate(frame.index.names) if name is not None]
        frame = frame.reset_index(level=named, allow_duplicates=True) if named else frame
        super().__init__(frame, list(frame.columns), spec, arity)

    def _column(self, index: int, kind: str) -> _Column:
        pandas = sys.modules["pandas"]
        column = _decoded(self._frame.iloc[:, index].reset_index(drop=True))
        if isinstance(column.dtype, pandas.ArrowDtype):
            values, sql_type = prepared(column.array.__arrow_array__())
            return _Column(pandas.Series(pandas.arrays.ArrowExtensionArray(values)), sql_type)
        if isinstance(column.dtype, pandas.DatetimeTZDtype) and column.dtype.unit == "ns":
            # DuckDB cuts these to microseconds, unless they come without their zone.
            return _Column(column.dt.tz_convert(None), ZONED_NANOSECONDS)
        if isinstance(column.dtype, pandas.PeriodDtype | pandas.IntervalDtype):
            return _Column(column.isna(), str(column.dtype))
        if column.dtype.kind == "O" and not isinstance(column.dtype, pandas.StringDtype):
            column = column.astype(object)
        if column.dtype == object and not _is_all_text(column):
            return _Column(pandas.Series(_keys(column.where(column.notna(), None), kind), dtype=object), KEYS)
        return _Column(column.astype("float32") if column.dtype == "float16" else column)

    def _joined(self, columns: dict[str, Any]) -> object:
        return sys.modules["pandas"].DataFrame(columns)


class _PolarsSource(FrameSource):
    def __init__(self, given: Any, spec: InputSpec, arity: int | None) -> None:
        polars = sys.modules["polars"]
        frame = given.collect() if isinstance(given, polars.LazyFrame) else polars.DataFrame(given)
        super().__init__(frame, frame.columns, spec, arity)

    def _column(self, index: int, kind: str) -> _Column:
        polars, column = sys.modules["polars"], self._frame.to_series(index)
        if hasattr(column.dtype, "ext_name"):
            extension, column = column.dtype.ext_name(), column.ext.storage()
            if extension == BOOL8:
                return _Column(column.cast(polars.Boolean))
            if column.dtype != polars.String:
                return _Column(column.is_null(), extension)
        if column.dtype == polars.Null:  # DuckDB rejects how Polars hands this type over.
            return _Column(column.cast(polars.String))
        if column.dtype == polars.Object or str(column.dtype).endswith("Int128"):
            return _Column(polars.Series(_keys(column, kind), dtype=polars.String), KEYS)
        return _Column(column.cast(polars.Float32) if str(column.dtype) == "Float16" else column)

    def _joined(self, columns: dict[str, Any]) -> object:
        return _Stream(sys.modules["polars"].DataFrame(columns))


class _ArrowSource(FrameSource):
    def __init__(self, given: Any, spec: InputSpec, arity: int | None) -> None:
        pyarrow = load_pyarrow(f"a {type(given).__name__}")
        is_column = isinstance(given, pyarrow.Array | pyarrow.ChunkedArray)
        try:
            table = pyarrow.table({"value": given} if is_column else given)
        except (pyarrow.ArrowException, TypeError) as error:
            raise data_error("bad-row", f"cannot read {_origin(spec)}: {error}") from None
        super().__init__(table, table.column_names, spec, arity)

    def _column(self, index: int, kind: str) -> _Column:
        return _Column(*prepared(self._frame.column(index), self._frame.field(index)))

    def _joined(self, columns: dict[str, Any]) -> object:
        return sys.modules["pyarrow"].table(columns)


def frame_source(given: Any, spec: InputSpec, arity: int | None) -> FrameSource:
    libraries = libraries_of(given)
    if "pandas" in libraries:
        return _PandasSource(given, spec, arity)
    return (_PolarsSource if "polars" in libraries else _ArrowSource)(given, spec, arity)


def _origin(spec: InputSpec) -> str:
    return f"the frame of {spec.predicate}"


def _keys(values: Iterable[object], kind: str) -> list[str]:
    """For a column of Python objects, which DuckDB would turn into text. Raises ValueError."""
    keys = [object_key(kind, value) for value in values]
    "".join(keys).encode()
    return keys


def _decoded(column: Any) -> Any:
    """A categorical or sparse column of pandas, as a plain one with the same values."""
    pandas = sys.modules["pandas"]
    if isinstance(column.dtype, pandas.CategoricalDtype):
        values, codes = column.cat.categories, column.cat.codes.to_numpy()
        if values.dtype.kind in "iub":  # A gap would turn NumPy's integers into floats.
            values = values.astype(object)
        taken = values.array.take(codes, allow_fill=True)
        return pandas.Series(taken, dtype=values.dtype)
    if isinstance(column.dtype, pandas.SparseDtype):
        return column.sparse.to_dense() if column.dtype.subtype.kind == "f" else column.astype(object)
    return column


def _is_all_text(column: Any) -> bool:
    if not set(map(type, column.to_numpy())) <= {str}:
        return False
    try:
        "".join(column.to_numpy()).encode()
    except UnicodeError:
        return False
    return True
