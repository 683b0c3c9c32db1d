"""A query's answers as a pandas, Polars or Arrow frame."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from importlib import import_module
from typing import Any, NamedTuple

from wardlog.frontend.diagnostics import data_error, nearest_name_hint, unsupported_error, usage_error
from wardlog.frontend.values.keys import encode
from wardlog.frontend.values.types import XSD, Literal, Value
from wardlog.planning.outcome import Answers, ValueRows

_BOOLEANS: dict[Value, bool] = {
    Literal(str(truth).lower(), XSD + "boolean"): truth for truth in (True, False)
}
_MAX_DECIMAL_DIGITS = 38


class _Column(NamedTuple):
    kind: str
    """int64, float64, bool, string, decimal, or mixed."""
    values: Sequence[Any]


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        message, hint = f"{name} is not installed", f"pip install {name}"
        raise unsupported_error("missing-library", message, hint=hint) from None


def _numbers(values: Sequence[Any]) -> _Column:
    """Floats only where each number prints back as it is."""
    if all(abs(value) < 2**53 and Decimal(repr(float(value))) == value for value in set(values)):
        return _Column("float64", list(map(float, values)))
    return _Column("decimal", values)


def _column(values: Sequence[Any]) -> _Column:
    kinds = set(map(type, values))
    if kinds <= {str}:
        return _Column("string", values)
    if kinds == {int} and min(values) >= -(2**63) and max(values) < 2**63:
        return _Column("int64", values)
    if kinds <= {int, Decimal}:
        return _numbers(values)
    if kinds == {Literal} and all(value in _BOOLEANS for value in values):
        return _Column("bool", [_BOOLEANS[value] for value in values])
    return _Column("mixed", values)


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
        return {query: _Column("bool", [bool(rows)])}
    return {name: _column([row[index] for row in rows]) for index, name in enumerate(names)}


def _scale(column: _Column) -> int | None:
    """The digits after the point of a decimal type that holds the column exactly, if there is one."""
    if column.kind != "decimal":
        return None
    parts = [encode(value).lstrip("-").partition(".") for value in column.values]
    scale = max(len(fraction) for _, _, fraction in parts)
    return scale if max(len(whole) for whole, _, _ in parts) + scale <= _MAX_DECIMAL_DIGITS else None


def _typed(column: _Column, types: dict[str, Any], decimal_type: Any) -> tuple[Sequence[Any], Any]:
    """For libraries whose columns have one type. What has no such type is spelled as in CSV output."""
    if column.kind in types:
        return column.values, types[column.kind]
    if (scale := _scale(column)) is not None:
        return list(map(Decimal, column.values)), decimal_type(_MAX_DECIMAL_DIGITS, scale)
    texts = [encode(value) if isinstance(value, int | Decimal) else str(value) for value in column.values]
    return texts, types["string"]


def pandas_frame(result: Answers[ValueRows], query: str | None) -> Any:
    pandas = _library("pandas")
    types = {"int64": "int64", "float64": "float64", "bool": "bool", "string": str}
    columns = _columns(result, query).items()
    frame = pandas.DataFrame(
        {name: pandas.Series(values, dtype=types.get(kind, object)) for name, (kind, values) in columns}
    )
    frame.attrs["status"] = result.status
    return frame


def polars_frame(result: Answers[ValueRows], query: str | None) -> Any:
    polars = _library("polars")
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
    pyarrow = _library("pyarrow")
    types = {name: pyarrow.type_for_alias(name) for name in ("int64", "float64", "bool", "string")}
    columns = _columns(result, query).items()
    arrays = {name: pyarrow.array(*_typed(column, types, pyarrow.decimal128)) for name, column in columns}
    return pyarrow.table(arrays, metadata={"status": result.status})
