"""The type that a column of answers has in a frame or a Parquet file."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from wardlog.frontend.values.keys import decode, encode
from wardlog.frontend.values.types import Value

BOOLEANS: dict[Value, bool] = {decode(encode(truth)): truth for truth in (True, False)}
MAX_DECIMAL_DIGITS = 38


class ColumnType(NamedTuple):
    kind: Literal["int64", "float64", "decimal", "bool", "string", "other"]
    """No library has a type for `other`: IRIs, literals, longer numbers, or a mixture."""
    scale: int = 0
    """The digits after the point of a decimal."""


def column_type(values: Iterable[Value | None]) -> ColumnType:
    """A missing value fits every type."""
    present: list[Any] = [value for value in values if value is not None]
    kinds = set(map(type, present))
    if kinds <= {str}:
        return ColumnType("string")
    if kinds == {int} and min(present) >= -(2**63) and max(present) < 2**63:
        return ColumnType("int64")
    if kinds <= {int, Decimal}:
        return _number_type(set(present))
    return ColumnType("bool" if all(value in BOOLEANS for value in present) else "other")


def _number_type(numbers: Collection[Any]) -> ColumnType:
    """Floats only where each number prints back as it is."""
    if all(abs(number) < 2**53 and Decimal(repr(float(number))) == number for number in numbers):
        return ColumnType("float64")
    parts = [encode(number).lstrip("-").partition(".") for number in numbers]
    scale = max(len(fraction) for _, _, fraction in parts)
    fits = max(len(whole) for whole, _, _ in parts) + scale <= MAX_DECIMAL_DIGITS
    return ColumnType("decimal", scale) if fits else ColumnType("other")


def plain_text(value: Value) -> str:
    """As in CSV output, before any quoting."""
    return encode(value) if isinstance(value, int | Decimal) else str(value)
