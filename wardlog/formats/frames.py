"""A query's answers as a pandas, Polars or Arrow frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from wardlog.frontend.diagnostics import data_error, nearest_name_hint, usage_error
from wardlog.planning.outcome import Answers, ValueRows

from .column_types import BOOLEANS, MAX_DECIMAL_DIGITS, ColumnType, column_type, plain_text
from .libraries import library

_CONVERSIONS: dict[str, Callable[[Any], object]] = {"float64": float, "bool": BOOLEANS.__getitem__}
_PANDAS_TYPES = {"int64": "int64", "float64": "float64", "bool": "bool", "string": str}
_NULLABLE_PANDAS_TYPES = {**_PANDAS_TYPES, "int64": "Int64", "bool": "boolean"}


class _Column(NamedTuple):
    type: ColumnType
    values: Sequence[Any]


def _converted(values: Sequence[Any], convert: Callable[[Any], object] | None) -> Sequence[Any]:
    return [None if value is None else convert(value) for value in values] if convert else values


def _column(values: Sequence[Any]) -> _Column:
    found = column_type(values)
    return _Column(found, _converted(values, _CONVERSIONS.get(found.kind)))


def _columns(result: Answers[ValueRows], query: str | None) -> dict[str, _Column]:
    if result.status == "inconsistent":
        message = "the program is inconsistent, so it has no answers"
        raise data_error("inconsistent", message, hint="see the result's `violations`")
    if query is None and len(result.answers) == 1:
        [query] = result.answers
    if query is None or query not in result.answers:
        message = f"name one of the queries: {', '.join(result.answers) or 'there is none'}"
        raise usage_error(message, nearest_name_hint(str(query), result.answers))
    rows, names = result.answers[query], result.columns[query]
    if not names:
        return {query: _Column(ColumnType("bool"), [bool(rows)])}
    return {name: _column([row[index] for row in rows]) for index, name in enumerate(names)}


def _typed(column: _Column, types: dict[str, Any], decimal_type: Any) -> tuple[Sequence[Any], Any]:
    """For libraries whose columns have one type. What has no such type is spelled as in CSV output."""
    (kind, scale), values = column
    if kind == "decimal":
        return _converted(values, Decimal), decimal_type(MAX_DECIMAL_DIGITS, scale)
    if kind == "other":
        return _converted(values, plain_text), types["string"]
    return values, types[kind]


def _pandas_type(column: _Column) -> object:
    """NumPy's integers and booleans cannot be missing."""
    types = _NULLABLE_PANDAS_TYPES if None in column.values else _PANDAS_TYPES
    return types.get(column.type.kind, object)


def pandas_frame(result: Answers[ValueRows], query: str | None) -> Any:
    pandas = library("pandas")
    columns = _columns(result, query).items()
    frame = pandas.DataFrame(
        {name: pandas.Series(column.values, dtype=_pandas_type(column)) for name, column in columns}
    )
    frame.attrs["status"] = result.status
    return frame


def polars_frame(result: Answers[ValueRows], query: str | None) -> Any:
    polars = library("polars")
    types = {
        "int64": polars.Int64,
        "float64": polars.Float64,
        "bool": polars.Boolean,
        "string": polars.String,
    }
    columns = _columns(result, query).items()
    series = [polars.Series(name, *_typed(column, types, polars.Decimal)) for name, column in columns]
    return polars.DataFrame(series)


def arrow_table(result: Answers[ValueRows], query: str | None) -> Any:
    pyarrow = library("pyarrow")
    types = {name: pyarrow.type_for_alias(name) for name in ("int64", "float64", "bool", "string")}
    columns = _columns(result, query).items()
    arrays = {name: pyarrow.array(*_typed(column, types, pyarrow.decimal128)) for name, column in columns}
    return pyarrow.table(arrays, metadata={"status": result.status})
